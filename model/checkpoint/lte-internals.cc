// SPDX-License-Identifier: GPL-2.0-only

#include "lte-internals.h"

#include "private-member.h"

#include "ns3/lte-rlc-am.h"
#include "ns3/lte-rlc-um.h"

namespace ns3::rare
{

template struct NameMember<struct UmSdus, &LteRlcUm::m_txBuffer>;
template struct NameMember<struct UmBytes, &LteRlcUm::m_txBufferSize>;
template struct NameMember<struct UmLimit, &LteRlcUm::m_maxTxBufferSize>;
template struct NameMember<struct AmSdus, &LteRlcAm::m_txonBuffer>;
template struct NameMember<struct AmBytes, &LteRlcAm::m_txonBufferSize>;
template struct NameMember<struct AmLimit, &LteRlcAm::m_maxTxBufferSize>;
template struct NameMember<struct PdcpBelow, &LtePdcp::m_rlcSapProvider>;

namespace
{

/// @return the buffer that those members of an entity make up
template <typename Sdus, typename Bytes, typename Limit, typename Rlc>
RlcBuffer
BufferOf(const Rlc& rlc)
{
    RlcBuffer buffer{MemberOf<Bytes>(rlc), MemberOf<Limit>(rlc), {}};
    for (const auto& sdu : MemberOf<Sdus>(rlc))
    {
        buffer.first.emplace_back(sdu.m_pdu);
    }
    return buffer;
}

} // namespace

std::optional<RlcBuffer>
RlcBuffer::Of(const LteRlc& rlc)
{
    if (const auto* unacknowledged = dynamic_cast<const LteRlcUm*>(&rlc))
    {
        return BufferOf<UmSdus, UmBytes, UmLimit>(*unacknowledged);
    }
    if (const auto* acknowledged = dynamic_cast<const LteRlcAm*>(&rlc))
    {
        return BufferOf<AmSdus, AmBytes, AmLimit>(*acknowledged);
    }
    return std::nullopt;
}

LteRlcSapProvider*
RlcBelow(const LtePdcp& pdcp)
{
    return MemberOf<PdcpBelow>(pdcp);
}

} // namespace ns3::rare
