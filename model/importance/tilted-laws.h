// SPDX-License-Identifier: GPL-2.0-only

#ifndef TILTED_LAWS_H
#define TILTED_LAWS_H

#include "change-of-measure.h"

#include "ns3/on-off-adapter.h"
#include "ns3/trajectory.h"

namespace ns3::rare
{

/// Applies a ChangeOfMeasure to a running simulation and, while it is learned, notes what its
/// parameters do.
class TiltedLaws
{
  public:
    /**
     * @param tilt the change of measure
     * @param trajectory the simulation
     */
    TiltedLaws(const ChangeOfMeasure& tilt, const Trajectory& trajectory);

    TiltedLaws(const TiltedLaws&) = delete;
    TiltedLaws& operator=(const TiltedLaws&) = delete;

    /// @param burst whether theta* gives way to the second tilt, for a run of losses
    void Select(bool burst);

    /// @return the stock sources that must be looked at after each event, to see their switches
    const std::vector<OnOffAdapter*>& Followed() const
    {
        return m_followed;
    }

    /// @return whether it is being learned, and so wants NoteTime() and NoteEvent()
    bool IsLearning() const
    {
        return m_table.aims.has_value();
    }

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

    /// Note from here on what the parameters do.
    void BeginNotes();

    /// @param seconds until the next event, for which the present state is noted
    void NoteTime(double seconds);

    /**
     * Note what the parameters did in the latest event, and enter the notes at each level it
     * reached.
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
    /// A parameter in this simulation.
    struct Live
    {
        RateSource* source{nullptr}; //!< If the parameter is that of a source
        double tilt{0};              //!< As it is set
        double amount{0};            //!< Packets or services in this event
        uint64_t draws{0};           //!< Of a variable, before this event
    };

    /// A source whose waits are tilted, as it was last seen.
    struct Member
    {
        RateSource* source;    //!< The source
        Hazard* wait;          //!< Its wait
        std::size_t parameter; //!< The index of the parameter of its silences
        bool on{false};        //!< Whether that wait ends a burst
        uint64_t ends{0};      //!< How many of its waits have ended
        double rate{0};        //!< The rate of that wait without a tilt
    };

    /// @param progress the measure's @return the present state
    std::size_t StateAt(double progress) const;

    /// @param all whether the state is another, so that every member gets a new tilt
    void FollowMembers(bool all);

    const ChangeOfMeasure& m_tilt; //!< The change of measure
    const TiltTable m_table;       //!< Its table; an empty one for theta*
    Ptr<BareServer> m_server;      //!< The server that theta* tilts, if there is one
    std::vector<std::shared_ptr<RateSource>> m_sources; //!< The sources that it tilts
    std::vector<OnOffAdapter*> m_followed;              //!< See Followed()
    std::vector<Live> m_parameters;                     //!< As in the table
    std::vector<Member> m_members;                      //!< Of all parameters
    std::vector<RateSource*> m_retilted;                //!< See Retilted()
    std::size_t m_state{SIZE_MAX};                      //!< Whose tilt is set
    std::size_t m_reached{0};          //!< How many of the levels the trial has reached
    std::vector<EliteMean> m_notes;    //!< By state, of each parameter
    std::vector<double> m_events;      //!< By state
    std::vector<std::size_t> m_states; //!< Those with notes
};

} // namespace ns3::rare

#endif // TILTED_LAWS_H
