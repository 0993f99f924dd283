// SPDX-License-Identifier: GPL-2.0-only

#include "checkpoints.h"
#include "hot-pages.h"
#include "trapped-call.h"

#include <cstring>
#include <unistd.h>

namespace ns3::rare
{

namespace
{

/// The hot pages are forgotten after so many copies of them all, which dwarfs finding them anew.
constexpr std::size_t COPIES_TO_PRUNE = 1000;

/// A worker that has done other jobs forgets their hot pages, if they are more than this.
constexpr std::size_t MOST_INHERITED = 200;

/**
 * A saved state is a copy of the pages that were hot then; those that became hot later go back to
 * their old content. This object lies on the part of the stack that is not saved.
 */
class RewindCheckpoints : public Checkpoints
{
  public:
    explicit RewindCheckpoints(HotPages& pages)
        : m_pages(pages)
    {
        if (pages.hotCount > MOST_INHERITED)
        {
            pages.Protect();
        }
    }

    void Push() override
    {
        if (m_depth == 0 && m_copies > COPIES_TO_PRUNE)
        {
            m_pages.Protect();
            m_copies = 0;
        }
        const std::size_t count = m_pages.hotCount;
        const std::size_t size = m_pages.size;
        if (m_depth == m_saved.size() || m_used + count * size > m_pages.storeSize)
        {
            _exit(CANNOT_REWIND);
        }
        for (std::size_t i = 0; i < count; ++i)
        {
            std::memcpy(&m_pages.store[m_used + i * size], m_pages.hot[i].address, size);
        }
        m_saved[m_depth++] = static_cast<uint32_t>(count);
        m_used += count * size;
        ++m_copies;
    }

    void Pop() override
    {
        m_used -= m_saved[--m_depth] * m_pages.size;
    }

  private:
    void Run(void (*call)(const void*), const void* trial) override
    {
        call(trial);
        const std::size_t count = m_saved[m_depth - 1];
        const std::size_t size = m_pages.size;
        const char* state = &m_pages.store[m_used - count * size];
        for (std::size_t i = 0; i < m_pages.hotCount; ++i)
        {
            m_pages.hot[i].Restore(i < count ? state + i * size : m_pages.OldContent(i), size);
        }
        ++m_copies;
    }

    HotPages& m_pages;                    //!< Of the process
    std::array<uint32_t, 4096> m_saved{}; //!< The pages in each saved state, oldest first
    std::size_t m_depth{0};               //!< How many states
    std::size_t m_used{0};                //!< Their bytes in the store
    std::size_t m_copies{0};              //!< Saves and restores since the pages were cold
};

} // namespace

void
WithRewindCheckpoints(const Checkpoints::User& user)
{
    HotPages::Watch([&](HotPages& pages) {
        RewindCheckpoints checkpoints(pages);
        user(checkpoints);
    });
}

} // namespace ns3::rare
