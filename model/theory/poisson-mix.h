// SPDX-License-Identifier: GPL-2.0-only

#ifndef POISSON_MIX_H
#define POISSON_MIX_H

#include <cstdint>
#include <optional>
#include <vector>

namespace ns3::rare
{

/// Independent Poisson streams of packets. Time is in byte-times: the link sends one byte a unit.
struct PoissonMix
{
    /// The packets of one size.
    struct Stream
    {
        uint32_t size; //!< Bytes on the link
        double rate;   //!< Packets per byte-time
    };

    std::vector<Stream> streams; //!< Each with a positive size and rate

    /**
     * @param f a function of the packet size
     * @return the sum over the streams of rate * f(size)
     */
    template <typename Function>
    double Sum(Function f) const
    {
        double sum = 0;
        for (const Stream& stream : streams)
        {
            sum += stream.rate * f(static_cast<double>(stream.size));
        }
        return sum;
    }

    /// @return packets per byte-time
    double PacketRate() const;

    /// @return the offered share of the link
    double Load() const;

    /**
     * @param power of the size
     * @param theta a tilt per byte
     * @return the sum over the streams of rate * size^power * exp(theta * size)
     */
    double Moment(int power, double theta = 0) const;

    /// @return the largest packet's size
    double LargestSize() const;

    /**
     * @return the rate per byte at which the backlog's tail decays: the theta > 0 with
     *         sum of rate * (exp(theta * size) - 1) = theta. None if empty or overloaded.
     */
    std::optional<double> DecayRate() const;
};

} // namespace ns3::rare

#endif // POISSON_MIX_H
