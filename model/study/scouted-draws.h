// SPDX-License-Identifier: GPL-2.0-only

#ifndef SCOUTED_DRAWS_H
#define SCOUTED_DRAWS_H

#include "screen-run.h"

#include "ns3/shared-memory.h"
#include "ns3/trajectory.h"

#include <map>

namespace ns3::rare
{

/**
 * Notes which events of some ordinary runs draw from which classes of streams, and keeps a random
 * few of those draws to be screened. All that it notes is in shared memory, and outlasts a restore.
 */
class ScoutedDraws
{
  public:
    /// An event of the scouted runs, and one of its draws.
    struct Site
    {
        double weight;  //!< The site's weight; once it is kept, that of all that competed with it
        uint64_t run;   //!< The number of the run
        uint64_t event; //!< The events before this one in the run
        std::size_t ordinal; //!< See DrawWatch::Member
    };

    /// One way in which the program uses a class: a kind of event, and a position among its draws.
    struct Use
    {
        static constexpr std::size_t MOST_POSITIONS = 6; //!< Later draws are taken to be of a loop

        uint64_t kind;             //!< See EventStepper::Kind()
        std::size_t position;      //!< See DrawWatch::Banded
        double draws;              //!< The draws of this use in the scouted runs
        bool screened;             //!< Whether one of its sites has been screened
        std::array<Site, 6> sites; //!< Each of another stream, if the class has so many
    };

    /// A draw that was kept.
    struct Kept
    {
        std::size_t index;   //!< The index of its class in ScreenPart::Model
        Use* use;            //!< The use that it stands for
        std::size_t ordinal; //!< See DrawWatch::Member
    };

    /**
     * @param first the job's first part, which takes the classes and gives the random numbers
     * @param stepper runs the events
     * @param watch of all streams
     */
    ScoutedDraws(ScreenPart& first, const EventStepper& stepper, DrawWatch& watch);

    /// Add the draws of the event that has just run. @param site that event
    void Note(Site site) const;

    /// Update the classes at the end of a run. @param kinds the run's events of each kind
    void EndRun(std::map<uint64_t, double>& kinds) const;

    /**
     * @param run the number of a run
     * @param from the number of the first event to look at
     * @param until the number of the event after the last
     * @return the draws that were kept in those events, by the number of their event
     */
    std::multimap<uint64_t, Kept> KeptIn(uint64_t run, uint64_t from, uint64_t until) const;

  private:
    /// The uses of one class.
    struct Uses
    {
        std::size_t count; //!< The entries of the array below
        std::array<Use, ScreenedClass::MOST_USES>
            all; //!< In the order in which they were first seen
    };

    /// The uses of each class in ScreenPart::Model.
    using UsesByClass = std::array<Uses, std::tuple_size_v<decltype(ScreenPart::Model::classes)>>;

    /**
     * @param member a stream that the event has drawn from
     * @param isFirst whether it is the event's first stream of its class
     * @param streams that class, which gets the draws
     */
    void AddDraws(const DrawWatch::Member& member, bool isFirst, ScreenedClass& streams) const;

    /**
     * Keep a draw in place of an earlier one of its use, by weighted reservoir sampling.
     * @param site the draw
     * @param position its place among the event's draws from the stream
     * @param index of its class
     */
    void Offer(const Site& site, std::size_t position, std::size_t index) const;

    ScreenPart::Model& m_model;    //!< Takes the classes
    SplitMix& m_random;            //!< Chooses the draws to keep
    const EventStepper& m_stepper; //!< Runs the events
    DrawWatch& m_watch;            //!< Watches all streams
    Shared<UsesByClass> m_uses;    //!< The uses so far
};

} // namespace ns3::rare

#endif // SCOUTED_DRAWS_H
