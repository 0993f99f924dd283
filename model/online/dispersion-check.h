// SPDX-License-Identifier: GPL-2.0-only

#ifndef DISPERSION_CHECK_H
#define DISPERSION_CHECK_H

#include "ns3/poisson-mix.h"

#include <array>

namespace ns3::rare
{

/// Compares the variability of the traffic with Poisson's, over blocks of 1, 4, 16, ... packets.
class DispersionCheck
{
  public:
    /// A block length at which the traffic is not Poisson.
    struct Alarm
    {
        uint64_t blockPackets; //!< The block length
        double index;          //!< Variance over Poisson's variance
    };

    /**
     * @param gap byte-times since the previous packet
     * @param size bytes on the link
     */
    void Add(double gap, double size)
    {
        for (Scale& scale : m_scales)
        {
            scale.bytesBytes += size * size;
            scale.bytesTime += size * gap;
            scale.timeTime += gap * gap;
            scale.openBytes += size;
            scale.openTime += gap;
            if (++scale.blocks % FAN != 0)
            {
                return;
            }
            size = scale.openBytes;
            gap = scale.openTime;
            scale.openBytes = 0;
            scale.openTime = 0;
        }
    }

    /**
     * @param mix the rates of the same packets
     * @return the most significant departure from Poisson traffic, if any is significant
     */
    std::optional<Alarm> Check(const PoissonMix& mix) const;

  private:
    static constexpr uint64_t FAN = 4; //!< Blocks in a block of the next scale

    /// Sums over the blocks of one length.
    struct Scale
    {
        uint64_t blocks{0};   //!< Finished blocks
        double bytesBytes{0}; //!< Sum of squared bytes
        double bytesTime{0};  //!< Sum of bytes times duration
        double timeTime{0};   //!< Sum of squared durations
        double openBytes{0};  //!< Bytes toward the next scale's block
        double openTime{0};   //!< Time toward the next scale's block
    };

    std::array<Scale, 11> m_scales; //!< Shortest blocks first
};

} // namespace ns3::rare

#endif // DISPERSION_CHECK_H
