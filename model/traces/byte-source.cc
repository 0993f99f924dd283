// SPDX-License-Identifier: GPL-2.0-only

#include "byte-source.h"

#include "ns3/rare-event-error.h"

#include <algorithm>

namespace ns3::rare
{

std::optional<std::string_view>
ByteSource::TryPeek(std::exception_ptr& fault)
{
    try
    {
        return Peek(1);
    }
    catch (const RareEventError&)
    {
        fault = std::current_exception();
        return std::nullopt;
    }
}

void
ByteSource::Fill(size_t count)
{
    constexpr size_t CHUNK = 65536;
    m_buffer.resize(std::max({m_buffer.size(), count, CHUNK}));
    if (m_start > 0)
    {
        std::copy(m_buffer.data() + m_start, m_buffer.data() + m_end, m_buffer.data());
        m_end -= m_start;
        m_start = 0;
    }
    while (m_end < count && !m_ended)
    {
        const size_t got = Read(m_buffer.data() + m_end, m_buffer.size() - m_end);
        m_end += got;
        m_ended = got == 0;
    }
}

} // namespace ns3::rare
