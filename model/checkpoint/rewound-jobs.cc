// SPDX-License-Identifier: GPL-2.0-only

#include "rewound-jobs.h"

#include "hot-pages.h"
#include "shared-memory.h"
#include "trapped-call.h"

#include "ns3/split-mix.h"

#include <csetjmp>
#include <csignal>
#include <cstring>

namespace ns3::rare
{
namespace
{

constexpr std::size_t SPARE_BYTES = 16 << 20; //!< For the SharedBytes that a job makes

/// The pages that any job has written to, as they were before the first. No rewind changes it.
struct Origin
{
    /// @param page one that is about to be written to
    void Keep(const HotPages::Page& page)
    {
        std::size_t slot = Mixed(reinterpret_cast<uintptr_t>(page.address), 0) % known.size();
        while (known[slot] && known[slot] != page.address)
        {
            slot = (slot + 1) % known.size();
        }
        if (known[slot])
        {
            return;
        }
        if ((count + 1) * pages->size > contents.size())
        {
            _exit(CANNOT_REWIND);
        }
        known[slot] = page.address;
        std::memcpy(&contents[count * pages->size], page.address, pages->size);
        kept[count++] = page;
    }

    /// Put them all back. One that has not changed is left cold.
    void Restore() const
    {
        for (std::size_t i = 0; i < count; ++i)
        {
            const char* content = &contents[i * pages->size];
            if (kept[i].Differs(content, pages->size))
            {
                kept[i].Restore(content, pages->size);
            }
        }
    }

    const RewoundJobs* jobs;                             //!< That are served
    HotPages* pages;                                     //!< Of the process
    sigjmp_buf end;                                      //!< Where a job that is cut short goes on
    volatile std::sig_atomic_t isWorking;                //!< Whether one is under way
    std::array<char*, 2 * HotPages::MAX_HOT> known;      //!< A hash table of the pages
    std::array<HotPages::Page, HotPages::MAX_HOT> kept;  //!< Those
    std::size_t count;                                   //!< How many
    std::array<char, HotPages::MAX_HOT * 4096> contents; //!< Theirs
};

Origin* g_origin = nullptr; //!< For the signal handlers

/// The handler of SIGURG. Whatever the job leaves half done is in memory, and is put back.
void
CutShort(int /* signal */)
{
    if (g_origin->isWorking != 0 && !g_origin->jobs->isWanted())
    {
        g_origin->isWorking = 0;
        g_origin->pages->ReleaseFrames();
        siglongjmp(g_origin->end, 1);
    }
}

/// Do one job, unless it is cut short.
[[gnu::noinline]] void
Work()
{
    if (sigsetjmp(g_origin->end, 1) != 0)
    {
        g_origin->pages->Protect(); // The list of hot pages may be half made.
        return;
    }
    g_origin->isWorking = 1;
    if (g_origin->jobs->isWanted())
    {
        g_origin->jobs->work();
    }
    g_origin->isWorking = 0;
}

} // namespace

void
RewoundJobs::Serve() const
{
    // These are needed until the process exits.
    g_origin = &**new Shared<Origin>;
    const SharedBytes& spare = *new SharedBytes(SPARE_BYTES);
    g_origin->jobs = this;
    signal(SIGURG, &CutShort);
    HotPages::Watch([&](HotPages& pages) {
        g_origin->pages = &pages;
        for (std::size_t i = 0; i < pages.hotCount; ++i)
        {
            g_origin->Keep(pages.hot[i]);
        }
        pages.listener = [](const HotPages::Page& page) { g_origin->Keep(page); };
        for (;;)
        {
            await();
            spare.Lend();
            Work();
            report();
            g_origin->Restore();
        }
    });
    std::abort();
}

} // namespace ns3::rare
