// SPDX-License-Identifier: GPL-2.0-only

#ifndef LR_WPAN_INTERNALS_H
#define LR_WPAN_INTERNALS_H

// All that the LR-WPAN adapter takes from ns-3's private members.

#include "ns3/lr-wpan-mac.h"
#include "ns3/packet.h"

#include <vector>

namespace ns3::rare
{

#if RARE_EVENT_NS3_MINOR < 42
namespace lrwpan = ns3; //!< Later releases have a namespace for that module
#endif

/// @param mac any @return the frames in its transmit queue, the next to be sent first
std::vector<Ptr<const Packet>> FramesIn(const lrwpan::LrWpanMac& mac);

/// @param mac any @return the first of those, or null
const Packet* FirstFrameIn(const lrwpan::LrWpanMac& mac);

/// @param mac any @return the most frames that its transmit queue takes
uint32_t QueueLimitOf(const lrwpan::LrWpanMac& mac);

/// @param mac any @return how often it sends a frame that is not acknowledged, at most
uint32_t RetryLimitOf(const lrwpan::LrWpanMac& mac);

} // namespace ns3::rare

#endif // LR_WPAN_INTERNALS_H
