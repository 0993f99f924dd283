// SPDX-License-Identifier: GPL-2.0-only

#ifndef HOT_PAGES_H
#define HOT_PAGES_H

#include "process-memory.h"

#include <array>
#include <cstddef>
#include <cstring>
#include <functional>

namespace ns3::rare
{

/**
 * Knows which pages the process has written to. All memory is write-protected. The first write to
 * a page keeps its old content, and makes it *hot* and writable. This object lies in shared memory,
 * so that no rewind changes it. Where it cannot serve, the process exits with CANNOT_REWIND.
 */
class HotPages
{
  public:
    static constexpr std::size_t MAX_HOT = 1 << 15; //!< Each may cost the kernel a mapping

    /// A page that has been written to.
    struct Page
    {
        /// @param content of the whole page, which it gets back @param size of a page
        void Restore(const char* content, std::size_t size) const;

        /// @param content of a whole page @param size of a page @return whether Restore() has work
        bool Differs(const char* content, std::size_t size) const
        {
            return std::memcmp(restoreAt, content + Skipped(), size - Skipped()) != 0;
        }

        /// @return the bytes at its start that are not restored
        std::size_t Skipped() const
        {
            return static_cast<std::size_t>(restoreAt - address);
        }

        char* address;   //!< Where it is
        char* restoreAt; //!< Its first byte after the loader's table, which is left to fill up
    };

    /// Is told of a page before it is written to, but for one of the frames that Watch() adds.
    using Listener = void (*)(const Page&);

    /**
     * Watch all memory, with the frames of the callers but not those of `body`. Afterwards the
     * process is fit for nothing but exiting. A call within `body` only adds further frames.
     * @param body gets the pages
     */
    static void Watch(const std::function<void(HotPages&)>& body);

    /// Make all pages cold, but those that the kernel writes to.
    void Protect();

    /// Stop watching the frames that an inner Watch() has added, as before leaving it by a jump.
    void ReleaseFrames();

    /// @param index of a hot page @return what it held when it became hot
    const char* OldContent(std::size_t index) const
    {
        return &m_oldContent[index * size];
    }

    std::size_t size;              //!< Of a page
    std::array<Page, MAX_HOT> hot; //!< In the order of their first write
    std::size_t hotCount;          //!< How many pages are hot
    Listener listener;             //!< If set
    char* store;                   //!< Room for saved states, which no rewind changes
    std::size_t storeSize;         //!< Its bytes

  private:
    /// @param address an address whose page becomes hot
    void Heat(char* address);

    /// @param access what all watched memory now allows
    void Allow(int access) const;

    /// @param address any @return whether it is watched
    bool Holds(const char* address) const;

    /// @param boundary the start of a page of the stack; fill in what is watched, from there up
    void MapMemory(char* boundary);

    /// @param body of Watch() @param boundary as for MapMemory(); this frame lies below it
    [[gnu::noinline]] void WatchAbove(const std::function<void(HotPages&)>& body, char* boundary);

    std::array<MemoryRange, 4096> m_ranges; //!< The watched memory
    std::size_t m_rangeCount;               //!< How many ranges
    char* m_boundary;                       //!< Of the outer Watch()
    MemoryRange m_frames;                   //!< That an inner one has added
    std::array<MemoryRange, 1024> m_tables; //!< See LazyBindings()
    std::size_t m_tableCount;               //!< How many tables
    std::size_t m_alwaysHot;                //!< How many pages are never protected
    alignas(4096) std::array<char, MAX_HOT * 4096> m_oldContent; //!< Of the hot pages
};

} // namespace ns3::rare

#endif // HOT_PAGES_H
