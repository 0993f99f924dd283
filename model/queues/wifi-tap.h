// SPDX-License-Identifier: GPL-2.0-only

#ifndef WIFI_TAP_H
#define WIFI_TAP_H

#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"

#include <array>
#include <functional>
#include <unordered_map>
#include <vector>

namespace ns3::rare
{

/**
 * Turns what happens to the frames of a Wi-Fi MAC into what happens to its packets, the MSDUs.
 *
 * ns-3's queues count frames, with those of management and those that have expired. They dequeue a
 * frame when it is acknowledged or dropped, and also to put an A-MSDU or a fragment in its place.
 * The trace that tells which may come before or after, twice, or in a later event. So the tap
 * keeps the packets of each data frame, and the first trace that names its fate decides. A frame
 * that was never sent, and is dequeued with no such trace, is neither held nor gone; a QueueWatch
 * notices that.
 *
 * A MAC has one tap, which lives as long as its queues.
 */
class WifiTap
{
  public:
    /// What can happen to a packet.
    enum class Step
    {
        OFFER, //!< It reaches the MAC, which refuses it if there is a reason
        START, //!< It is sent for the first time
        RETRY, //!< An attempt has failed
        DROP,  //!< It is given up
        LEAVE, //!< It is acknowledged, or is sent and needs no acknowledgement
    };

    /// Takes a step, the packet's access category, the packet, and a reason or null.
    using Sink = std::function<void(Step, AcIndex, const Packet&, const char*)>;

    /// What the MAC holds of an access category.
    struct Backlog
    {
        uint32_t packets{0}; //!< MSDUs
        uint32_t bytes{0};   //!< Theirs, with the LLC header
    };

    /// @param device any @return its tap, which begins with what the MAC holds at the first call
    static WifiTap& Of(const WifiNetDevice& device);

    /// @param mac any @return the queues of its data frames; best effort comes first
    static std::vector<Ptr<WifiMacQueue>> QueuesOf(const WifiMac& mac);

    /// @param packet one on its way to a MAC with QoS @return the category that its priority names
    static AcIndex CategoryOf(const Packet& packet);

    /// @param sink is to hear of each step from now on, when Held() has changed already
    void Listen(Sink sink);

    /// To be called after each event. Some acknowledgements in OFDMA only dequeue their frame.
    void Settle();

    /// @param category any @return what the MAC holds of it
    const Backlog& Held(AcIndex category) const
    {
        return m_held[category];
    }

  private:
    /// A data frame.
    struct Frame
    {
        Ptr<const WifiMpdu> mpdu;               //!< As it is queued
        std::vector<Ptr<const Packet>> packets; //!< The whole MSDUs, as they were offered
        uint32_t bytes{0};                      //!< Theirs
        AcIndex category{AC_UNDEF};             //!< Of its queue
        Time expiry;                            //!< The end of its lifetime
        Time failed{Time::Min()};               //!< When an attempt last failed
        bool started{false};                    //!< Whether it was ever sent
        bool unanswered{false};                 //!< Whether its latest attempt is still open
        const char* fate{nullptr};              //!< Why it is dropped, unless that attempt succeeds
    };

    /// @param mac whose traces tell the fate of frames
    void ConnectMac(WifiMac& mac);

    /// @param queue one of the MAC's @param owner is kept by the queue, if it is not null
    void ConnectQueue(WifiMacQueue& queue, std::shared_ptr<WifiTap> owner);

    /// @param frame one that is now in its queue
    void Hold(Frame frame);

    /// @param mpdu a frame that a queue has taken @param category that queue's
    void OnEnqueue(Ptr<const WifiMpdu> mpdu, AcIndex category);

    /// @param mpdu a frame that has left its queue, for a reason that may not be known yet
    void OnDequeue(const WifiMpdu& mpdu);

    /// @param mpdu a frame whose sending begins
    void OnSend(const WifiMpdu& mpdu);

    /// @param mpdu a frame that got no answer, or the RTS before one
    void OnFailure(const WifiMpdu& mpdu);

    /// @param mpdu a frame that is given up @param why the MAC's reason; none if its queue did it
    void OnDrop(const WifiMpdu& mpdu, std::optional<WifiMacDropReason> why);

    /// Drop the frames that lost their place while they were on the air, and were not acknowledged.
    void DropDoomed();

    /// @param mpdu a frame whose fate is known @return it, unless that was known before
    std::optional<Frame> Take(const WifiMpdu& mpdu);

    /// Tell the sinks of each packet of a frame. @param step what @param frame it @param reason why
    void Tell(Step step, const Frame& frame, const char* reason = nullptr) const;

    /// Tell the sinks of a refusal. @param packet it @param category its @param reason why
    void TellRefusal(const Packet& packet, AcIndex category, const char* reason) const;

    std::unordered_map<const WifiMpdu*, Frame> m_queued; //!< The frames in the queues
    std::vector<Frame> m_dequeued;                       //!< Those whose fate this event will tell
    Time m_dequeuedAt;                                   //!< When the latest of those was dequeued
    std::vector<Ptr<const WifiMpdu>> m_doomed; //!< Those of m_queued that were given a fate
    std::array<Backlog, AC_UNDEF> m_held;      //!< The sums of m_queued
    const WifiMpdu* m_offered{nullptr};        //!< While Enqueue() decides on it
    AcIndex m_latestCategory{AC_BE_NQOS};      //!< Of what the device last gave the MAC
    std::vector<Sink> m_sinks;                 //!< See Listen()
};

} // namespace ns3::rare

#endif // WIFI_TAP_H
