// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_MEASURE_H
#define STUDY_MEASURE_H

#include "measure-probe.h"

#include "ns3/flow-filter.h"
#include "ns3/fluid-buffer.h"
#include "ns3/measure-wording.h"
#include "ns3/study-diagnostic.h"

namespace ns3::rare
{

/// What the methods must know of a measure. They never ask which one it is.
struct MeasureTraits
{
    bool isTail{false};          //!< It is the chance of exceeding a level, and has quantiles
    bool perCycle{false};        //!< It is the share of busy cycles that reach a level
    bool isCount{false};         //!< Its value may exceed 1
    bool isAge{false};           //!< Its level is an age, which grows after the arrivals have ended
    bool decidedLate{false};     //!< What counts is known only after the level was passed
    bool oncePerCycle{false};    //!< Nothing more counts in a busy cycle after a hit
    bool everyEvent{false};      //!< Its probe must be updated even while its queues are empty
    bool runsAlone{false};       //!< Its probe changes the simulation, or cannot share it
    bool needsHorizon{false};    //!< Its probe counts another thing if the simulation has an end
    bool needsSurvey{false};     //!< Its probe cannot count before the survey is known
    bool steadyStateOnly{false}; //!< It has no meaning over a horizon
    bool countedOnly{false};     //!< It is meant for an overloaded queue, and needs ordinary runs
    bool byPoint{false};         //!< Each level is counted on its own, with AddAt() or Branch()
    bool reweights{false};       //!< Its levels are factors, which are reweighted from the level 1
    bool branches{false};        //!< Its probe calls Branch()
    bool endToEnd{false};        //!< It follows packets between applications, and names no queue
    bool countsDrops{false}; //!< It is the loss at a queue, which a reader may take for a flow's
    std::optional<uint32_t> lossesInARow; //!< If it counts runs of losses, their least length
    bool runsPerPacket{false}; //!< It divides such runs by the packets, and not by the busy cycles
};

/// A user's own hint of how near the rare event is.
struct UserGuide
{
    std::string name;              //!< In reports
    std::function<double()> value; //!< Its present value
};

/**
 * What a user asked to have estimated: a ratio, at one level or at several.
 *
 * A subclass derives from MeasureOf, and gives its probe and its traits. The other functions have
 * defaults that suit the share of packets at a queue. A MeasureKind registers it.
 */
class Measure
{
  public:
    /// The units of a level.
    enum Unit
    {
        NONE,    //!< A user's own
        PACKETS, //!< Packets
        BYTES,   //!< Bytes on the link
        SECONDS, //!< Seconds
        PERCENT, //!< Of the way to a drop, wherever that is nearest
    };

    /// The refinements of RareEventMeasure that need no other class.
    enum Refinement
    {
        FLOW,          //!< ForFlow()
        REASON,        //!< ForReason()
        OVER_TIME,     //!< OverTime()
        UNTIL_SERVICE, //!< UntilService()
        IN_A_ROW,      //!< InARow()
    };

    /// The fields that stored files hash, beside those of this class. Their order is fixed there.
    struct Identity
    {
        std::string reason;       //!< Of the drops that count
        bool overTime{false};     //!< Whether time is counted, not arrivals
        bool untilService{false}; //!< Whether a delay ends there
        std::size_t varied{0};    //!< The sources of a reweighted curve
        int parameter{0};         //!< What is varied of them
        double offeredLoad{0};    //!< For the indirect estimator
        double margin{0};         //!< Packets below a size at which a branch begins
    };

    /// Gives the estimate at one of Grid(), by its level.
    using EstimateAt = std::function<RareEventEstimate(double)>;

    static constexpr std::size_t MAX_POINTS = 32; //!< Levels that are each counted on their own
    static constexpr std::size_t MAX_GUIDES = 8;  //!< Of the user
    static constexpr double ONLY_LEVEL = 0.5;     //!< Of a measure without levels: 1 counts, 0 not

    virtual ~Measure() = default;

    /// @return a copy
    virtual std::shared_ptr<Measure> Clone() const = 0;

    /// @param setup what it is for @return its probe, connected to the simulation
    virtual std::unique_ptr<MeasureProbe> MakeProbe(const MeasureProbe::Setup& setup) const = 0;

    /// @return what the methods must know of it
    virtual MeasureTraits Traits() const = 0;

    /**
     * @param refinement what is asked for
     * @param text its argument, if it has one
     * @return true if it applies, and was made
     */
    virtual bool Refine(Refinement refinement, const std::string& text = "");

    /// @return the measures that stand for it in a report, itself among them
    virtual std::vector<std::shared_ptr<Measure>> Variants() const;

