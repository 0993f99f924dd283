// SPDX-License-Identifier: GPL-2.0-only

#ifndef DRAW_JOURNAL_H
#define DRAW_JOURNAL_H

#include "pending-draw.h"

#include "ns3/event-stepper.h"
#include "ns3/random-variable-stream.h"
#include "ns3/rng-stream.h"

#include <array>
#include <unordered_map>
#include <variant>

namespace ns3::rare
{

using StreamState = std::array<uint32_t, 6>; //!< The words of MRG32k3a

/// @param generator any @return its state
StreamState WordsOf(const RngStream& generator);

/// @param state any @return a generator in it
RngStream GeneratorIn(const StreamState& state);

/**
 * @param generator any
 * @return its last word. Setting an output leaves that alone, so it tells how far a stream has got.
 */
uint32_t PlaceOf(const RngStream& generator);

/// @param stepper between two events @return a tick after the one, and no later than the other
int64_t TickBetweenEvents(const EventStepper& stepper);

/**
 * Notes all that a study does to the random numbers of one trial, so that an ordinary run can be
 * given the same. A tilted draw or a moved timer is noted as the plain draw that has that effect.
 *
 * The entries are a stack in shared memory, and only their number is part of the simulation's
 * state. After a checkpoint is restored, the stack is thus again the history of the present trial.
 */
class DrawJournal
{
  public:
    /// The draws of a stream from one state on, until it got another.
    struct Segment
    {
        uint32_t stream;   //!< See NumberedStreams()
        bool isSet;        //!< Whether the study chose the first state
        bool discards;     //!< Whether a cached normal variate was then used up
        StreamState first; //!< Before the draws
        StreamState last;  //!< After them
        int64_t until;     //!< See TickBetweenEvents()
    };

    /// One output that the plain law needs, to do what the trial did.
    struct Draw
    {
        uint32_t stream; //!< See NumberedStreams()
        uint32_t place;  //!< See PlaceOf(); after the draw
        double uniform;  //!< What it must give
    };

    /// An exponential wait that was moved. Its draw is the latest one that explains its length.
    struct Stretch
    {
        uint32_t stream;     //!< See NumberedStreams()
        uint32_t firstPlace; //!< Where the stream's open segment began
        StreamState last;    //!< How far that had got
        bool mirrored;       //!< See ExponentialOf()
        double mean;         //!< Under the plain law, in ticks
        int64_t from;        //!< Its length so far
        int64_t to;          //!< Its new length
    };

    /// What the streams get that are made, or given a number, from now on.
    struct NewStreams
    {
        uint32_t first; //!< The number of the next one
        uint64_t seed;  //!< See SeedNewStreams()
        uint64_t run;   //!< The value of RngRun
        int64_t tick;   //!< See TickBetweenEvents()
    };

    /// A timer that was moved, and whose draw was made before the journal began.
    struct Timer
    {
        uint32_t uid; //!< Of its event
        int64_t tick; //!< At which it now fires
    };

    using Entry = std::variant<Segment, Draw, Stretch, NewStreams, Timer>; //!< Any of those

    /// Names a draw.
    struct Source
    {
        uint32_t stream{0};   //!< See NumberedStreams()
        uint32_t place{0};    //!< See Draw
        bool mirrored{false}; //!< See ExponentialOf()
    };

    /**
     * Begin the journal of this worker, which is never destroyed.
     * @param room for its entries
     * @param size how many fit there
     * @param[out] highest the most that it has held
     */
    static void Begin(Entry* room, std::size_t size, std::size_t& highest);

    /// @return the journal of this worker; null if it keeps none
    static DrawJournal* Current()
    {
        return g_current;
    }

    /**
     * A tilted law has made something of a stream's latest output.
     * @param stream that one
     * @param uniform gives the variate that the plain law needs for the same, if it is asked
     */
    template <typename Uniform>
    static void NoteTilted(RandomVariableStream& stream, const Uniform& uniform)
    {
        if (g_current)
        {
            const Source source = g_current->Latest(stream, false);
            const double plain = uniform();
            g_current->Add(
                Draw{source.stream, source.place, stream.IsAntithetic() ? 1 - plain : plain});
        }
    }

    /**
     * @param stream one whose latest output became an exponential wait
     * @param factor that wait, over what the plain law makes of the output
     */
    static void NoteScaled(RandomVariableStream& stream, double factor);

    /// @param stream one that has just been made and seeded @param number see NumberedStreams()
    void NoteMade(RandomVariableStream& stream, uint32_t number);

    /// @param stream one that is about to be destroyed
    void NoteDropped(RandomVariableStream& stream);

    /**
     * @param stream one that has just got another state
     * @param before its generator until then
     * @param discards whether a value is about to be drawn and thrown away
     */
    void NoteSet(RandomVariableStream& stream, const RngStream& before, bool discards = false);

    /// @param first the number of the next stream @param seed and @param run as in NewStreams
    void NoteNewStreams(uint32_t first, uint64_t seed, uint64_t run);

    /// @param stream any @param mirrored as in Source @return its latest draw
    Source Latest(RandomVariableStream& stream, bool mirrored) const;

    /**
     * @param key of an exponential wait that has got another end
     * @param source its draw
     * @param variate its new length, over its plain mean
     */
    void NoteWait(const Scheduler::EventKey& key, const Source& source, double variate);

    /**
     * @param wait one that has got another end, and whose draw is known only by its stream
     * @param since the tick at which it began
     * @param due the tick at which it was to end
     */
    void NoteWait(const PendingDraw::Wait& wait, int64_t since, int64_t due);

    /// @return the most entries that Copy() writes; SIZE_MAX if the journal has run out of room
    std::size_t MostEntries() const;

    /// @param to gets the entries, with the segments that are still open @return how many
    std::size_t Copy(Entry* to) const;

  private:
    /// The present segment of a stream.
    struct Open
    {
        uint32_t number;   //!< See NumberedStreams()
        bool polar;        //!< Whether the stream caches normal variates
        bool isSet;        //!< See Segment
        bool discards;     //!< See Segment
        StreamState first; //!< See Segment
    };

    /// @copydetails Begin
    DrawJournal(Entry* room, std::size_t size, std::size_t& highest);

    /// @param open a segment @param last where it ends @return it, unless no run needs it
    std::optional<Segment> Closed(const Open& open, const RngStream& last) const;

    /// @param entry a further one
    void Add(const Entry& entry);

    static inline DrawJournal* g_current = nullptr; //!< See Current()

    Entry* const m_room;      //!< The stack
    const std::size_t m_size; //!< The entries that fit there
    std::size_t& m_highest;   //!< See Begin()
    std::size_t m_count{0};   //!< The entries of this trial, with those that found no room
    EventStepper& m_stepper;  //!< The simulator's events
    uint32_t m_lastUid{0};    //!< Of the events that were pending when the journal began
    std::unordered_map<RandomVariableStream*, Open> m_open; //!< Of each stream
};

} // namespace ns3::rare

#endif // DRAW_JOURNAL_H
