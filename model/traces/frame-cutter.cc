// SPDX-License-Identifier: GPL-2.0-only

#include "frame-cutter.h"

#include <algorithm>

namespace ns3::rare
{
namespace
{

/// Ethernet's; jumbo frames, as is usual, in Amazon's cloud and on switches; Linux's loopback
constexpr std::array<uint32_t, 5> USUAL_MTUS{1500, 9000, 9001, 9216, 65535};
constexpr uint32_t FRAMING = FrameCutter::ORDINARY_FRAME - 1500; //!< The most that Ethernet adds
constexpr uint32_t CHECKSUM = 4;                                 //!< Some captures keep it
constexpr uint32_t SMALLEST_PIECE = 64; //!< Leaves room for the headers of the replay

} // namespace

FrameCutter::FrameCutter(uint32_t mtu)
    : m_mtu(mtu)
{
}

uint32_t
FrameCutter::FindMtu(const TraceRecord& frame)
{
    constexpr uint32_t LARGE = 1000;      // Shorter frames are alike on all links
    constexpr uint64_t FILLING_VOTES = 4; // For a frame that fills packets of some MTU exactly
    constexpr uint32_t LARGEST_JUMBO = 9216 + FRAMING;
    if (m_mtu > 0 || !frame.ethernet ||
        frame.size <= std::max<uint32_t>(LARGE, frame.headerBytes) || frame.headerBytes > LARGE ||
        (!frame.tcp && frame.size <= LARGEST_JUMBO))
    {
        return m_mtu;
    }
    const auto fills = [&frame](uint32_t mtu) {
        return (frame.size - frame.headerBytes) % (mtu + frame.linkBytes - frame.headerBytes) == 0;
    };
    const auto filled = std::find_if(USUAL_MTUS.begin(), USUAL_MTUS.end(), fills);
    const bool found = filled != USUAL_MTUS.end();
    m_votes[found ? static_cast<size_t>(filled - USUAL_MTUS.begin()) : 0] +=
        found ? FILLING_VOTES : 1;
    return USUAL_MTUS[static_cast<size_t>(std::max_element(m_votes.begin(), m_votes.end()) -
                                          m_votes.begin())];
}

uint32_t
FrameCutter::Start(const TraceRecord& frame, uint32_t room)
{
    const uint32_t mtu = FindMtu(frame);
    const bool exceeds =
        mtu > 0 && frame.size > mtu + std::max(frame.linkBytes + CHECKSUM, FRAMING);
    const uint32_t largest =
        std::max(std::min(exceeds ? mtu + frame.linkBytes : frame.size, room), 1U);
    m_headers = largest < frame.size && frame.headerBytes <= largest / 2 ? frame.headerBytes : 0;
    m_share = largest - m_headers;
    m_left = frame.size - m_headers;
    return (m_left - 1) / m_share + 1;
}

std::optional<uint32_t>
FrameCutter::Next()
{
    if (m_left == 0)
    {
        return std::nullopt;
    }
    uint32_t taken = std::min(m_left, m_share);
    if (m_headers == 0 && m_left > taken && m_left - taken < SMALLEST_PIECE &&
        m_share >= 2 * SMALLEST_PIECE)
    {
        taken = m_left - SMALLEST_PIECE;
    }
    m_left -= taken;
    return m_headers + taken;
}

} // namespace ns3::rare
