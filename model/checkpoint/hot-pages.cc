// SPDX-License-Identifier: GPL-2.0-only

#include "hot-pages.h"

#include "lasting-calls.h"
#include "shared-memory.h"
#include "worker-isolation.h"

#include <algorithm>
#include <alloca.h>
#include <csignal>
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

constexpr std::size_t STORE = std::size_t{2} << 30; //!< The most bytes for all saved states

HotPages* g_pages = nullptr; //!< Of this process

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

/// @return whether an address lies in a range
bool
IsIn(const char* address, const MemoryRange& range)
{
    return range.begin <= address && address < range.end;
}

/// @param range of memory @param access what it now allows
void
SetAccess(const MemoryRange& range, int access)
{
    if (range.begin != range.end &&
        mprotect(range.begin, static_cast<std::size_t>(range.end - range.begin), access) != 0)
    {
        _exit(CANNOT_REWIND);
    }
}

/// Get the process ready to be watched, and make g_pages.
void
Prepare()
{
    // Only the first thread has its control block below its stack, and its heap in one piece.
    if (ThreadBlock() > __builtin_frame_address(0))
    {
        _exit(CANNOT_REWIND);
    }
    SpoolOwnInput();
    UnshareMemory();
    if (AddressSpaceLeft() < 2 * sizeof(HotPages))
    {
        _exit(CANNOT_REWIND);
    }
    // These are needed until the process exits.
    g_pages = &**new Shared<HotPages>;
    g_pages->storeSize = std::min(STORE, AddressSpaceLeft() / 2);
    g_pages->store = static_cast<char*>((new SharedBytes(g_pages->storeSize))->Data());
    g_pages->size = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
    SettleHeap();
}

} // namespace

void
HotPages::Page::Restore(const char* content, std::size_t size) const
{
    std::memcpy(restoreAt, content + Skipped(), size - Skipped());
}

void
HotPages::Heat(char* address)
{
    char* page = address - reinterpret_cast<uintptr_t>(address) % size;
    if (hotCount == MAX_HOT || (hotCount + 1) * size > m_oldContent.size())
    {
        _exit(CANNOT_REWIND);
    }
    SetAccess({page, page + size}, PROT_READ | PROT_WRITE);
    char* restoreAt = page;
    for (std::size_t i = 0; i < m_tableCount; ++i)
    {
        // A table starts before the writable part of its library does.
        restoreAt = IsIn(page, m_tables[i]) ? std::min(m_tables[i].end, page + size) : restoreAt;
    }
    std::memcpy(&m_oldContent[hotCount * size], page, size);
    hot[hotCount++] = {page, restoreAt};
    if (listener && !IsIn(page, m_frames))
    {
        listener({page, restoreAt});
    }
}

void
HotPages::Allow(int access) const
{
    for (std::size_t i = 0; i < m_rangeCount; ++i)
    {
        SetAccess(m_ranges[i], access);
    }
    SetAccess(m_frames, access);
}

void
HotPages::Protect()
{
    Allow(PROT_READ);
    hotCount = m_alwaysHot;
}

void
HotPages::ReleaseFrames()
{
    SetAccess(m_frames, PROT_READ | PROT_WRITE);
    const auto isFrame = [this](const Page& page) { return IsIn(page.address, m_frames); };
    hotCount =
        static_cast<std::size_t>(std::remove_if(&hot[0], &hot[0] + hotCount, isFrame) - &hot[0]);
    m_frames = {};
}

bool
HotPages::Holds(const char* address) const
{
    return IsIn(address, m_frames) ||
           std::any_of(&m_ranges[0], &m_ranges[0] + m_rangeCount, [=](const MemoryRange& range) {
               return IsIn(address, range);
           });
}

void
HotPages::MapMemory(char* boundary)
{
    const std::vector<MemoryRange>& tables = LazyBindings();
    const std::vector<char*> alwaysWritable = AlwaysWritable();
    std::vector<MemoryRange> ranges = WritableMemory();
    std::size_t total = 0;
    for (MemoryRange& range : ranges)
    {
        range.begin = IsIn(boundary, range) ? boundary : range.begin;
        total += static_cast<std::size_t>(range.end - range.begin);
    }
    // A hot page leaves the ranges at once, so a second address on it is skipped.
    for (char* address : alwaysWritable)
    {
        if (std::any_of(ranges.begin(), ranges.end(), [=](const MemoryRange& range) {
                return IsIn(address, range);
            }))
        {
            Heat(address);
            char* page = hot[m_alwaysHot++].address;
            Exclude(ranges, {page, page + size});
        }
    }
    // A sanitizer's shadow memory runs to terabytes.
    if (ranges.size() > m_ranges.size() || tables.size() > m_tables.size() || total >> 40 != 0)
    {
        _exit(CANNOT_REWIND);
    }
    m_boundary = boundary;
    m_rangeCount = ranges.size();
    m_tableCount = tables.size();
    std::copy(ranges.begin(), ranges.end(), m_ranges.begin());
    std::copy(tables.begin(), tables.end(), m_tables.begin());
}

void
HotPages::WatchAbove(const std::function<void(HotPages&)>& body, char* boundary)
{
    if (m_boundary)
    {
        m_frames = {boundary, m_boundary};
        SetAccess(m_frames, PROT_READ);
        body(*this);
        ReleaseFrames();
        return;
    }
    MapMemory(boundary);
    struct sigaction action = {};
    action.sa_sigaction = [](int number, siginfo_t* info, void* /* context */) {
        char* address = static_cast<char*>(info->si_addr);
        if (info->si_code == SEGV_ACCERR && g_pages->Holds(address))
        {
            g_pages->Heat(address);
            return;
        }
        signal(number, SIG_DFL); // A real fault.
        raise(number);
    };
    action.sa_flags = SA_SIGINFO;
    sigaddset(&action.sa_mask, SIGURG); // It cuts a job short, but not in the middle of Heat().
    sigaction(SIGSEGV, &action, nullptr);
    // Heat() has run, so the loader has bound what the handler calls.
    ForbidLastingCalls();
    Protect();
    body(*this);
    // No signal could be delivered on the callers' frames while they are protected.
    Allow(PROT_READ | PROT_WRITE);
}

void
HotPages::Watch(const std::function<void(HotPages&)>& body)
{
    if (!g_pages)
    {
        Prepare();
    }
    // The callers' frames are saved: a script's main() often holds part of its model.
    const std::size_t size = g_pages->size;
    char* gap = static_cast<char*>(alloca(2 * size));
    g_pages->WatchAbove(body, gap + size - reinterpret_cast<uintptr_t>(gap) % size);
}

} // namespace ns3::rare
