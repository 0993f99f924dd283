// SPDX-License-Identifier: GPL-2.0-only

#ifndef EXACT_COUNTER_H
#define EXACT_COUNTER_H

#include "byte-fifo.h"
#include "cycle-sums.h"
#include "isql-choices.h"

#include "ns3/log-estimate.h"
#include "ns3/poisson-mix.h"

#include <random>

namespace ns3::rare
{

/**
 * Importance sampling on Poisson traffic that it only watches. A virtual server runs slower by
 * c = g(largest size) and keeps a packet with probability g(size) / c, where
 * g(size) = exp(theta * size). It thus sees the optimally tilted input. doc/online.rst has the
 * formulas.
 */
class ExactCounter
{
  public:
    /// The quantities that the virtual queue samples.
    enum class Quantity
    {
        BACKLOG, //!< The chosen backlog
        WORK,    //!< Unfinished work at arrivals
        PACKETS, //!< Packets left behind at departures
    };

    /// What is known of the traffic now, to which old cycles are reweighted.
    struct Rates
    {
        PoissonMix mix;  //!< The rates
        double theta{0}; //!< Their decay rate
        double time{0};  //!< Byte-times over which they were learned; infinite if they were given
    };

    /// A tail probability.
    struct Result
    {
        LogEstimate tail;        //!< With the variance of both the cycles and the rates
        double samplingVariance; //!< The cycles' part of it
    };

    /**
     * @param backlog the backlog to sample
     * @param theta the tilt per byte, or zero for the traffic's decay rate
     */
    ExactCounter(Isql::Backlog backlog, double theta);

    /**
     * Offer the latest rates. A new tilt follows if the present one no longer fits them.
     * @param rates the rates
     * @param renew whether it follows in any case
     */
    void Tune(const Rates& rates, bool renew);

    /**
     * @param gap byte-times since the previous packet
     * @param size bytes on the link
     * @param random the source of the thinning
     */
    void Add(double gap, uint32_t size, std::mt19937_64& random);

    /**
     * @param quantity what exceeds the level
     * @param level bytes or packets
     * @param rates the latest rates
     * @return P(quantity > level); none if no usable cycle got there
     */
    std::optional<Result> Tail(Quantity quantity, double level, const Rates& rates) const;

    /**
     * @param quantity a quantity
     * @param rates the latest rates
     * @return the highest level that is safely below where cycles are cut off
     */
    static double HighestLevel(Quantity quantity, const Rates& rates);

  private:
    /// The cycles run under one tilt.
    struct Epoch
    {
        /**
         * @param mix the rates when it starts
         * @param tilt theta
         */
        Epoch(const PoissonMix& mix, double tilt);

        /**
         * @param size a packet size
         * @return g(size), the tilt's factor on its rate; constant above the cap
         */
        double Factor(double size) const;

        /**
         * @param rates the latest rates
         * @return whether its cycles can be reweighted to them
         */
        bool Fits(const Rates& rates) const;

        /**
         * @param passed the number of gates passed
         * @return the bytes in the virtual queue at the next gate
         */
        double Gate(std::size_t passed) const;

        double theta;         //!< The tilt per byte
        double cap;           //!< Largest size at the start
        double speed;         //!< 1 / c
        double extraRate;     //!< Tilted minus real packet rate, at the start
        double logMeanFactor; //!< Logarithm of the mean of g, at the start
        uint64_t cycles{0};   //!< Cycles begun
        CycleSums backlog;    //!< Samples of the chosen backlog, unless that is the work
        CycleSums work;       //!< Samples of the work
        CycleSums packets;    //!< Samples of the packets
    };

    /// The state of the current cycle.
    struct Cycle
    {
        double time{0};       //!< Virtual byte-times since it began
        double logArrived{0}; //!< Sum of ln g over its packets
        double logServed{0};  //!< The same over those that left
        double boost{1};      //!< Weight gained by surviving gates
        std::size_t gates{0}; //!< Gates passed
        double nextGate{0};   //!< Bytes at the next one
    };

    /**
     * Run the virtual server and sample its queue.
     * @param epoch the current epoch
     * @param gap real byte-times
     */
    void Serve(Epoch& epoch, double gap);

    /// Empty the virtual queue and close the sums.
    void CloseCycle();

    Isql::Backlog m_backlog;     //!< The chosen backlog
    double m_theta;              //!< The given tilt, or zero
    std::vector<Epoch> m_epochs; //!< The latest few, oldest first
    std::optional<Epoch> m_next; //!< Starts once the virtual queue is empty
    ByteFifo m_queue;            //!< The virtual queue
    Cycle m_cycle;               //!< Its current cycle
};

} // namespace ns3::rare

#endif // EXACT_COUNTER_H
