// SPDX-License-Identifier: GPL-2.0-only

#ifndef TILTED_TRIAL_H
#define TILTED_TRIAL_H

#include "importance-plan.h"
#include "tilted-laws.h"

namespace ns3::rare
{

/**
 * One trial of a tilted study: the plain root, or a copy of it that climbs under the tilt.
 *
 * A path could have been made by the root, or by a copy from any of its earlier starts, in any
 * phase that a copy goes through. Each trial keeps the density of all those ways, relative to the
 * plain law, and weighs what it counts by one over their sum (the balance heuristic of multiple
 * importance sampling). That is unbiased, as every change of phase follows from the path or is
 * drawn with a chance that does. It is part of the simulation's state: make it before any
 * checkpoint.
 */
class TiltedTrial : private Weigher
{
  public:
    /// The phases of a trial.
    enum Phase
    {
        ROOT,  //!< Plain for ever; it counts the denominator
        CLIMB, //!< Sources and server are tilted
        WAIT,  //!< Only the server is, while the packets that have come wait for it
        COAST, //!< Plain again, until the queue has emptied
        BURST, //!< The second tilt, while the buffer is full
    };

    static constexpr int BURSTS = 4; //!< Copies that a trial makes where the buffer fills

    /**
     * @param plan a tilted study
     * @param replication takes the counts
     * @param trajectory the simulation
     */
    TiltedTrial(const ImportancePlan& plan, TiltedReplication& replication, Trajectory& trajectory);

    /// @param phase makes this trial a copy in that phase, with fresh random numbers
    void Become(Phase phase);

    /// Begin a run over a horizon, at whose start a copy may be made.
    void BeginRun();

    /**
     * Run one event.
     * @param counts whether what it counts is entered
     * @return whether the trial goes on
     */
    bool Step(bool counts);

    /// @return whether the root makes a copy that climbs here, with the plan's chance
    bool AtStart() const;

    /// @return whether any trial makes copies that burst here
    bool AtFull() const;

  private:
    void AfterEvent() override;
    double Weight() const override;
    double DenominatorWeight() const override;

    /// @param phase the one in which the draws are from now on
    void Enter(Phase phase);

    /// Let some of the climbing trials end the tilt of the sources, where the plan says so.
    void EndEarly();

    /// Thin the plain copies that fall away from a hit. @return whether this trial goes on
    bool ThinFalling(double progress);

    /// @return whether the simulation is as it usually is, so that a cycle is over
    bool IsLow() const;

    /// @param atStart whether a copy may start here, which then is one way to the path
    void NoteStart(bool atStart);

    /// End the climbs that have had their least length. @return whether this trial goes on
    bool EndOldClimbs();

    /// @param logFactor changes the density of all that climb
    void ScaleClimbs(double logFactor);

    /// @param change returns whether it changed the tilt in force; the waits then adapt to that
    template <typename Change>
    void Retilt(const Change& change);

    /// End the tilt of all that climb. @param hit whether they have reached the event
    void EndClimb(bool hit);

    /**
     * Follow the buffer as it fills and gets room.
     * @param full whether it is full now
     * @param hit whether the event has happened
     * @return whether the trial goes on
     */
    bool FollowFullBuffer(bool full, bool hit);

    static constexpr double NONE = -INFINITY; //!< The logarithm of no density

    const ImportancePlan& m_plan;     //!< The study
    const ChangeOfMeasure& m_tilt;    //!< Its change of measure
    TiltedReplication& m_replication; //!< Takes the counts
    Trajectory& m_trajectory;         //!< The simulation
    const MeasureTraits m_traits;     //!< Those of the measure
    TiltedLaws m_laws;                //!< Apply the change of measure
    /// With a least length: when each climb began, and its density less m_scale
    std::deque<std::pair<int64_t, double>> m_climbs;
    double m_scale{0};   //!< The sum of all ScaleClimbs()
    Phase m_phase{ROOT}; //!< Of this trial
    std::array<double, BURST + 1> m_density{0, NONE, NONE, NONE, NONE}; //!< Logarithms, by phase
    double m_record{NONE};  //!< The log likelihood ratio that the climb has reached
    double m_floor{NONE};   //!< The progress under which plain copies are thinned further
    int64_t m_tiltEnded{0}; //!< When some trials last ended it
    int64_t m_began{0};     //!< When this copy was made
    const bool m_ofQueues;  //!< Whether a cycle ends when the queues of a table are as usual
    bool m_busy;            //!< Whether a busy cycle is under way
    bool m_atStart{false};  //!< See AtStart()
    bool m_atFull{false};   //!< See AtFull()
    bool m_full{false};     //!< Whether the second tilt is selected
};

} // namespace ns3::rare

#endif // TILTED_TRIAL_H
