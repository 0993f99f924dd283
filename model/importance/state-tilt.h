// SPDX-License-Identifier: GPL-2.0-only

#ifndef STATE_TILT_H
#define STATE_TILT_H

#include "ns3/trial-walker.h"

namespace ns3::rare
{

/// Applies a TiltTable to a running simulation and, while it is tuned, notes what the knobs do.
class StateTilt
{
  public:
    /**
     * @param table the tilt
     * @param sources those of the simulation
     */
    StateTilt(const TiltTable& table, const std::vector<ListedSource>& sources);

    StateTilt(const StateTilt&) = delete;
    StateTilt& operator=(const StateTilt&) = delete;

    /**
     * Set the tilt of the present state.
     * @param progress the measure's
     * @return whether any has changed, but for those of Retilted()
     */
    bool Follow(double progress);

    /// @return the sources whose waits got another tilt in the latest Follow()
    const std::vector<RateSource*>& Retilted() const;

    /// @return whether every queue is at most as long as usual
    bool AtUsual() const;

    /// Note from here on what the knobs do.
    void BeginNotes();

    /// @param seconds until the next event, for which the present state is noted
    void NoteTime(double seconds);

    /**
     * Note what the knobs did in the latest event, and enter the notes at each level it reached.
     * @param progress the measure's
     * @param hit whether the event itself has happened
     * @param logRatio the logarithm of the trial's likelihood ratio
     * @param sums by level
     * @return whether a level is left
     */
    bool NoteEvent(double progress,
                   bool hit,
                   double logRatio,
                   std::array<EliteSums, TiltTable::AIMS>& sums);

  private:
    /// A knob in this simulation.
    struct Live
    {
        RateSource* source{nullptr}; //!< If it is one
        double tilt{0};              //!< As it is set
        double amount{0};            //!< Packets or services in this event
        uint64_t draws{0};           //!< Of a variable, before this event
    };

    /// A source whose waits are tilted, as it was last seen.
    struct Member
    {
        RateSource* source; //!< The source
        Hazard* wait;       //!< Its wait
        std::size_t knob;   //!< That of its silences
        bool on{false};     //!< Whether that wait ends a burst
        uint64_t ends{0};   //!< Of its waits
        double rate{0};     //!< The plain one of that wait
    };

    /// @param progress the measure's @return the present state
    std::size_t StateAt(double progress) const;

    /// @param all whether the state is another, so that every member gets a new tilt
    void FollowMembers(bool all);

    const TiltTable& m_table;            //!< The tilt
    std::vector<Live> m_knobs;           //!< As in the table
    std::vector<Member> m_members;       //!< Of all knobs
    std::vector<RateSource*> m_retilted; //!< See Retilted()
    std::size_t m_state{SIZE_MAX};       //!< Whose tilt is set
    std::size_t m_reached{0};            //!< Levels
    std::vector<EliteMean> m_notes;      //!< By state, of each knob
    std::vector<double> m_events;        //!< By state
    std::vector<std::size_t> m_states;   //!< Those with notes
};

} // namespace ns3::rare

#endif // STATE_TILT_H
