// SPDX-License-Identifier: GPL-2.0-only

#include "shared-bindings.h"

#include "ns3/process-memory.h"

namespace ns3::rare
{

namespace
{

/// The loader's tables, as the caller knew them last.
struct Known
{
    uint64_t changes{0};          //!< See LibraryChanges()
    std::vector<void**> entries;  //!< Of all tables
    std::vector<void*> functions; //!< What each held
};

/// @return the only one; never destroyed
Known&
TheKnown()
{
    static auto* known = new Known;
    return *known;
}

} // namespace

SharedBindings::SharedBindings()
    : m_libraries(LibraryChanges())
{
    Known& known = TheKnown();
    if (known.changes == m_libraries)
    {
        return;
    }
    known = {m_libraries, {}, {}};
    for (const MemoryRange& table : LazyBindings())
    {
        for (auto** entry = reinterpret_cast<void**>(table.begin);
             entry < reinterpret_cast<void**>(table.end);
             ++entry)
        {
            known.entries.push_back(entry);
            known.functions.push_back(*entry);
        }
    }
}

void
SharedBindings::Offer() const
{
    const Known& known = TheKnown();
    // A function of a library that only this worker has loaded would be missing in the caller.
    const std::size_t entries = m_libraries == LibraryChanges() ? known.entries.size() : 0;
    std::size_t count = 0;
    for (std::size_t i = 0; i < entries && count < m_changes->entries.size(); ++i)
    {
        if (*known.entries[i] != known.functions[i])
        {
            m_changes->entries[count++] = {i, *known.entries[i]};
        }
    }
    m_changes->count = count;
}

void
SharedBindings::Adopt() const
{
    Known& known = TheKnown();
    const std::size_t count = m_libraries == LibraryChanges() ? m_changes->count : 0;
    for (std::size_t i = 0; i < count; ++i)
    {
        const auto [index, function] = m_changes->entries[i];
        *known.entries[index] = known.functions[index] = function;
    }
}

} // namespace ns3::rare
