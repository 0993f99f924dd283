// SPDX-License-Identifier: GPL-2.0-only

#ifndef MEASURE_SPEC_H
#define MEASURE_SPEC_H

#include "rare-event-measure.h"

#include "ns3/fluid-buffer.h"
#include "ns3/object.h"

#include <optional>

namespace ns3::rare
{

/// What a user asked to have measured.
struct MeasureSpec
{
    /// The kinds of measure.
    enum Kind
    {
        LOSS = 1,    //!< Drops over arrivals
        BACKLOG = 2, //!< The tail of the backlog
        CYCLE = 4,   //!< Busy cycles that reach a level
        DELAY = 8,   //!< The tail of the delay
        EVENT = 16,  //!< A user's own event
        BURST = 32,  //!< Runs of losses
    };

    /// What is counted of runs of losses.
    enum Ratio
    {
        CYCLES_WITH_ONE, //!< The share of the busy cycles that have one
        PER_CYCLE,       //!< Their number in a busy cycle
        PER_PACKET,      //!< Their number for each offered packet
    };

    /// How a loss is counted, if not directly. Each of these tallies its points one by one.
    enum Curve
    {
        NONE,       //!< Directly
        BRANCHED,   //!< At the buffer sizes that are its levels
        REWEIGHTED, //!< At the factors on a parameter of sources that are its levels
        INDIRECT,   //!< From the idle time
    };

    static constexpr std::size_t MAX_POINTS = 32; //!< Of a curve

    /// @return whether it is a probability at each of several levels
    bool HasLevels() const
    {
        return (kind != LOSS && kind != EVENT && kind != BURST) || !levels.empty();
    }

    /// @param point of a reweighted curve @return its factors on the mean periods off and on
    std::pair<double, double> FactorsAt(std::size_t point) const
    {
        const double factor = levels[point];
        return {parameter == RareEvent::RATE      ? 1 / factor
                : parameter == RareEvent::MEAN_ON ? 1
                                                  : factor,
                parameter == RareEvent::MEAN_ON || parameter == RareEvent::MEAN_ON_AND_OFF ? factor
                                                                                           : 1};
    }

    Kind kind{LOSS};                                  //!< Its kind
    std::string name;                                 //!< Its name in reports
    std::string subject;                              //!< The user's name for what is measured
    std::vector<Ptr<Object>> queues;                  //!< Where, in the packets' order
    Ptr<FluidBuffer> fluid;                           //!< Or this, in their place
    std::function<bool(const RareEventPacket&)> flow; //!< The packets that count, if not all
    std::string reason;                               //!< Of the drops that count
    std::vector<double> levels;                       //!< Ascending; none for the distribution
    std::string unit;                                 //!< Theirs: "p", "B" or "s"
    std::vector<double> quantiles;                    //!< Probabilities whose levels are wanted
    bool overTime{false};                             //!< Whether time is counted, not arrivals
    bool untilService{false};                         //!< Whether a delay ends there
    uint32_t losses{0};                               //!< The least length of a run
    Ratio ratio{CYCLES_WITH_ONE};                     //!< What is counted of such runs
    std::function<double()> level;                    //!< Progress toward a user's event
    std::function<bool()> event;                      //!< That event
    Curve curve{NONE};                                //!< How a loss is counted
    std::vector<double> sizes;              //!< Of the buffer, ascending, at which a loss is wanted
    std::vector<double> extrapolated;       //!< Further ones, from a fit
    double target{0};                       //!< If positive, the loss whose buffer is wanted
    std::optional<QueueSize> buffer;        //!< The size that the workers give the queue
    double margin{0};                       //!< Packets below a size at which it branches off
    std::vector<Ptr<Application>> varied;   //!< The sources of a reweighted curve
    RareEvent::SourceParameter parameter{}; //!< What is varied of them
    double offeredLoad{0};                  //!< For the indirect estimator
};

/**
 * @param ticks a time in the clock's steps
 * @return it in seconds. Delays and their levels both pass through here, so that ties are exact.
 */
inline double
SecondsOf(int64_t ticks)
{
    static const double perSecond = Seconds(1).GetDouble();
    return static_cast<double>(ticks) / perSecond;
}

} // namespace ns3::rare

#endif // MEASURE_SPEC_H
