// SPDX-License-Identifier: GPL-2.0-only

#include "lr-wpan-internals.h"

#include "private-member.h"

namespace ns3::rare
{

template struct NameMember<struct WpanQueue, &lrwpan::LrWpanMac::m_txQueue>;
template struct NameMember<struct WpanLimit, &lrwpan::LrWpanMac::m_maxTxQueueSize>;
template struct NameMember<struct WpanRetries, &lrwpan::LrWpanMac::m_macMaxFrameRetries>;

std::vector<Ptr<const Packet>>
FramesIn(const lrwpan::LrWpanMac& mac)
{
    std::vector<Ptr<const Packet>> frames;
    for (const auto& element : MemberOf<WpanQueue>(mac))
    {
        frames.emplace_back(element->txQPkt);
    }
    return frames;
}

const Packet*
FirstFrameIn(const lrwpan::LrWpanMac& mac)
{
    const auto& queue = MemberOf<WpanQueue>(mac);
    return queue.empty() ? nullptr : PeekPointer(queue.front()->txQPkt);
}

uint32_t
QueueLimitOf(const lrwpan::LrWpanMac& mac)
{
    return MemberOf<WpanLimit>(mac);
}

uint32_t
RetryLimitOf(const lrwpan::LrWpanMac& mac)
{
    return MemberOf<WpanRetries>(mac) + 1U;
}

} // namespace ns3::rare
