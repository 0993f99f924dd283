// SPDX-License-Identifier: GPL-2.0-only

#ifndef STREAM_TRIAL_H
#define STREAM_TRIAL_H

#include "stream-plan.h"

#include "ns3/trajectory.h"

namespace ns3::rare
{

/**
 * One trial of a study that tilts the program's own streams.
 *
 * A trial has a role. The *root* is an ordinary run. After any of its events a copy may start that
 * *climbs* under the first of some modes, and drifts on to later ones. On its way it leaves copies
 * that *coast* under the plain law; for a delay these first *wait*, with only the slowing part of
 * the mode, until the packets that have come are gone. A climb ends at the event.
 *
 * Each trial keeps the *densities* of its path: for each role, how many trials in that role are to
 * be expected on it, relative to the root. What it counts is weighted by one over their sum (the
 * balance heuristic; Veach and Guibas, 1995). Every rule by which trials start, change their role,
 * split or end is a linear map that depends only on the path. It is applied to the densities and
 * to the trial itself alike, so the estimate is unbiased whatever the rules are.
 *
 * One rule makes up for a tilt that misses a way to the event. Where a path has got to a level with
 * less density than the rarity of that level asks for, its trials are split, as by RESTART. This is
 * the weight window of neutron transport.
 *
 * Trials of any role may start copies with a forced draw; see ForcedDraws. In the episode of such a
 * draw the root starts no climbs, and the window does so where the draw has raised the level.
 *
 * It is part of the simulation's state. Make it with new, before any checkpoint.
 */
class StreamTrial : private Weigher
{
  public:
    using Role = std::size_t; //!< ROOT, COAST, a climb in each mode, and then a wait in each

    static constexpr Role ROOT = 0;                                  //!< See the class
    static constexpr Role COAST = 1;                                 //!< Likewise
    static constexpr Role CLIMB = 2;                                 //!< In the first mode
    static constexpr Role ROLES = CLIMB + 2 * StreamPlan::MAX_MODES; //!< At most

    using Offspring = std::array<uint8_t, ROLES>; //!< How many trials go on in each role

    /**
     * @param plan the study
     * @param replication takes the counts
     * @param pilot if set, takes the sums for cross-entropy
     * @param seed of the replication
     */
    StreamTrial(const StreamPlan& plan,
                Replication& replication,
                StreamPilot* pilot,
                uint64_t seed);

    /// Begin a run from the state in which the study took over.
    void BeginRun();

    /**
     * Run one event.
     * @param counts whether what it counts is entered
     * @return whether the simulation goes on
     */
    bool Step(bool counts);

    /**
     * Draw the trials that go on from the latest event, the root left out.
     * @param leastBoost thins them, so that each weighs at least so many times its share
     * @param[out] offspring those, if this returns true
     * @return false if that is only this trial, as it is
     */
    bool Branch(double leastBoost, Offspring& offspring);

    /**
     * @param role that this trial has from now on
     * @param isCopy whether it needs random numbers of its own
     */
    void Become(Role role, bool isCopy);

    /// Enter what the root and its latest copies have counted as one contribution.
    void CloseExcursion() const;

    /// @return its role
    Role Own() const
    {
        return m_role;
    }

    /// @param role any @return whether it is a climb
    bool Climbs(Role role) const
    {
        return role >= CLIMB && role < m_wait;
    }

    /// @return the simulation
    Trajectory& Simulation()
    {
        return m_trajectory;
    }

  private:
    using Numbers = std::array<double, ROLES>; //!< One for each role

    void AfterEvent() override;
    double Weight() const override;
    double DenominatorWeight() const override;
    bool BeginBranch() override;

    /// @param rule a linear map, which is applied to the densities and to the offspring
    template <typename Rule>
    void Apply(const Rule& rule);

    /// @param numbers any @param from a role @param to a later one @return their sum between those
    static double Sum(const Numbers& numbers, Role from, Role to);

    /// @param role a climb or a wait @return the index of its mode
    std::size_t ModeOf(Role role) const
    {
        return role - (role < m_wait ? CLIMB : m_wait);
    }

    /// @param mode the index of the one that this trial is about to be in; for the pilot's sums
    void NoteMode(std::size_t mode);

    /// Enter the time until the next event, and the wait that it ends, in the densities.
    void FollowWaits();

    /// Enter the other draws of this event so far.
    void FollowDraws() const;

    /// @param level the present one @param hit whether it is the event. Note the steps passed.
    void NotePassages(double level, bool hit);

    /// Let climbs leave copies, or end. @param over whether they are at the event or the top
    void EndClimbs(bool over);

    /// @param level any @return how many of the steps whose rarity is known it has passed
    std::size_t StepsBelow(double level) const;

    /// @param level the present one @return the rarity of the level that it is sure to reach
    double RarityAhead(double level) const;

    /// @param level the present one @param hit whether it is the event. See StreamPilot::prospects.
    void NoteProspect(double level, bool hit);

    /// End some copies, the more as they have fallen from their peak. @param level the present one
    void ThinFalling(double level);

    /// Split the trials of a path that has too little density. @param level the present one
    void KeepWindow(double level);

    /// Let climbs drift on to later modes, and the root start further ones.
    void StartClimbs();

    /// @return whether the path is in the episode of a draw that the plan forces
    bool InEpisode() const;

    /// @return in an episode, the factor by which the path needs less density than a build-up
    double Surplus() const;

    /// @return the level that the trials aim at
    double Level();

    const StreamPlan& m_plan;       //!< The study
    Replication& m_replication;     //!< Takes the counts
    StreamPilot* const m_pilot;     //!< See the constructor
    const MeasureTraits m_traits;   //!< Those of the measure
    const Role m_wait;              //!< The role of a wait in the first mode
    const Role m_roles;             //!< How many roles the plan has
    const double m_earlyFrom;       //!< StreamPlan::earlyFrom, as a ratio
    const double m_earlyTo;         //!< StreamPlan::earlyTo, as a ratio
    Trajectory m_trajectory;        //!< The simulation
    ForcedDraws* const m_forced;    //!< The trajectory's; null if the plan forces no draw
    StreamRoster m_roster;          //!< The streams that are not forced
    StockWaits m_waits;             //!< Those that give waits
    mutable TiltedDraws m_draws;    //!< The others
    QueuePtr m_queue;               //!< See StreamPlan::queue
    std::vector<StreamMode> m_laws; //!< Of each role
    std::size_t m_groups{0};        //!< The groups of waits that are in use
    std::vector<double> m_windows;  //!< The least density at each step whose rarity is known
    mutable Numbers m_density{1};   //!< See the class
    Numbers m_offspring{};          //!< Of this trial, to be expected from the latest event
    Role m_role{ROOT};              //!< Of this trial
    double m_boost{1};              //!< The factor on its weight, from thinning
    double m_owed{0};               //!< Spaces the root's copies evenly
    std::size_t m_passed{0};        //!< The steps that it has passed since the level was low
    bool m_hasHit{false};           //!< Whether it has had the event since then
    double m_prospect{0};           //!< The highest chance of the event in this episode so far
    double m_peak{0};               //!< The rarity from which a fall is reckoned
    int64_t m_felt{0};              //!< The tick by which the latest tilt has had its effect
    mutable ClimbSums m_sums{};     //!< Of this climb, in a pilot
};

} // namespace ns3::rare

#endif // STREAM_TRIAL_H
