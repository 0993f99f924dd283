// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRAFFIC_RECORD_H
#define TRAFFIC_RECORD_H

#include "backlog-history.h"
#include "cluster-check.h"
#include "dispersion-check.h"
#include "exact-counter.h"
#include "published-counter.h"
#include "traffic-counts.h"

namespace ns3::rare
{

/// What the on-line estimators need to know before the first packet. Times are byte-times.
struct OnlineSettings
{
    Isql::Backlog backlog{Isql::WORK}; //!< The backlog to estimate
    double theta{0};                   //!< The tilt per byte; zero to learn it
    PoissonMix given;                  //!< The traffic's rates; empty to learn them
    bool published{false};             //!< Whether the published counter runs too
    double window{0};                  //!< Age at which traffic is forgotten; zero for never
};

/// A packet offered to the real queue.
struct OnlineArrival
{
    double gap;    //!< Byte-times since the previous one
    uint32_t size; //!< Bytes on the link, positive
    bool dropped;  //!< Whether the queue refused it
    bool tcp;      //!< Whether it is TCP, or a replayed packet whose sender reacted likewise
};

/// Every estimator and check, fed with the same stretch of traffic.
struct TrafficRecord
{
    static constexpr uint64_t FIRST_TUNING = 1000; //!< Packets before the counters start

    /// @param chosen the settings
    explicit TrafficRecord(const OnlineSettings& chosen);

    /**
     * @param arrival a packet
     * @param queue the real queue as it found it
     * @param random the source of the exact counter's thinning
     */
    void Arrive(const OnlineArrival& arrival, const ByteFifo& queue, std::mt19937_64& random);

    /**
     * @param size the bytes of a packet that has been sent
     * @param queue the real queue as it left it
     */
    void Depart(uint32_t size, const ByteFifo& queue);

    /// @return the given or learned rates; none if there are no packets or too many
    std::optional<ExactCounter::Rates> Rates() const;

    /// @return the published counter with the most cycles, or null
    const PublishedCounter* Published() const;

    OnlineSettings settings;    //!< As chosen
    uint64_t packets{0};        //!< Packets offered
    uint64_t overflows{0};      //!< Times that the real buffer was too small
    uint64_t tcpBytes{0};       //!< Bytes of TCP, and of other senders that react to the queue
    TrafficCounts counts;       //!< All packets but the first, which has no gap
    DispersionCheck dispersion; //!< The same packets, in blocks
    ClusterCheck clusters;      //!< Their closest arrivals
    BacklogHistory history;     //!< The real backlog
    ExactCounter exact;         //!< The exact counter

  private:
    /// Pass the latest rates on to the counters.
    void Tune();

    uint64_t m_nextTuning{FIRST_TUNING};       //!< Packets at the next Tune()
    uint64_t m_nextEpoch{FIRST_TUNING};        //!< Packets from which a new tilt is due
    std::vector<PublishedCounter> m_published; //!< The last two, each with its own theta
};

} // namespace ns3::rare

#endif // TRAFFIC_RECORD_H
