// SPDX-License-Identifier: GPL-2.0-only

#ifndef DEVICE_ADAPTER_H
#define DEVICE_ADAPTER_H

#include "disc-adapter.h"
#include "queue-packet.h"

namespace ns3::rare
{

/**
 * What all devices have: above them a queue disc, or else flow control that drops. A subclass
 * calls ConnectAbove(), passes each packet that reaches the device to Offer(), and reports what
 * happens to it afterwards. It need not know whether there is a disc, which may change in a run.
 */
class DeviceAdapter : public DiscAdapter
{
  protected:
    /// @param watch hears of the arrivals that the layer above the device accepts or refuses
    void ConnectAbove(QueueWatch& watch) const;

    /**
     * The device has accepted or refused a packet. That is an arrival, unless the queue disc has
     * just handed the packet down.
     * @param watch hears of it
     * @param packet the packet; if it was accepted, Packets() counts it already
     * @param reason why it was refused; null if it was not
     */
    void Offer(QueueWatch& watch, const QueuePacket& packet, const char* reason) const;
};

/// Registers a kind of device, as a constant at namespace scope.
struct DeviceKind
{
    /// Gives null for a device of another kind. The caller sets device, disc, name, path and order.
    using Adapt = std::shared_ptr<DeviceAdapter> (*)(Ptr<NetDevice>);

    /// @param adapt makes the adapter of a device's own queues
    explicit DeviceKind(Adapt adapt);
};

} // namespace ns3::rare

#endif // DEVICE_ADAPTER_H
