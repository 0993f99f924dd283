// SPDX-License-Identifier: GPL-2.0-only

#include "checkpoints.h"
#include "lasting-calls.h"
#include "process-memory.h"
#include "shared-memory.h"
#include "worker-isolation.h"

#include <algorithm>
#include <alloca.h>
#include <array>
#include <csignal>
#include <cstddef>
#include <cstring>
#include <pthread.h>
#include <unistd.h>

// The symbols of <sys/rseq.h> are weak here, because glibc has them only from 2.35.
extern "C"
{
    [[gnu::weak]] extern const std::ptrdiff_t __rseq_offset; //!< From the thread pointer
    [[gnu::weak]] extern const unsigned int __rseq_size;     //!< 0 if no area is registered
}

namespace ns3::rare
{
namespace
{

/// @return the control block of this thread
char*
ThreadBlock()
{
    return reinterpret_cast<char*>(pthread_self()); // NOLINT(performance-no-int-to-ptr)
}

/// @return the address from which glibc measures this thread's data
char*
ThreadPointer()
{
#if defined(__x86_64__) || defined(__i386__)
    return ThreadBlock(); // On x86 the two are equal, and g++ has the builtin only from 11.
#else
    return static_cast<char*>(__builtin_thread_pointer());
#endif
}

/**
 * @return addresses whose pages must never be protected: the fault handler writes to errno, and the
 * kernel to the thread's control block and, at each signal, to its restartable sequence (rseq) area
 */
std::vector<char*>
AlwaysWritable()
{
    std::vector<char*> addresses{reinterpret_cast<char*>(&errno), ThreadBlock()};
    if (&__rseq_size != nullptr && __rseq_size != 0)
    {
        // The rseq area may straddle two pages.
        char* area = ThreadPointer() + __rseq_offset;
        addresses.push_back(area);
        addresses.push_back(area + __rseq_size - 1);
    }
    return addresses;
}

constexpr std::size_t MAX_HOT = 1 << 15;            //!< Pages; each may cost the kernel a mapping
constexpr std::size_t STORE = std::size_t{2} << 30; //!< The most bytes for all saved states
/// The hot pages are forgotten after so many copies of them all, which dwarfs finding them anew.
constexpr std::size_t COPIES_TO_PRUNE = 1000;

/// A page that has been written to.
struct HotPage
{
    char* address;   //!< Where it is
    char* restoreAt; //!< Its first byte after the loader's table, which is left to fill up
};

/**
 * All memory is write-protected. The first write to a page keeps its old content, and makes it
 * hot and writable. A saved state is a copy of the pages that were hot then; those that became
 * hot later go back to their old content.
 */
struct Pages
{
    /// @param address an address whose page becomes hot
    void Heat(char* address)
    {
        char* page = address - reinterpret_cast<uintptr_t>(address) % size;
        if (hotCount == MAX_HOT || (hotCount + 1) * size > sizeof(oldContent) ||
            mprotect(page, size, PROT_READ | PROT_WRITE) != 0)
        {
            _exit(CANNOT_REWIND);
        }
        char* restoreAt = page;
        for (std::size_t i = 0; i < tableCount; ++i)
        {
            // A table starts before the writable part of its library does.
            if (tables[i].begin <= page && page < tables[i].end)
            {
                restoreAt = std::min(tables[i].end, page + size);
            }
        }
        std::memcpy(&oldContent[hotCount * size], page, size);
        hot[hotCount++] = {page, restoreAt};
    }

    /// @param access what all protected memory now allows
    void Allow(int access) const
    {
        for (std::size_t i = 0; i < rangeCount; ++i)
        {
            if (mprotect(ranges[i].begin,
                         static_cast<std::size_t>(ranges[i].end - ranges[i].begin),
                         access) != 0)
            {
                _exit(CANNOT_REWIND);
            }
        }
    }

    /// Make all pages cold, but those that the kernel writes to.
    void Protect()
    {
        Allow(PROT_READ);
        hotCount = alwaysHot;
        copies = 0;
    }

    /// @return whether the address is in memory that is saved
    bool Holds(const char* address) const
    {
        return std::any_of(ranges.begin(),
                           ranges.begin() + rangeCount,
                           [=](const MemoryRange& range) {
                               return range.begin <= address && address < range.end;
                           });
    }

    std::size_t size;                              //!< Of a page
    std::array<MemoryRange, 4096> ranges;          //!< The protected memory
    std::size_t rangeCount;                        //!< How many ranges
    std::array<MemoryRange, 1024> tables;          //!< See LazyBindings()
    std::size_t tableCount;                        //!< How many tables
    std::array<HotPage, MAX_HOT> hot;              //!< In the order of their first write
    std::size_t hotCount;                          //!< How many pages are hot
    std::size_t alwaysHot;                         //!< How many of them are never protected
    std::size_t copies;                            //!< Saves and restores since Protect()
    std::array<std::size_t, 4096> saved;           //!< The pages in each saved state, oldest first
    std::size_t depth;                             //!< How many states
    char* store;                                   //!< The saved states
    std::size_t storeUsed;                         //!< Their bytes
    std::size_t storeSize;                         //!< The room for them
    alignas(4096) char oldContent[MAX_HOT * 4096]; //!< Of the hot pages
};

Pages* g_pages = nullptr; //!< For the signal handler

/// The handler of SIGSEGV.
void
OnFault(int number, siginfo_t* info, void* /* context */)
{
    char* address = static_cast<char*>(info->si_addr);
    if (info->si_code == SEGV_ACCERR && g_pages->Holds(address))
    {
        g_pages->Heat(address);
        return;
    }
    signal(number, SIG_DFL); // A real fault.
    raise(number);
}

/// Checkpoints in g_pages.
class RewindCheckpoints : public Checkpoints
{
  public:
    void Push() override
    {
        Pages& pages = *g_pages;
        if (pages.depth == 0 && pages.copies > COPIES_TO_PRUNE)
        {
            pages.Protect();
        }
        if (pages.depth == pages.saved.size() ||
            pages.storeUsed + pages.hotCount * pages.size > pages.storeSize)
        {
            _exit(CANNOT_REWIND);
        }
        const std::size_t count = pages.hotCount;
        for (std::size_t i = 0; i < count; ++i)
        {
            std::memcpy(&pages.store[pages.storeUsed + i * pages.size],
                        pages.hot[i].address,
                        pages.size);
        }
        pages.saved[pages.depth++] = count;
        pages.storeUsed += count * pages.size;
        ++pages.copies;
    }

