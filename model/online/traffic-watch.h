// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRAFFIC_WATCH_H
#define TRAFFIC_WATCH_H

#include "traffic-record.h"

#include "ns3/own-engine.h"

#include <memory>

namespace ns3::rare
{

/**
 * Follows a constant-rate FIFO from its arrivals alone, and records its traffic. To forget, it
 * keeps two records that start half a window apart, and answers from the older.
 */
class TrafficWatch
{
  public:
    /**
     * @param settings what to estimate
     * @param seed the seed of the exact counter's thinning
     */
    TrafficWatch(const OnlineSettings& settings, const std::vector<uint32_t>& seed);

    /// @param arrival the next packet
    void Add(OnlineArrival arrival);

    /**
     * Forget the traffic, but not the packets that are queued.
     * @param settings what to estimate from now on
     */
    void Restart(const OnlineSettings& settings);

    /// @param seed a new seed for the thinning
    void Seed(const std::vector<uint32_t>& seed);

    /// Note that a buffer was too small, where no arrival shows it.
    void NoteOverflow();

    /**
     * @param silence byte-times since the latest packet
     * @return the traffic that is still remembered
     */
    const TrafficRecord& Record(double silence = 0);

  private:
    /// @param silence byte-times since the latest packet
    void Forget(double silence);

    ByteFifo m_queue;                       //!< The real queue, device queue and wire included
    OwnEngine m_random;                     //!< Thinning
    std::unique_ptr<TrafficRecord> m_older; //!< Gives the answers
    std::unique_ptr<TrafficRecord> m_newer; //!< Replaces it; null if nothing is forgotten yet
    double m_age{0};                        //!< From the newest record's start to the latest packet
};

} // namespace ns3::rare

#endif // TRAFFIC_WATCH_H
