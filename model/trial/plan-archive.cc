// SPDX-License-Identifier: GPL-2.0-only

#include "plan-archive.h"

namespace ns3::rare
{

void
PlanArchive::Field(const Measure*& measure)
{
    const std::optional<QueueSize> buffer = m_own ? std::nullopt : measure->buffer;
    std::size_t number = m_own ? 0 : measure->number;
    std::string subject = m_own ? "" : measure->Subject();
    uint32_t size = buffer ? buffer->GetValue() : 0;
    QueueSizeUnit unit = buffer ? buffer->GetUnit() : QueueSizeUnit::PACKETS;
    (*this)(number, subject, size, unit);
    if (!m_own)
    {
        return;
    }
    // A set-up that draws its topology may have other queues, and so other numbers.
    const auto same = [&](const auto& own) { return own->Subject() == subject; };
    const auto found = number < m_own->size() && same((*m_own)[number])
                           ? m_own->begin() + static_cast<std::ptrdiff_t>(number)
                           : std::find_if(m_own->begin(), m_own->end(), same);
    measure = found == m_own->end() ? nullptr : found->get();
    if (measure && size > 0)
    {
        (*found)->buffer = QueueSize(unit, size);
    }
}

} // namespace ns3::rare
