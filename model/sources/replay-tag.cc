// SPDX-License-Identifier: GPL-2.0-only

#include "replay-tag.h"

#include <map>
#include <ostream>

namespace ns3::rare
{

NS_OBJECT_ENSURE_REGISTERED(ReplayTag);

namespace
{

std::map<uint32_t, std::shared_ptr<const TraceAccount>>&
Accounts()
{
    // Never freed: an application may outlive the statics.
    static auto* accounts = new std::map<uint32_t, std::shared_ptr<const TraceAccount>>;
    return *accounts;
}

} // namespace

TypeId
ReplayTag::GetTypeId()
{
    static TypeId tid = TypeId("ns3::rare::ReplayTag")
                            .SetParent<Tag>()
                            .SetGroupName("RareEvent")
                            .AddConstructor<ReplayTag>();
    return tid;
}

ReplayTag::ReplayTag(uint32_t number, bool closedLoop)
    : m_number(number),
      m_closedLoop(closedLoop)
{
}

uint32_t
ReplayTag::Register(std::shared_ptr<const TraceAccount> account)
{
    static uint32_t last = 0;
    Accounts()[++last] = std::move(account);
    return last;
}

void
ReplayTag::Unregister(uint32_t number)
{
    Accounts().erase(number);
}

bool
ReplayTag::IsInUse()
{
    return !Accounts().empty();
}

uint32_t
ReplayTag::GetNumber() const
{
    return m_number;
}

std::shared_ptr<const TraceAccount>
ReplayTag::GetAccount() const
{
    const auto found = Accounts().find(m_number);
    return found == Accounts().end() ? nullptr : found->second;
}

bool
ReplayTag::IsClosedLoop() const
{
    return m_closedLoop;
}

TypeId
ReplayTag::GetInstanceTypeId() const
{
    return GetTypeId();
}

uint32_t
ReplayTag::GetSerializedSize() const
{
    return sizeof(m_number) + 1;
}

void
ReplayTag::Serialize(TagBuffer buffer) const
{
    buffer.WriteU32(m_number);
    buffer.WriteU8(m_closedLoop ? 1 : 0);
}

void
ReplayTag::Deserialize(TagBuffer buffer)
{
    m_number = buffer.ReadU32();
    m_closedLoop = buffer.ReadU8() != 0;
}

void
ReplayTag::Print(std::ostream& out) const
{
    out << "trace=" << m_number << " closedLoop=" << m_closedLoop;
}

} // namespace ns3::rare
