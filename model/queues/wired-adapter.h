// SPDX-License-Identifier: GPL-2.0-only

#ifndef WIRED_ADAPTER_H
#define WIRED_ADAPTER_H

// The adapters that are built on one Queue<Packet>.

#include "device-adapter.h"

namespace ns3::rare
{

/**
 * @param device any
 * @return its adapter if it has one transmit queue, as point-to-point, CSMA and simple devices
 *         have; otherwise null
 */
std::shared_ptr<DeviceAdapter> AdaptWired(Ptr<NetDevice> device);

/**
 * @param queue one that belongs to no device
 * @return its adapter
 */
QueuePtr AdaptBare(Ptr<Queue<Packet>> queue);

/// @param list gets the queues that have a name in Names and are part of none in it, by name
void AddNamedQueues(QueueList& list);

} // namespace ns3::rare

#endif // WIRED_ADAPTER_H
