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
    auto found = std::find_if(m_own->begin(), m_own->end(), [&](const auto& own) {
        return own->number == number && same(own);
    });
    found = found == m_own->end() ? std::find_if(m_own->begin(), m_own->end(), same) : found;
    measure = found == m_own->end() ? nullptr : found->get();
    if (measure && size > 0)
    {
        (*found)->buffer = QueueSize(unit, size);
    }
}

} // namespace ns3::rare