    /// @param level one that was counted @return what sees the event there in a single ordinary run
    virtual std::shared_ptr<Measure> OfPathsAt(double level) const;

    /// @return the fields that tell it from others of its name
    virtual Identity Identify() const;

    /// @return what it says of its packets, after its place: ", one flow"
    virtual std::string Qualifier() const;

    /// @return what it counts, in sentences for the report, where its name does not say that
    virtual std::string Definition() const;

    /// @return the name of the rows of its quantiles, and of their variation if it has one
    virtual std::pair<std::string, std::string> QuantileNames() const;

    /// @return whether all its values are whole numbers
    virtual bool HasWholeValues() const;

    /// @return why it has no value in this simulation, or what is to be said of its load
    virtual std::optional<Diagnostic> Obstacle() const;

    /// @param rowLevels of the rows, ascending @return the levels that are counted for them
    virtual std::vector<double> Grid(const std::vector<double>& rowLevels) const;

    /// @param grid from Grid() @return the index of the level that a method is to aim at
    virtual std::size_t Goal(const std::vector<double>& grid) const;

    /**
     * @param level of a row
     * @param at gives the estimates of what was counted
     * @param warmUp the seconds before the steady state
     * @return the row's estimate
     */
    virtual RareEventEstimate Estimate(double level, const EstimateAt& at, double warmUp) const;

    /// @param row gets its name and, if it has one, its level and unit @param level of the row
    virtual void Label(RareEventEstimate& row, double level) const;

    /// Find the queues of its parts, and refuse those that do not suit it. @param all the queues
    void Bind(const QueueList& all);

    /// @return the most that its queues can hold, if that is known in its unit
    std::optional<double> Capacity() const;

    /// Give the queue the buffer that is asked for, if one is; in a worker.
    void ApplyBuffer() const;

    /// @return what the report calls its place and packets
    std::string Subject() const;

    /// @param level of a row @return that row in words: "backlog-tail at 20 p (node 0, device 1)"
    std::string EventName(double level) const;

    /// @return the name of its unit in reports
    std::string UnitName() const;

    std::string name;                                 //!< In reports
    std::string subject;                              //!< The user's name for what is measured
    std::vector<Ptr<Object>> parts;                   //!< Name its queues, in the packets' order
    QueueList queues;                                 //!< Those, after Bind()
    Ptr<FluidBuffer> fluid;                           //!< What it measures in place of queues
    std::function<bool(const RareEventPacket&)> flow; //!< The packets that count, if not all
    std::optional<FlowFilter> flowFilter;             //!< Those, if they were named in text
    Unit unit{PACKETS};                               //!< Of its levels and its progress
    std::vector<double> levels;                       //!< Ascending; none for a whole distribution
    std::vector<double> quantiles;                    //!< Probabilities whose levels are wanted
    std::optional<QueueSize> buffer;                  //!< The size that the workers give its queue
    std::vector<UserGuide> guides;                    //!< The user's
    std::size_t number{0};                            //!< Its place among the user's measures
};

using MeasureList = std::vector<std::shared_ptr<Measure>>; //!< Several measures

/// The base of a measure whose probe is made from the setup and the measure itself.
template <typename Self, typename Base = Measure>
class MeasureOf : public Base
{
  public:
    using Base::Base;

    std::shared_ptr<Measure> Clone() const override
    {
        return std::make_shared<Self>(static_cast<const Self&>(*this));
    }

    std::unique_ptr<MeasureProbe> MakeProbe(const MeasureProbe::Setup& setup) const override
    {
        return std::make_unique<typename Self::Probe>(setup);
    }
};

/// Registers a measure, as a constant at namespace scope.
struct MeasureKind
{
    /// Makes the measure, still without its name and queues.
    using Make = std::shared_ptr<Measure> (*)();

    /**
     * @param name that of its rows in reports
     * @param words around them in a table
     * @param make makes it; null if the rows come from another measure
     * @param flag its name for rare-event-attach, if it needs no more than a queue and levels
     */
    MeasureKind(const std::string& name,
                const Wording& words,
                Make make = nullptr,
                const std::string& flag = "");

    /// @return a measure of some class
    template <typename Self>
    static std::shared_ptr<Measure> Of()
    {
        return std::make_shared<Self>();
    }

    /**
     * @param name of a kind that can be made
     * @param parts name its queues
     * @return such a measure
     */
    static std::shared_ptr<Measure> Create(const std::string& name,
                                           const std::vector<Ptr<Object>>& parts);

    /**
     * @param name of a kind that can be made, and that needs no queue
     * @return such a measure
     */
    static std::shared_ptr<Measure> Create(const std::string& name);

    /// @return the names in reports, by their flags
    static std::map<std::string, std::string>& Flags();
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

#endif // STUDY_MEASURE_H
