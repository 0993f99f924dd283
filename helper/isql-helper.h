// SPDX-License-Identifier: GPL-2.0-only

#ifndef ISQL_HELPER_H
#define ISQL_HELPER_H

#include "ns3/isql-monitor.h"
#include "ns3/net-device.h"
#include "ns3/object-factory.h"

namespace ns3
{

/**
 * @ingroup rare-event
 * Attaches an IsqlMonitor to a queue that exists already, and leaves the queue as it is.
 *
 * A queue can have several monitors, for instance one for each kind of backlog.
 */
class IsqlHelper
{
  public:
    IsqlHelper();

    /**
     * Set an attribute of the monitors to be installed.
     * @param name the attribute's name
     * @param value its value
     */
    void SetAttribute(const std::string& name, const AttributeValue& value);

    /**
     * @param disc a queue disc. Unless it is a FIFO, the monitor answers "not-fifo".
     * @return the monitor of it and the device queue below it
     */
    Ptr<IsqlMonitor> Install(Ptr<QueueDisc> disc) const;

    /**
     * @param queue the transmit queue of a device
     * @return its monitor, which extrapolates only while that queue has never been full
     */
    Ptr<IsqlMonitor> Install(Ptr<Queue<Packet>> queue) const;

    /**
     * @param device a device with the attribute TxQueue
     * @return the monitor of that queue
     */
    Ptr<IsqlMonitor> Install(Ptr<NetDevice> device) const;

  private:
    /**
     * @param queue a queue disc or device queue
     * @return a new monitor, connected to its trace sources
     */
    template <typename Item, typename... Reason, typename Watched>
    Ptr<IsqlMonitor> Attach(Ptr<Watched> queue) const;

    ObjectFactory m_factory; //!< Makes the monitors
};

} // namespace ns3

#endif // ISQL_HELPER_H
