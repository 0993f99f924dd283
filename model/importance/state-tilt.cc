// SPDX-License-Identifier: GPL-2.0-only

#include "state-tilt.h"

#include "ns3/variable-tilt.h"

namespace ns3::rare
{

namespace
{

/// Trace sink that counts packets.
void
Count(double* count, Ptr<const Packet> /* packet */)
{
    ++*count;
}

} // namespace

StateTilt::StateTilt(const TiltTable& table, const std::vector<ListedSource>& sources)
    : m_table(table),
      m_knobs(table.knobs.size()),
      m_notes(table.aims ? table.tilts.size() : 0),
      m_events(table.States())
{
    for (std::size_t i = 0; i < m_knobs.size(); ++i)
    {
        const TiltKnob& knob = table.knobs[i];
        m_knobs[i].source = knob.source ? sources.at(knob.listed).source.get() : nullptr;
        for (const std::size_t member : knob.members)
        {
            RateSource* source = sources.at(member).source.get();
            m_members.push_back({source, source->ScalableWait(true), i});
        }
        if (table.aims && (knob.source || knob.server))
        {
            (knob.source ? static_cast<Object&>(*sources[knob.listed].application) : *knob.server)
                .TraceConnectWithoutContext(knob.source ? "Tx" : "Departure",
                                            MakeBoundCallback(&Count, &m_knobs[i].amount));
        }
    }
}

std::size_t
StateTilt::StateAt(double progress) const
{
    if (m_table.top > 0)
    {
        // Layers are thinner low down, where a climb spends most of its time.
        const auto last = static_cast<double>(m_table.layers - 1);
        return progress <= 0
                   ? 0
                   : static_cast<std::size_t>(
                         std::min(1 + last * std::pow(progress / m_table.top, 0.7), last));
    }
    std::size_t state = 0;
    const auto edges = TiltTable::EDGES.begin();
    for (const QueueSite& site : m_table.sites)
    {
        state = state * m_table.layers +
                static_cast<std::size_t>(
                    std::upper_bound(edges, edges + m_table.layers - 1, site.Packets()) - edges);
    }
    return state;
}

void
StateTilt::FollowMembers(bool all)
{
    m_retilted.clear();
    for (Member& member : m_members)
    {
        const double rate = member.wait->PlainRate();
        const bool renewed =
            std::exchange(member.ends, member.wait->Ends()) != member.wait->Ends() ||
            rate != member.rate;
        member.rate = rate;
        if (rate > 0 && (all || renewed))
        {
            member.on = member.source->PresentRate() > 0;
            if (const double factor =
                    m_table.tilts[m_state * m_knobs.size() + member.knob + member.on];
                factor > 0)
            {
                member.wait->Begin(rate, rate * factor);
                m_retilted.push_back(member.source);
            }
        }
    }
}

const std::vector<RateSource*>&
StateTilt::Retilted() const
{
    return m_retilted;
}

bool
StateTilt::Follow(double progress)
{
    const std::size_t state = StateAt(progress);
    const bool moved = std::exchange(m_state, state) != state;
    FollowMembers(moved);
    if (!moved || !m_members.empty())
    {
        return false;
    }
    bool changed = false;
    for (std::size_t i = 0; i < m_knobs.size(); ++i)
    {
        const TiltKnob& knob = m_table.knobs[i];
        const double tilt = m_table.tilts[state * m_knobs.size() + i];
        // A source resets the tilt of its sizes, which come later in the table.
        if (std::exchange(m_knobs[i].tilt, tilt) == tilt && !(changed && knob.variable))
        {
            continue;
        }
        changed = true;
        knob.source   ? m_knobs[i].source->Tilt({tilt, 0})
        : knob.server ? ServerTilt::Set(*knob.server, tilt)
                      : VariableTilt::Set(*knob.variable, tilt, TiltAccount::Sources());
    }
    return changed;
}

bool
StateTilt::AtUsual() const
{
    return !m_table.wholeRuns &&
           std::equal(m_table.sites.begin(),
                      m_table.sites.end(),
                      m_table.usual.begin(),
                      [](const QueueSite& site, double usual) { return site.Packets() <= usual; });
}

void
StateTilt::BeginNotes()
{
    for (std::size_t i = 0; i < m_knobs.size(); ++i)
    {
        const auto& variable = m_table.knobs[i].variable;
        m_knobs[i].amount = 0;
        m_knobs[i].draws = variable ? VariableTilt::Draws(*variable).first : 0;
    }
}

void
StateTilt::NoteTime(double seconds)
{
    if (m_events[m_state]++ == 0)
    {
        m_states.push_back(m_state);
    }
    for (std::size_t i = 0; i < m_knobs.size(); ++i)
    {
        const TiltKnob& knob = m_table.knobs[i];
        const bool runs = knob.source || (knob.server && knob.server->GetNPackets() > 0);
        m_notes[m_state * m_knobs.size() + i].exposure += runs ? seconds : 0;
    }
    for (const Member& member : m_members)
    {
        m_notes[m_state * m_knobs.size() + member.knob + member.on].exposure +=
            member.rate * seconds;
    }
}

bool
StateTilt::NoteEvent(double progress,
                     bool hit,
                     double logRatio,
                     std::array<EliteSums, TiltTable::AIMS>& sums)
{
    for (const Member& member : m_members)
    {
        m_knobs[member.knob + member.on].amount +=
            static_cast<double>(member.wait->Ends() - member.ends);
    }
    for (std::size_t i = 0; i < m_knobs.size(); ++i)
    {
        EliteMean& note = m_notes[m_state * m_knobs.size() + i];
        note.amount += std::exchange(m_knobs[i].amount, 0);
        if (const auto& variable = m_table.knobs[i].variable)
        {
            // Of several draws in one event, the latest stands for all.
            const auto [draws, latest] = VariableTilt::Draws(*variable);
            note.Add({latest, 1},
                     static_cast<double>(draws - std::exchange(m_knobs[i].draws, draws)));
        }
    }
    const auto aims = m_table.aims.value_or(std::array<double, TiltTable::AIMS>{});
    for (; m_reached < aims.size() && (hit || progress >= aims[m_reached]); ++m_reached)
    {
        EliteSums& elite = sums[m_reached];
        const double weight = std::exp(-m_table.powers[m_reached] * logRatio);
        elite.weight += weight;
        elite.squares += weight * weight;
        elite.hitWeight += hit ? weight : 0;
        if (!hit)
        {
            elite.lowest =
                std::exchange(elite.anyMissed, true) ? std::min(elite.lowest, progress) : progress;
        }
        for (const std::size_t state : m_states)
        {
            elite.events[state].Add({weight, 1}, weight * m_events[state]);
            for (std::size_t cell = state * m_knobs.size(); cell < (state + 1) * m_knobs.size();
                 ++cell)
            {
                elite.cells[cell].Add(m_notes[cell], weight);
            }
        }
    }
    return m_reached < aims.size();
}

} // namespace ns3::rare
