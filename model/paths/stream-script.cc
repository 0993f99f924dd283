// SPDX-License-Identifier: GPL-2.0-only

#include "stream-script.h"

#include "ns3/draw-band.h"
#include "ns3/ns3-internals.h"
#include "ns3/stream-roster.h"

#include <cmath>

namespace ns3::rare
{
namespace
{

constexpr auto SCALE = static_cast<double>(Outputs::MODULUS + 1); //!< An output over its uniform

/// A stream that seems to be further from a known state has been replaced, as by SetStream().
constexpr int MOST_DRAWS = 100000;

} // namespace

std::map<uint32_t, StreamScript>
StreamScript::AllOf(const std::vector<DrawJournal::Entry>& journal)
{
    std::map<uint32_t, StreamScript> scripts;
    for (const DrawJournal::Entry& entry : journal)
    {
        if (const auto* segment = std::get_if<DrawJournal::Segment>(&entry))
        {
            scripts[segment->stream].m_segments.push_back(*segment);
        }
        else if (const auto* draw = std::get_if<DrawJournal::Draw>(&entry))
        {
            scripts[draw->stream].m_uniforms[draw->place] = draw->uniform;
        }
        else if (const auto* stretch = std::get_if<DrawJournal::Stretch>(&entry))
        {
            scripts[stretch->stream].Add(*stretch);
        }
    }
    return scripts;
}

void
StreamScript::Add(const DrawJournal::Stretch& stretch)
{
    RngStream past = GeneratorIn(stretch.last);
    uint32_t first = stretch.firstPlace;
    auto earlier = m_segments.rbegin();
    for (int draws = 0; draws < MOST_DRAWS; ++draws, Outputs::Undo(past))
    {
        for (; PlaceOf(past) == first; ++earlier)
        {
            if (earlier == m_segments.rend())
            {
                return;
            }
            past = GeneratorIn(earlier->last);
            first = earlier->first.back();
        }
        const auto chosen = m_uniforms.find(PlaceOf(past));
        const double uniform = chosen != m_uniforms.end()
                                   ? chosen->second
                                   : static_cast<double>(Outputs::Latest(past)) / SCALE;
        const double variate = stretch.mirrored ? -std::log1p(-uniform) : -std::log(uniform);
        // A source rounds its wait to a tick, and may carry the remainder over to the next.
        if (std::abs(stretch.mean * variate - static_cast<double>(stretch.from)) <=
            2 + 1e-12 * stretch.mean)
        {
            m_uniforms[PlaceOf(past)] =
                UniformFor(static_cast<double>(stretch.to) / stretch.mean, stretch.mirrored);
            return;
        }
    }
}

RngStream
StreamScript::CatchUp(const RngStream& generator)
{
    RngStream shadow = m_shadow.value_or(generator);
    for (int draws = 0; draws < MOST_DRAWS && PlaceOf(shadow) != PlaceOf(generator); ++draws)
    {
        shadow.RandU01();
        m_uniforms.erase(PlaceOf(shadow));
    }
    return PlaceOf(shadow) == PlaceOf(generator) ? shadow : generator;
}

RngStream
StreamScript::WithChosenOutputs(RngStream segment) const
{
    Outputs outputs{3, {}};
    RngStream ahead = segment;
    bool any = false;
    for (uint64_t& z : outputs.z)
    {
        z = Outputs::Next(ahead);
        if (const auto chosen = m_uniforms.find(PlaceOf(ahead)); chosen != m_uniforms.end())
        {
            z = static_cast<uint64_t>(
                std::clamp(std::round(chosen->second * SCALE), 1.0, SCALE - 1));
            any = true;
        }
    }
    if (any)
    {
        outputs.Set(segment, 0);
    }
    return segment;
}

void
StreamScript::Follow(const RngStream& generator, std::optional<int64_t> nextTick, const Set& set)
{
    if (m_seen == PlaceOf(generator))
    {
        return;
    }
    RngStream place = CatchUp(generator);
    bool isFirst = false;
    bool waits = false;
    for (; m_next < m_segments.size(); ++m_next)
    {
        const DrawJournal::Segment& segment = m_segments[m_next];
        const DrawJournal::Segment* before = m_next > 0 ? &m_segments[m_next - 1] : nullptr;
        // Until a stream is first set, its state depends on RngRun.
        const bool isNew = !before || (!before->isSet && before->first == before->last);
        if (!isNew && PlaceOf(place) != before->last.back())
        {
            break;
        }
        // The program may still use the cached variate, which takes no draw.
        waits = segment.discards && before && !(nextTick >= before->until);
        if (waits)
        {
            break;
        }
        isFirst = isFirst || (segment.isSet && isNew);
        place = segment.isSet ? GeneratorIn(segment.first) : place;
        if (segment.discards)
        {
            set(place, std::exchange(isFirst, false), true);
            place = generator;
        }
    }
    const RngStream wanted = WithChosenOutputs(place);
    if (!SameState(wanted, generator))
    {
        set(wanted, isFirst, false);
    }
    m_shadow = SameState(wanted, place) ? std::nullopt : std::optional(place);
    m_seen = waits ? std::nullopt : std::optional(PlaceOf(generator));
}

} // namespace ns3::rare
