// SPDX-License-Identifier: GPL-2.0-only

#ifndef LINK_TYPES_H
#define LINK_TYPES_H

#include "frame-headers.h"

namespace ns3::rare
{

/// What the frames of a link type are.
enum class LinkKind
{
    NETWORK,    //!< A network's, with headers that are known
    UNKNOWN,    //!< Perhaps a network's
    NO_NETWORK, //!< Those of a bus, or a computer's own messages
};

/**
 * @param type a DLT_ value of libpcap
 * @return its kind
 */
LinkKind KindOfLink(int type);

/**
 * Read a captured frame. What the capturing system put before it is not part of its size.
 * @param type a DLT_ value of libpcap
 * @param frame the captured bytes
 * @param length the frame's own length in the capture
 * @param[out] row gets all but the time; its size is 0 if nothing was sent
 */
void ReadFrame(int type, FrameBytes frame, uint32_t length, TraceRow& row);

} // namespace ns3::rare

#endif // LINK_TYPES_H
