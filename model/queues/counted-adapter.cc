// SPDX-License-Identifier: GPL-2.0-only

#include "counted-adapter.h"

#include "ns3/uinteger.h"

#include <algorithm>

namespace ns3::rare
{

CountedAdapter::CountedAdapter(Ptr<Object> object, const char* limit)
    : m_object(object),
      m_limit(limit)
{
    TypeId::AttributeInformation attribute;
    object->GetInstanceTypeId().LookupAttributeByName(limit, &attribute);
    m_reader = attribute.accessor;
}

std::vector<Ptr<Object>>
CountedAdapter::Parts() const
{
    return {m_object};
}

std::optional<uint32_t>
CountedAdapter::Capacity() const
{
    UintegerValue limit;
    m_reader->Get(PeekPointer(m_object), limit);
    const auto total = static_cast<uint32_t>(std::min<uint64_t>(limit.Get() * buffers, UINT32_MAX));
    return total > 0 ? std::optional(total) : std::nullopt;
}

uint32_t
CountedAdapter::FixedRoom(QueueSizeUnit unit) const
{
    RequireUnit(QueueSizeUnit::PACKETS, unit);
    return 0;
}

bool
CountedAdapter::Resize(QueueSize size) const
{
    m_object->SetAttribute(m_limit, UintegerValue(size.GetValue()));
    return true;
}

} // namespace ns3::rare
