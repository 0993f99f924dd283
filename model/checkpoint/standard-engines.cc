// SPDX-License-Identifier: GPL-2.0-only

#include "standard-engines.h"

#include "process-memory.h"

#include "ns3/own-engine.h"

#include <algorithm>
#include <array>
#include <sys/mman.h>
#include <unistd.h>

/// The search reads between the program's objects too.
#define READS_ANY_MEMORY __attribute__((no_sanitize("address")))

namespace ns3::rare
{
namespace
{

constexpr std::size_t LARGEST_MAPPING = std::size_t{1} << 38; //!< A larger one is a sanitizer's
constexpr std::size_t PAGES_AT_ONCE =
    1024; //!< Of which the kernel is asked whether they are in use

/// @return whether an engine's words may end at an index, with a range's words before that
template <typename Engine>
READS_ANY_MEMORY bool
EndsAt(const uint64_t* index, const uint64_t* begin)
{
    constexpr std::size_t SIZE = Engine::state_size;
    if (sizeof(Engine) != sizeof(uint64_t) * (SIZE + 1) || *index > SIZE ||
        static_cast<std::size_t>(index - begin) < SIZE)
    {
        return false;
    }
    const uint64_t* x = index - SIZE;
    const uint64_t next =
        Engine::initialization_multiplier * (x[1] ^ (x[1] >> (Engine::word_size - 2))) + 2;
    const bool seeded = *index == SIZE && x[2] == (next & Engine::max());
    // The last word of a block is made from the block's first and from one in its middle.
    const uint64_t low = (uint64_t{1} << Engine::mask_bits) - 1;
    const uint64_t shifted =
        x[SIZE - 1] ^ x[Engine::shift_size - 1] ^ ((x[0] & 1) != 0 ? Engine::xor_mask : 0);
    if (!seeded && (shifted & (low >> 1)) != (x[0] & low) >> 1)
    {
        return false;
    }
    // Other data may pass those tests with zeros, or with a word that repeats. Only x[0] may be a
    // small seed; the others differ, and half of them have their top bit.
    std::size_t high = 0;
    for (std::size_t i = 1; i < SIZE; ++i)
    {
        if (x[i] == 0 || x[i] > Engine::max() || x[i - 1] == x[SIZE - 1])
        {
            return false;
        }
        high += x[i] >> (Engine::word_size - 1);
    }
    return high > SIZE / 3 && high < 2 * SIZE / 3 && (x == begin || x[-1] != OwnEngine::MARK);
}

/// @return the writable memory. A static object may lie across two mappings, so those are joined.
std::vector<MemoryRange>
JoinedMemory()
{
    std::vector<MemoryRange> joined;
    for (const MemoryRange& range : WritableMemory())
    {
        if (joined.empty() || joined.back().end != range.begin)
        {
            joined.push_back(range);
        }
        joined.back().end = range.end;
    }
    return joined;
}

/// Add the engines in some words to a list.
READS_ANY_MEMORY void
Search(const uint64_t* begin, const uint64_t* end, std::vector<StandardEngine>& found)
{
    for (const uint64_t* index = begin; index != end; ++index)
    {
        // An index is 0 only within a draw.
        if (*index - 1 >= std::mt19937::state_size)
        {
            continue;
        }
        if (const bool wide = EndsAt<std::mt19937_64>(index, begin);
            wide || EndsAt<std::mt19937>(index, begin))
        {
            const uint64_t* words =
                index - (wide ? std::mt19937_64::state_size : std::mt19937::state_size);
            found.push_back({words, *words, *index, wide});
        }
    }
}

/// @return StandardEngine::Future(), of the words of one kind of engine
template <typename Engine>
READS_ANY_MEMORY std::vector<uint64_t>
FutureOf(const uint64_t* words, std::size_t count)
{
    // The copy has the module's mark, so that no later search takes it for the program's.
    struct
    {
        volatile uint64_t mark{OwnEngine::MARK};
        Engine engine;
    } copy;

    auto* state = reinterpret_cast<volatile unsigned char*>(&copy.engine);
    for (std::size_t i = 0; i < sizeof(Engine) - sizeof(std::size_t); ++i)
    {
        state[i] = reinterpret_cast<const unsigned char*>(words)[i];
    }
    std::vector<uint64_t> future(count);
    for (uint64_t& output : future)
    {
        output = copy.engine();
        copy.engine.discard(Engine::state_size - 1);
    }
    return future;
}

} // namespace

std::vector<StandardEngine>
StandardEngine::FindAll()
{
    const auto page = static_cast<std::size_t>(getpagesize());
    std::vector<StandardEngine> found;

    std::array<unsigned char, PAGES_AT_ONCE> resident{};
    const std::size_t stride = resident.size() * page;
    for (const MemoryRange& range : JoinedMemory())
    {
        const auto size = static_cast<std::size_t>(range.end - range.begin);
        const auto wordAt = [&](std::size_t offset) {
            return reinterpret_cast<const uint64_t*>(range.begin + offset);
        };
        // Most of the heap is only reserved, and reading it would take seconds.
        std::size_t start = 0;
        bool known = true;
        for (std::size_t offset = 0; offset <= size && size <= LARGEST_MAPPING; offset += page)
        {
            if (offset < size && offset % stride == 0)
            {
                const std::size_t length = std::min(stride, size - offset);
                known = mincore(range.begin + offset, length, resident.data()) == 0;
            }
            if (offset == size || !known || (resident[offset % stride / page] & 1) == 0)
            {
                Search(wordAt(start), wordAt(offset), found);
                start = offset + page;
            }
        }
    }
    return found;
}

std::vector<uint64_t>
StandardEngine::Future(std::size_t count) const
{
    return wide ? FutureOf<std::mt19937_64>(words, count) : FutureOf<std::mt19937>(words, count);
}

} // namespace ns3::rare
