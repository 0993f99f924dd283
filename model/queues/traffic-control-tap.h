// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRAFFIC_CONTROL_TAP_H
#define TRAFFIC_CONTROL_TAP_H

#include "disc-adapter.h"
#include "queue-watch.h"

namespace ns3::rare
{

/**
 * Reports to one watch what a node's traffic control layer does with the packets for one device.
 * It follows the root queue disc as that is added, replaced or removed. Without one, it reports
 * the packets that the layer drops because the device is stopped.
 */
class TrafficControlTap
{
  public:
    /// The reason for the drop of what a disc holds when it is removed
    static constexpr const char* DISC_REMOVED = "Queue disc removed";

    /**
     * @param queue the adapter of a device
     * @param watch hears of the packets, and keeps this alive
     * @param isLowest whether a packet counts as sent when the disc hands it down
     */
    TrafficControlTap(const DiscAdapter& queue, QueueWatch& watch, bool isLowest);

    /// See DeviceAdapter::Offer(). @param packet it @param reason why it was refused, or null
    void Offer(const QueuePacket& packet, const char* reason);

    uint64_t bypassed{0}; //!< Packets that reached the device past its queue disc, except ICMPv6

  private:
    using ItemPtr = Ptr<const QueueDiscItem>; //!< As traces give it

    /// Follow the device's present disc, if that is another than before.
    void Refresh();

    /// Connect to the present disc, or else to the layer's drops.
    void Connect();

    /// Connect to the layer's drops, and to what tells whose they are.
    void ConnectDrops();

    /// Forget the dequeued items, except those that the disc keeps for a stopped device.
    void KeepRequeued();

    /// @param packet one that the layer has dropped @return whether it was for this device
    bool IsOwnDrop(const Packet& packet);

    /// Where IP has sent a packet.
    struct Routed
    {
        uint64_t uid{0};       //!< The packet's
        Time when;             //!< The time
        Ptr<NetDevice> device; //!< Null if there is no such packet
    };

    const DiscAdapter& m_queue;              //!< The device
    QueueWatch& m_watch;                     //!< Hears of its packets
    const bool m_isLowest;                   //!< See the constructor
    Ptr<QueueDisc> m_disc;                   //!< That is followed, or null
    std::vector<Ptr<QueueDisc>> m_connected; //!< All discs that were followed so far
    std::vector<ItemPtr> m_inHand;           //!< Dequeued from the disc, and not yet at the device
    bool m_hearsDrops{false};                //!< Whether ConnectDrops() has been called
    Routed m_routed;                         //!< The node's latest packet
};

/**
 * @param layer the traffic control layer of a node
 * @param device one of that node's devices
 * @return whether the layer may be dropping the packets for the device now
 */
bool IsStoppedWithoutDisc(const TrafficControlLayer& layer, const Ptr<NetDevice>& device);

} // namespace ns3::rare

#endif // TRAFFIC_CONTROL_TAP_H
