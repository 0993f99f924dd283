// SPDX-License-Identifier: GPL-2.0-only

#ifndef MODEL_SURVEY_H
#define MODEL_SURVEY_H

#include "study-round.h"
#include "study-runner.h"
#include "timer-watch.h"

namespace ns3::rare
{

struct Causes;
struct SetUpCauses;

/// What the survey's ordinary runs showed of one measure.
struct MeasureSurvey
{
    /// What a run finds of its queues. The run with the most packets speaks for all.
    struct Traffic
    {
        double gap;            //!< Mean seconds between arrivals, or else between events
        double typical;        //!< The mean progress
        double spread;         //!< The standard deviation of the progress
        double memory;         //!< Seconds in which the queues forget
        double load;           //!< Of the busiest queue, if it is overloaded; otherwise 0
        double secondsPerByte; //!< Of the slowest queue
        double packetBytes;    //!< The size that nearly all packets have at the top layer, or 0
    };

    /// What becomes of the packets of the flows that pass a measure's queue.
    struct Elsewhere
    {
        double sent;                 //!< Their packets
        double lost;                 //!< Of those, in other places
        double errors;               //!< Of those, as many as error models lose on average
        std::array<char, 200> place; //!< That lost the most
    };

    double chanceOfErrors{0};       //!< See MeasureProbe::ChanceOfErrors()
    Elsewhere elsewhere{};          //!< See Elsewhere
    Traffic traffic{};              //!< See Traffic
    uint64_t packets{0};            //!< Offered to the first queue
    bool identical{false};          //!< Whether two runs did the very same at its queues
    std::optional<double> capacity; //!< In its unit, if that is known and the same in all set-ups
    std::shared_ptr<Round> counts;  //!< What the runs counted: the first round
    std::shared_ptr<const Causes> causes; //!< What forced draws showed; null if none were tried
    std::shared_ptr<const SetUpCauses> setUpCauses; //!< The same of fresh set-ups
    /// If set, no further round can help, and the counts are not trusted for this reason
    std::optional<Diagnostic> verdict;
    /// Something that the reader must know, but that takes no trust away
    std::optional<Diagnostic> remark;
};

/**
 * @param measure one whose denominator is zero
 * @param packets that reached its queue, or that its flows sent
 * @return the verdict on it
 */
Diagnostic NoTraffic(const Measure& measure, uint64_t packets);

/// What ordinary runs showed of a simulation. It is not changed once the rounds have begun.
struct ModelSurvey
{
    static constexpr std::size_t MAX_VARIED = 8; //!< Queues that may guide a method

    /**
     * Make the first ordinary runs, which count all measures at once.
     * @param plans of the measures: their levels, and whether a horizon is known
     * @param settings the attributes
     * @param runner runs them; it may be stopped, and then gives what was seen
     * @return the survey
     */
    static ModelSurvey Make(const std::vector<TrialPlan>& plans,
                            const StudySettings& settings,
                            StudyRunner& runner);

    /**
     * @param measure one that was surveyed
     * @param own what was found of it
     * @return the plan of a replication that counts it, still without its levels
     */
    TrialPlan PlanOf(const Measure& measure, const MeasureSurvey& own) const;

    /// @return the mean seconds between the arrivals of the busiest measure; infinite if it has
    /// none
    double Gap() const;

    /// @return whether each replication must span a slow cycle or a long horizon
    bool IsLong() const
    {
        constexpr double LONG_RUN = 1e6; // Events, which take some seconds
        return slowPhases || (horizon && !fresh && runEvents >= LONG_RUN);
    }

    bool horizon{false};     //!< Whether the simulation has an end
    bool complete{false};    //!< Whether the survey ran to its own end
    double seconds{0};       //!< Simulated in its longest run
    int64_t warmUp{0};       //!< Ticks before the steady state
    int64_t stagger{0};      //!< See TrialPlan; 0 unless the model has phases
    int64_t cycle{0};        //!< See TrialPlan
    bool slowPhases{false};  //!< Whether a short window sees only a part of what the model does
    Timers timers{};         //!< Those of the steady state
    double eventsPerTick{0}; //!< In an ordinary run of the steady state
    double length{1};        //!< Of an ordinary replication: runs, or ticks
    double events{0};        //!< In an ordinary replication
    double runEvents{1};     //!< In its longest run
    bool draws{false};       //!< Whether a run drew any of ns-3's random numbers
    bool fresh{false};       //!< Whether each replication has a set-up of its own
    bool runsAgain{false};   //!< Whether the program calls Simulator::Run() once more
    std::vector<std::size_t> varied;     //!< The queues whose backlog varies most, by index
    std::vector<double> usualPackets;    //!< The mean backlog of each of those
    std::vector<MeasureSurvey> measures; //!< As the plans were given
};

} // namespace ns3::rare

#endif // MODEL_SURVEY_H
