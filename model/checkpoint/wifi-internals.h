// SPDX-License-Identifier: GPL-2.0-only

#ifndef WIFI_INTERNALS_H
#define WIFI_INTERNALS_H

// All that the Wi-Fi adapter takes from ns-3's private members and the layout of its objects.

#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-mac.h"

#include <functional>
#include <vector>

namespace ns3::rare
{

/// Hears of each call of WifiMacQueue::Enqueue(), which A-MSDU and fragmentation do not use.
struct EnqueueHooks
{
    std::function<void(const WifiMpdu&)> before;      //!< Takes the frame
    std::function<void(const WifiMpdu&, bool)> after; //!< Takes it, and whether it was accepted
};

/**
 * A full queue refuses a frame with no trace, and an access point relays with none. So the queue
 * becomes an object of a subclass that overrides Enqueue(), and behaves as before.
 * @param queue one that has no hooks yet
 * @param hooks are kept until the queue is destroyed
 */
void HookEnqueue(WifiMacQueue& queue, EnqueueHooks hooks);

/// @param queue any @return its frames, but for those that it has found to be expired
std::vector<Ptr<const WifiMpdu>> FramesIn(const WifiMacQueue& queue);

/// @param mac any @return how often it sends a frame that is not acknowledged, at most
uint32_t RetryLimitOf(const WifiMac& mac);

} // namespace ns3::rare

#endif // WIFI_INTERNALS_H
