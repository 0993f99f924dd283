// SPDX-License-Identifier: GPL-2.0-only

// The transmit queue of an IEEE 802.15.4 MAC.

#include "queue-watch.h"
#include "radio-kind.h"

#include "ns3/lr-wpan-internals.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/rare-event-error.h"

namespace ns3::rare
{
namespace
{

using PacketPtr = Ptr<const Packet>;
using MacState = decltype(lrwpan::MAC_ACK_PENDING);

constexpr int NO_IP = -1; //!< 6LoWPAN compresses the IP header

/// @return whether a frame holds data, by the type in the low bits of its Frame Control field
bool
IsData(const Packet& frame)
{
    uint8_t control = 0;
    frame.CopyData(&control, 1);
    return (control & 7) == 1;
}

/// An LR-WPAN device. A frame stays at the head of its queue until it is answered or given up.
class LrWpanAdapter : public DeviceAdapter
{
  public:
    explicit LrWpanAdapter(Ptr<lrwpan::LrWpanMac> mac)
        : m_mac(mac)
    {
    }

    void Connect(QueueWatch& watch) const override
    {
        // The sums connect first, so that they count a frame before the watch hears of it.
        Held();
        ConnectAbove(watch);
        const auto head = std::make_shared<Head>();
        OnData("MacTxEnqueue", [this, &watch](const Packet& frame) {
            Offer(watch, {frame, nullptr, NO_IP}, nullptr);
        });
        OnData("MacTx", [&watch, head](const Packet& frame) {
            if (!std::exchange(head->started, true))
            {
                watch.Start(frame);
            }
        });
        OnTrace<MacState, MacState>(*m_mac,
                                    "MacState",
                                    [this, &watch, head](MacState, MacState next) {
                                        const bool waits =
                                            next == lrwpan::MAC_ACK_PENDING && head->started;
                                        if (std::exchange(head->unanswered, waits) && !waits)
                                        {
                                            watch.Retry(*FirstFrameIn(*m_mac));
                                        }
                                    });
        OnData("MacTxDrop", [this, &watch, head](const Packet& frame) {
            if (&frame != FirstFrameIn(*m_mac))
            {
                Offer(watch, {frame, nullptr, NO_IP}, QueueWatch::QUEUE_FULL);
                return;
            }
            head->fate = head->unanswered ? "Retry limit reached" : "Channel access failed";
            if (std::exchange(head->unanswered, false))
            {
                watch.Retry(frame);
            }
        });
        OnData("MacTxDequeue", [&watch, head](const Packet& frame) {
            const char* fate = std::exchange(*head, {}).fate;
            fate ? watch.Discard({frame, nullptr, NO_IP}, fate) : watch.Leave(frame);
        });
    }

    uint32_t Packets() const override
    {
        return DeviceAdapter::Packets() + Held().packets;
    }

    uint32_t Bytes() const override
    {
        return DeviceAdapter::Bytes() + Held().bytes;
    }

    std::optional<uint32_t> Capacity() const override
    {
        const uint32_t limit = QueueLimitOf(*m_mac);
        return limit < UINT32_MAX && !Disc() ? std::optional(limit) : std::nullopt;
    }

    double Fullness() const override
    {
        const uint32_t limit = QueueLimitOf(*m_mac);
        return limit < UINT32_MAX ? Held().packets / std::max<double>(limit, 1) : 0;
    }

    uint32_t Attempts() const override
    {
        return RetryLimitOf(*m_mac);
    }

    std::string Room() const override
    {
        const uint32_t limit = QueueLimitOf(*m_mac);
        return (limit < UINT32_MAX ? Text(limit) : "any number of") + " frames in the MAC's queue";
    }

    std::string Caveat() const override
    {
        return "LR-WPAN is counted in frames, as its sender sees them: a frame leaves when its "
               "acknowledgement comes, or when it is sent if it asks for none. For loss and delay "
               "from end to end, measure a flow: --flow=F, or MeasureFlowLoss() and "
               "MeasureFlowDelay().";
    }

    uint32_t FixedRoom(QueueSizeUnit unit) const override
    {
        if (unit != QueueSizeUnit::PACKETS || Disc())
        {
            Refuse("only the frames in the MAC's queue at ",
                   name,
                   " can be varied; give buffer sizes in packets, and install no queue disc");
        }
        return 0;
    }

    bool Resize(QueueSize size) const override
    {
        if (Held().packets > size.GetValue())
        {
            return false;
        }
        m_mac->SetTxQMaxSize(size.GetValue());
        return true;
    }

  private:
    /// What a watch knows of the data frame at the head of the queue.
    struct Head
    {
        bool started{false};       //!< Whether it was ever sent
        bool unanswered{false};    //!< Whether the MAC waits for its acknowledgement
        const char* fate{nullptr}; //!< Why it is about to be dropped, if it is
    };

    /// The data frames in the queue.
    struct Sums
    {
        uint32_t packets{0}; //!< Their number
        uint32_t bytes{0};   //!< Their bytes
    };

    /// Connect a function to the data frames of one of the MAC's trace sources.
    template <typename Sink>
    void OnData(const char* source, Sink sink) const
    {
        OnTrace<PacketPtr>(*m_mac, source, [sink](const PacketPtr& frame) {
            if (IsData(*frame))
            {
                sink(*frame);
            }
        });
    }

    /// @return the sums, which follow the queue from the first call on; it may be very long
    const Sums& Held() const
    {
        if (m_held)
        {
            return *m_held;
        }
        m_held = std::make_shared<Sums>();
        const auto add = [held = m_held](const Packet& frame) {
            ++held->packets;
            held->bytes += frame.GetSize();
        };
        for (const PacketPtr& frame : FramesIn(*m_mac))
        {
            if (IsData(*frame))
            {
                add(*frame);
            }
        }
        OnData("MacTxEnqueue", add);
        OnData("MacTxDequeue", [held = m_held](const Packet& frame) {
            --held->packets;
            held->bytes -= frame.GetSize();
        });
        return *m_held;
    }

    const Ptr<lrwpan::LrWpanMac> m_mac;   //!< The device's
    mutable std::shared_ptr<Sums> m_held; //!< See Held()
};

/// @return the adapter of an LR-WPAN device
std::shared_ptr<DeviceAdapter>
AdaptLrWpan(Ptr<NetDevice> device)
{
    return std::make_shared<LrWpanAdapter>(StaticCast<lrwpan::LrWpanNetDevice>(device)->GetMac());
}

const RadioKind g_lrWpan("lr-wpan", &AdaptLrWpan);

} // namespace
} // namespace ns3::rare
