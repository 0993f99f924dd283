// SPDX-License-Identifier: GPL-2.0-only

#include "wifi-tap.h"

#include "queue-watch.h"

#include "ns3/simulator.h"
#include "ns3/socket.h"
#include "ns3/wifi-internals.h"
#include "ns3/wifi-phy.h"
#include "ns3/wifi-psdu.h"

#include <algorithm>
#include <map>

namespace ns3::rare
{
namespace
{

using MpduPtr = Ptr<const WifiMpdu>;
using PacketPtr = Ptr<const Packet>;

/// @return the frame that is queued; a device with several links sends aliases of it
const WifiMpdu*
OriginalOf(const WifiMpdu& mpdu)
{
#if RARE_EVENT_NS3_MINOR >= 38
    return PeekPointer(mpdu.GetOriginal());
#else
    return &mpdu;
#endif
}

} // namespace

WifiTap&
WifiTap::Of(const WifiNetDevice& device)
{
    static std::map<const WifiMacQueue*, std::weak_ptr<WifiTap>> taps;
    const auto queues = QueuesOf(*device.GetMac());
    std::weak_ptr<WifiTap>& known = taps[PeekPointer(queues.front())];
    if (const auto tap = known.lock())
    {
        return *tap;
    }
    const auto tap = std::make_shared<WifiTap>();
    known = tap;
    tap->ConnectMac(*device.GetMac());
    for (const auto& queue : queues)
    {
        tap->ConnectQueue(*queue, queue == queues.front() ? tap : nullptr);
    }
    for (uint8_t link = 0; link < device.GetNPhys(); ++link)
    {
        OnTrace<WifiConstPsduMap, WifiTxVector, double>(
            *device.GetPhy(link),
            "PhyTxPsduBegin",
            [self = tap.get()](const WifiConstPsduMap& psdus, const WifiTxVector&, double) {
                self->DropDoomed();
                for (const auto& [station, psdu] : psdus)
                {
                    for (const auto& mpdu : *psdu)
                    {
                        self->OnSend(*mpdu);
                    }
                }
            });
    }
    return *tap;
}

std::vector<Ptr<WifiMacQueue>>
WifiTap::QueuesOf(const WifiMac& mac)
{
    if (!mac.GetQosSupported())
    {
        return {mac.GetTxopQueue(AC_BE_NQOS)};
    }
    return {mac.GetTxopQueue(AC_BE),
            mac.GetTxopQueue(AC_BK),
            mac.GetTxopQueue(AC_VI),
            mac.GetTxopQueue(AC_VO)};
}

AcIndex
WifiTap::CategoryOf(const Packet& packet)
{
    SocketPriorityTag tag;
    return packet.PeekPacketTag(tag) && tag.GetPriority() < 8
               ? QosUtilsMapTidToAc(tag.GetPriority())
               : AC_BE;
}

void
WifiTap::Listen(Sink sink)
{
    m_sinks.push_back(std::move(sink));
}

void
WifiTap::Settle()
{
    for (const Frame& frame : std::exchange(m_dequeued, {}))
    {
        if (frame.started)
        {
            Tell(Step::LEAVE, frame);
        }
    }
}

void
WifiTap::ConnectMac(WifiMac& mac)
{
    if (mac.GetQosSupported())
    {
        // The MAC may remove the priority from a packet before it refuses it.
        OnTrace<PacketPtr>(mac, "MacTx", [this](const PacketPtr& packet) {
            m_latestCategory = CategoryOf(*packet);
        });
    }
    OnTrace<PacketPtr>(mac, "MacTxDrop", [this](const PacketPtr& packet) {
        TellRefusal(*packet, m_latestCategory, "Not associated");
    });
    OnTrace<MpduPtr>(mac, "AckedMpdu", [this](const MpduPtr& mpdu) {
        if (const auto frame = mpdu->GetHeader().IsMoreFragments() ? std::nullopt : Take(*mpdu))
        {
            Tell(Step::LEAVE, *frame);
        }
    });
    OnTrace<WifiMacDropReason, MpduPtr>(
        mac,
        "DroppedMpdu",
        [this](WifiMacDropReason why, const MpduPtr& mpdu) { OnDrop(*mpdu, why); });
    OnTrace<MpduPtr>(mac, "NAckedMpdu", [this](const MpduPtr& mpdu) { OnFailure(*mpdu); });
    OnTrace<uint8_t, MpduPtr, const WifiTxVector&>(
        mac,
        "MpduResponseTimeout",
        [this](uint8_t, const MpduPtr& mpdu, const WifiTxVector&) { OnFailure(*mpdu); });
    OnTrace<uint8_t, Ptr<const WifiPsdu>, const WifiTxVector&>(
        mac,
        "PsduResponseTimeout",
        [this](uint8_t, const Ptr<const WifiPsdu>& psdu, const WifiTxVector&) {
            for (const auto& mpdu : *psdu)
            {
                OnFailure(*mpdu);
            }
        });
}

void
WifiTap::ConnectQueue(WifiMacQueue& queue, std::shared_ptr<WifiTap> owner)
{
    const AcIndex category = queue.GetAc();
    for (const MpduPtr& mpdu : FramesIn(queue))
    {
        if (mpdu->GetHeader().HasData())
        {
            Frame frame{mpdu, {}, 0, category, mpdu->GetExpiryTime()};
            for (const auto& [packet, header] : *mpdu)
            {
                frame.packets.push_back(packet);
            }
            if (frame.packets.empty())
            {
                frame.packets.push_back(mpdu->GetPacket());
            }
            for (const PacketPtr& packet : frame.packets)
            {
                frame.bytes += packet->GetSize();
            }
            Hold(std::move(frame));
        }
    }
    HookEnqueue(queue,
                {[this, owner = std::move(owner)](const WifiMpdu& mpdu) { m_offered = &mpdu; },
                 [this, category](const WifiMpdu& mpdu, bool accepted) {
                     m_offered = nullptr;
                     if (!mpdu.GetHeader().HasData())
                     {
                         return;
                     }
                     if (!accepted)
                     {
                         TellRefusal(*mpdu.GetPacket(), category, QueueWatch::QUEUE_FULL);
                         return;
                     }
                     Frame frame{&mpdu,
                                 {mpdu.GetPacket()},
                                 mpdu.GetPacketSize(),
                                 category,
                                 mpdu.IsQueued() ? mpdu.GetExpiryTime() : Simulator::Now()};
                     Hold(std::move(frame));
                     Tell(Step::OFFER, m_queued.at(&mpdu));
                 }});
    OnTrace<MpduPtr>(queue, "Enqueue", [this, category](const MpduPtr& mpdu) {
        OnEnqueue(mpdu, category);
    });
    OnTrace<MpduPtr>(queue, "Dequeue", [this](const MpduPtr& mpdu) { OnDequeue(*mpdu); });
    OnTrace<MpduPtr>(queue, "DropAfterDequeue", [this](const MpduPtr& mpdu) {
        OnDrop(*mpdu, std::nullopt);
    });
}

void
WifiTap::Hold(Frame frame)
{
    m_held[frame.category].packets += static_cast<uint32_t>(frame.packets.size());
    m_held[frame.category].bytes += frame.bytes;
    const WifiMpdu* key = PeekPointer(frame.mpdu);
    m_queued.emplace(key, std::move(frame));
}

void
WifiTap::OnEnqueue(Ptr<const WifiMpdu> mpdu, AcIndex category)
{
    if (PeekPointer(mpdu) == m_offered || m_dequeued.empty() || !mpdu->GetHeader().HasData())
    {
        return;
    }
    // An A-MSDU or a fragment takes the place of the frames that were just dequeued.
    Frame frame{mpdu, {}, 0, category, m_dequeued.back().expiry};
    for (const Frame& part : m_dequeued)
    {
        frame.packets.insert(frame.packets.end(), part.packets.begin(), part.packets.end());
        frame.bytes += part.bytes;
        frame.started = frame.started || part.started;
    }
    m_dequeued.clear();
    Hold(std::move(frame));
}

void
WifiTap::OnDequeue(const WifiMpdu& mpdu)
{
    // A tap that no watch listens to is not settled after each event.
    if (std::exchange(m_dequeuedAt, Simulator::Now()) != Simulator::Now())
    {
        Settle();
    }
    if (auto frame = Take(mpdu))
    {
        m_dequeued.push_back(std::move(*frame));
    }
}

void
WifiTap::OnSend(const WifiMpdu& mpdu)
{
    if (const auto queued = m_queued.find(OriginalOf(mpdu)); queued != m_queued.end())
    {
        queued->second.unanswered = true;
        if (!std::exchange(queued->second.started, true))
        {
            Tell(Step::START, queued->second);
        }
    }
    else if (const auto frame = Take(mpdu))
    {
        // A frame that needs no acknowledgement is dequeued just before it is sent.
        if (!frame->started)
        {
            Tell(Step::START, *frame);
        }
        Tell(Step::LEAVE, *frame);
    }
}

void
WifiTap::OnFailure(const WifiMpdu& mpdu)
{
    Frame* failed = nullptr;
    if (mpdu.GetHeader().IsRts())
    {
        // An RTS names only the receiver, whose oldest frame is the next to be sent.
        for (auto& [key, frame] : m_queued)
        {
            if (key->GetHeader().GetAddr1() == mpdu.GetHeader().GetAddr1() &&
                (!failed || std::pair(frame.expiry, frame.packets[0]->GetUid()) <
                                std::pair(failed->expiry, failed->packets[0]->GetUid())))
            {
                failed = &frame;
            }
        }
    }
    else if (const auto queued = m_queued.find(OriginalOf(mpdu));
             queued != m_queued.end() && queued->second.unanswered)
    {
        // The answer to a later block ack request may tell of the same attempt again.
        failed = &queued->second;
    }
    if (failed)
    {
        failed->unanswered = false;
        failed->failed = Simulator::Now();
        Tell(Step::RETRY, *failed);
        if (const auto frame = failed->fate ? Take(*failed->mpdu) : std::nullopt)
        {
            Tell(Step::DROP, *frame, frame->fate);
        }
    }
}

void
WifiTap::OnDrop(const WifiMpdu& mpdu, std::optional<WifiMacDropReason> why)
{
    auto frame = Take(mpdu);
    if (!frame)
    {
        return;
    }
    const bool justFailed = frame->failed == Simulator::Now();
    const bool expired = why == WIFI_MAC_DROP_EXPIRED_LIFETIME || frame->expiry <= Simulator::Now();
    // Under a block ack agreement, a frame at its retry limit is first reported as too old.
    if (why == WIFI_MAC_DROP_REACHED_RETRY_LIMIT || (why && justFailed && !expired))
    {
        if (!justFailed)
        {
            // It lost to another access category, or shared an RTS.
            Tell(Step::RETRY, *frame);
        }
        Tell(Step::DROP, *frame, "Retry limit reached");
        return;
    }
    const char* reason = expired     ? "Lifetime expired"
                         : why       ? "Block ack window passed"
                         : m_offered ? QueueWatch::QUEUE_FULL
                                     : "Queue flushed";
    // ns-3.37 also takes the place of a frame that is on the air, and most likely arrives.
    if (frame->unanswered && (expired || m_offered))
    {
        frame->fate = reason;
        m_doomed.push_back(frame->mpdu);
        Hold(std::move(*frame));
        return;
    }
    Tell(Step::DROP, *frame, reason);
}

void
WifiTap::DropDoomed()
{
    for (const MpduPtr& mpdu : std::exchange(m_doomed, {}))
    {
        if (const auto frame = Take(*mpdu))
        {
            Tell(Step::DROP, *frame, frame->fate);
        }
    }
}

std::optional<WifiTap::Frame>
WifiTap::Take(const WifiMpdu& mpdu)
{
    const WifiMpdu* original = OriginalOf(mpdu);
    if (auto queued = m_queued.extract(original))
    {
        Frame& frame = queued.mapped();
        m_held[frame.category].packets -= static_cast<uint32_t>(frame.packets.size());
        m_held[frame.category].bytes -= frame.bytes;
        return std::move(frame);
    }
    const auto dequeued = std::find_if(m_dequeued.begin(), m_dequeued.end(), [=](const Frame& one) {
        return PeekPointer(one.mpdu) == original;
    });
    if (dequeued == m_dequeued.end())
    {
        return std::nullopt;
    }
    Frame frame = std::move(*dequeued);
    m_dequeued.erase(dequeued);
    return frame;
}

void
WifiTap::Tell(Step step, const Frame& frame, const char* reason) const
{
    for (const PacketPtr& packet : frame.packets)
    {
        for (const Sink& sink : m_sinks)
        {
            sink(step, frame.category, *packet, reason);
        }
    }
}

void
WifiTap::TellRefusal(const Packet& packet, AcIndex category, const char* reason) const
{
    for (const Sink& sink : m_sinks)
    {
        sink(Step::OFFER, category, packet, reason);
    }
}

} // namespace ns3::rare
