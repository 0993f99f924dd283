// SPDX-License-Identifier: GPL-2.0-only

#ifndef DISC_ADAPTER_H
#define DISC_ADAPTER_H

#include "queue-adapter.h"

#include "ns3/net-device-queue-interface.h"
#include "ns3/queue-disc.h"
#include "ns3/queue.h"
#include "ns3/traffic-control-layer.h"

namespace ns3::rare
{

/**
 * A queue disc above any number of a device's queues. On its own it adapts one class of a disc, or
 * a disc that the script drives by itself. Subclasses add what serves it.
 */
class DiscAdapter : public QueueAdapter
{
  public:
    /**
     * @param disc one that no device or server drives
     * @param name what to call it
     * @return its adapter
     */
    static QueuePtr Alone(Ptr<QueueDisc> disc, const std::string& name);

    /**
     * Add a queue to a list, with the counter of its leaky bucket and its disc's classes.
     * @param queue the queue
     * @param discPath the Config path of its queue disc
     * @param list the list
     */
    static void List(const std::shared_ptr<DiscAdapter>& queue,
                     const std::string& discPath,
                     QueueList& list);

    /// @return the queue disc that it has now, or null
    const Ptr<QueueDisc>& Disc() const;

    std::vector<Ptr<Object>> Parts() const override;
    void Connect(QueueWatch& watch) const override;
    uint32_t Packets() const override;
    uint32_t Bytes() const override;
    std::optional<uint32_t> Capacity() const override;
    double Fullness() const override;
    std::string Room() const override;
    std::string Caveat() const override;
    bool RoomVaries() const override;
    uint32_t FixedRoom(QueueSizeUnit unit) const override;
    bool Resize(QueueSize size) const override;
    void Shrink() const override;

    uint32_t BytesBelowTop() const override
    {
        return Buffering() ? headerBytes : 0;
    }

    mutable Ptr<QueueDisc> disc;            //!< As of the latest Disc(); null if there is none
    mutable Ptr<TrafficControlLayer> layer; //!< That knows the device's disc, once there is one
    bool seesDevice{true}; //!< If not, a packet counts as sent when the disc dequeues it
    Ptr<NetDeviceQueueInterface> control; //!< By which the device stops the layer above, or null
    std::vector<Ptr<QueueBase>> queues;   //!< The device's own
    const char* inService{nullptr};       //!< Where one more packet is held, in words, if one is

  protected:
    /// @param watch hears of the arrivals and drops at the queue disc
    void ConnectDisc(QueueWatch& watch) const;

    /// @return whether the queue disc, if there is one, serves in order and drops only when full
    bool DiscIsFifo() const;

  private:
    /// @return whether the device has packets from its queue disc taken back while it is stopped
    bool Requeues() const;

    /// @return the queue disc, unless the device takes each packet from it at once
    Ptr<QueueDisc> Buffering() const;

    /// @return the byte queue limits on one of the device's queues, or null
    Ptr<QueueLimits> ByteLimitsOf(std::size_t queue) const;

    /// @return the packets that one of the device's queues takes from a disc; see FixedRoom()
    uint32_t PlacesOf(std::size_t queue) const;
};

} // namespace ns3::rare

#endif // DISC_ADAPTER_H
