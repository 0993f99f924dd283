// SPDX-License-Identifier: GPL-2.0-only

#ifndef FRAME_CUTTER_H
#define FRAME_CUTTER_H

#include "trace-record.h"

#include <optional>

namespace ns3::rare
{

/**
 * Cuts frames that are too large into packets.
 *
 * A host that offloads segmentation captures frames of up to 64 kB, which its network card sends
 * as packets of the link's MTU, each with the headers again. A frame whose headers are not known,
 * such as one of a video, is cut without adding bytes.
 */
class FrameCutter
{
  public:
    /// The largest ordinary Ethernet frame, with a VLAN tag and the checksum
    static constexpr uint32_t ORDINARY_FRAME = 1522;

    /** @param mtu that of the traced link; 0 to find it */
    explicit FrameCutter(uint32_t mtu = 0);

    /**
     * @param frame the next one
     * @param room the largest packet that can be sent, in bytes on the link
     * @return the number of its packets
     */
    uint32_t Start(const TraceRecord& frame, uint32_t room);

    /** @return the size of its next packet, or nothing after the last */
    std::optional<uint32_t> Next();

  private:
    /**
     * @param frame the next one
     * @return the MTU of its link; 0 if there is no reason to think that it exceeds one
     */
    uint32_t FindMtu(const TraceRecord& frame);

    uint32_t m_mtu;                    //!< As given
    std::array<uint64_t, 5> m_votes{}; //!< For each usual MTU, the frames that point to it
    uint32_t m_headers{0};             //!< Bytes that each packet repeats
    uint32_t m_share{0};               //!< The most other bytes in one
    uint32_t m_left{0};                //!< Such bytes of the frame that are still to go
};

} // namespace ns3::rare

#endif // FRAME_CUTTER_H