    void Pop() override
    {
        g_pages->storeUsed -= g_pages->saved[--g_pages->depth] * g_pages->size;
    }

  private:
    void Run(void (*call)(const void*), const void* trial) override
    {
        call(trial);
        Pages& pages = *g_pages;
        const std::size_t count = pages.saved[pages.depth - 1];
        const char* state = &pages.store[pages.storeUsed - count * pages.size];
        for (std::size_t i = 0; i < pages.hotCount; ++i)
        {
            const auto [page, from] = pages.hot[i];
            const auto skipped = static_cast<std::size_t>(from - page);
            std::memcpy(from,
                        (i < count ? state : pages.oldContent) + i * pages.size + skipped,
                        pages.size - skipped);
        }
        ++pages.copies;
    }
};

/**
 * @param ranges memory, from which a range is taken out
 * @param hole that range
 */
void
Exclude(std::vector<MemoryRange>& ranges, MemoryRange hole)
{
    std::vector<MemoryRange> rest;
    for (const MemoryRange& range : ranges)
    {
        for (const MemoryRange part : {MemoryRange{range.begin, std::min(range.end, hole.begin)},
                                       MemoryRange{std::max(range.begin, hole.end), range.end}})
        {
            if (part.begin < part.end)
            {
                rest.push_back(part);
            }
        }
    }
    ranges = rest;
}

/**
 * Fill in what g_pages protects.
 * @param boundary the start of a page of the stack; what lies above it is saved too
 */
void
MapMemory(char* boundary)
{
    Pages& pages = *g_pages;
    const std::vector<MemoryRange>& tables = LazyBindings();
    const std::vector<char*> alwaysWritable = AlwaysWritable();
    std::vector<MemoryRange> ranges = WritableMemory();
    std::size_t total = 0;
    for (MemoryRange& range : ranges)
    {
        range.begin = range.begin <= boundary && boundary < range.end ? boundary : range.begin;
        total += static_cast<std::size_t>(range.end - range.begin);
    }
    // A hot page leaves the ranges at once, so a second address on it is skipped.
    for (char* address : alwaysWritable)
    {
        if (std::any_of(ranges.begin(), ranges.end(), [=](const MemoryRange& range) {
                return range.begin <= address && address < range.end;
            }))
        {
            pages.Heat(address);
            char* page = pages.hot[pages.alwaysHot++].address;
            Exclude(ranges, {page, page + pages.size});
        }
    }
    // A sanitizer's shadow memory runs to terabytes.
    if (ranges.size() > pages.ranges.size() || tables.size() > pages.tables.size() ||
        total >> 40 != 0)
    {
        _exit(CANNOT_REWIND);
    }
    pages.rangeCount = ranges.size();
    pages.tableCount = tables.size();
    std::copy(ranges.begin(), ranges.end(), pages.ranges.begin());
    std::copy(tables.begin(), tables.end(), pages.tables.begin());
}

/**
 * @param user gets the checkpoints
 * @param boundary as for MapMemory(); this function's frame lies below it
 */
[[gnu::noinline]] void
RunBelow(const Checkpoints::User& user, char* boundary)
{
    MapMemory(boundary);
    struct sigaction action = {};
    action.sa_sigaction = &OnFault;
    action.sa_flags = SA_SIGINFO;
    sigaction(SIGSEGV, &action, nullptr);
    // Heat() has run, so the loader has bound what the handler calls.
    ForbidLastingCalls();
    g_pages->Protect();
    RewindCheckpoints checkpoints;
    user(checkpoints);
    // No signal could be delivered on the callers' frames while they are protected.
    g_pages->Allow(PROT_READ | PROT_WRITE);
}

} // namespace

void
WithRewindCheckpoints(const Checkpoints::User& user)
{
    // Only the first thread has its control block below its stack, and its heap in one piece.
    if (ThreadBlock() > __builtin_frame_address(0))
    {
        _exit(CANNOT_REWIND);
    }
    SpoolOwnInput();
    UnshareMemory();
    if (AddressSpaceLeft() < 2 * sizeof(Pages))
    {
        _exit(CANNOT_REWIND);
    }
    // These are needed until the process exits.
    g_pages = &**new Shared<Pages>;
    g_pages->storeSize = std::min(STORE, AddressSpaceLeft() / 2);
    g_pages->store = static_cast<char*>((new SharedBytes(g_pages->storeSize))->Data());
    SettleHeap();
    const auto size = g_pages->size = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
    // The callers' frames are saved: a script's main() often holds part of its model.
    char* gap = static_cast<char*>(alloca(2 * size));
    RunBelow(user, gap + size - reinterpret_cast<uintptr_t>(gap) % size);
}

} // namespace ns3::rare
