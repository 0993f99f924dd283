// SPDX-License-Identifier: GPL-2.0-only

#include "draw-journal.h"

#include "random-streams.h"
#include "stream-roster.h"
#include "tiltable-random-variable.h"

#include "ns3/ns3-internals.h"

#include <cmath>

namespace ns3::rare
{
namespace
{

static_assert(std::is_trivially_copyable_v<DrawJournal::Entry>);

/// @return whether a stream's exponential variates grow with its outputs; see ExponentialOf()
bool
IsMirrored(const RandomVariableStream& stream)
{
    return stream.IsAntithetic() != (typeid(stream) == typeid(TiltableRandomVariable));
}

} // namespace

StreamState
WordsOf(const RngStream& generator)
{
    const double* words = StateOf(const_cast<RngStream&>(generator));
    StreamState state{};
    std::transform(words, words + state.size(), state.begin(), [](double word) {
        return static_cast<uint32_t>(word);
    });
    return state;
}

RngStream
GeneratorIn(const StreamState& state)
{
    static const RngStream any(1, 0, 0);
    RngStream generator = any;
    std::copy(state.begin(), state.end(), StateOf(generator));
    return generator;
}

uint32_t
PlaceOf(const RngStream& generator)
{
    return static_cast<uint32_t>(StateOf(const_cast<RngStream&>(generator))[5]);
}

int64_t
TickBetweenEvents(const EventStepper& stepper)
{
    // An output is only near the draw that it stands for, so the other run drifts by a few ticks.
    constexpr int64_t MOST_DRIFT = 1000;
    const int64_t gap = stepper.IsEmpty() ? 1 : stepper.NextTime() - stepper.Now();
    return stepper.Now() + std::min(gap - gap / 2, MOST_DRIFT);
}

DrawJournal::DrawJournal(Entry* room, std::size_t size, std::size_t& highest)
    : m_room(room),
      m_size(size),
      m_highest(highest),
      m_stepper(EventStepper::Install())
{
    for (const auto& [key, pending] : m_stepper.Events())
    {
        m_lastUid = std::max(m_lastUid, key.m_uid);
    }
    const auto streams = NumberedStreams();
    m_open.reserve(streams.size());
    for (const auto& [number, stream] : streams)
    {
        NoteMade(*stream, number);
    }
}

void
DrawJournal::Begin(Entry* room, std::size_t size, std::size_t& highest)
{
    g_current = new DrawJournal(room, size, highest);
}

void
DrawJournal::Add(const Entry& entry)
{
    if (m_count < m_size)
    {
        m_room[m_count] = entry;
        m_highest = std::max(m_highest, m_count + 1);
    }
    ++m_count;
}

std::optional<DrawJournal::Segment>
DrawJournal::Closed(const Open& open, const RngStream& last) const
{
    // A cached variate can be used or dropped with no draw, so each segment of its stream counts.
    if (PlaceOf(last) == open.first.back() && !open.polar)
    {
        return std::nullopt;
    }
    return Segment{open.number,
                   open.isSet,
                   open.discards,
                   open.first,
                   WordsOf(last),
                   TickBetweenEvents(m_stepper)};
}

void
DrawJournal::NoteMade(RandomVariableStream& stream, uint32_t number)
{
    m_open[&stream] = {number, IsPolar(stream), false, false, WordsOf(GeneratorOf(stream))};
}

void
DrawJournal::NoteDropped(RandomVariableStream& stream)
{
    const auto open = m_open.extract(&stream);
    if (const auto segment =
            open && open.mapped().isSet ? Closed(open.mapped(), GeneratorOf(stream)) : std::nullopt)
    {
        Add(*segment);
    }
}

void
DrawJournal::NoteSet(RandomVariableStream& stream, const RngStream& before, bool discards)
{
    Open& open = m_open.at(&stream);
    if (const auto segment = Closed(open, before))
    {
        Add(*segment);
    }
    open = {open.number, open.polar, true, discards, WordsOf(GeneratorOf(stream))};
}

void
DrawJournal::NoteNewStreams(uint32_t first, uint64_t seed, uint64_t run)
{
    Add(NewStreams{first, seed, run, TickBetweenEvents(m_stepper)});
}

DrawJournal::Source
DrawJournal::Latest(RandomVariableStream& stream, bool mirrored) const
{
    return {m_open.at(&stream).number, PlaceOf(GeneratorOf(stream)), mirrored};
}

void
DrawJournal::NoteScaled(RandomVariableStream& stream, double factor)
{
    if (g_current && factor != 1)
    {
        const Source source = g_current->Latest(stream, IsMirrored(stream));
        const double variate = ExponentialOf(Outputs::Latest(GeneratorOf(stream)), source.mirrored);
        g_current->Add(
            Draw{source.stream, source.place, UniformFor(factor * variate, source.mirrored)});
    }
}

void
DrawJournal::NoteWait(const Scheduler::EventKey& key, const Source& source, double variate)
{
    key.m_uid <= m_lastUid
        ? Add(Timer{key.m_uid, static_cast<int64_t>(key.m_ts)})
        : Add(Draw{source.stream, source.place, UniformFor(variate, source.mirrored)});
}

void
DrawJournal::NoteWait(const PendingDraw::Wait& wait, int64_t since, int64_t due)
{
    const auto tick = static_cast<int64_t>(wait.event->GetTs());
    if (wait.event->GetUid() <= m_lastUid)
    {
        Add(Timer{wait.event->GetUid(), tick});
    }
    else if (const auto open = m_open.find(wait.stream); open != m_open.end())
    {
        static const double TICKS_PER_SECOND = Seconds(1).GetDouble();
        Add(Stretch{open->second.number,
                    open->second.first.back(),
                    WordsOf(GeneratorOf(*wait.stream)),
                    IsMirrored(*wait.stream),
                    TICKS_PER_SECOND / wait.plainRate,
                    due - since,
                    tick - since});
    }
}

std::size_t
DrawJournal::MostEntries() const
{
    return m_count > m_size ? SIZE_MAX : m_count + m_open.size();
}

std::size_t
DrawJournal::Copy(Entry* to) const
{
    Entry* end = std::copy_n(m_room, m_count, to);
    for (const auto& [stream, open] : m_open)
    {
        if (const auto segment = open.isSet ? Closed(open, GeneratorOf(*stream)) : std::nullopt)
        {
            *end++ = *segment;
        }
    }
    return static_cast<std::size_t>(end - to);
}

} // namespace ns3::rare
