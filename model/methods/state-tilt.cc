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
        if (table.aims && !knob.variable)
        {
            (knob.source ? static_cast<Object&>(*sources[knob.listed].application) : *knob.server)
                .TraceConnectWithoutContext(knob.source ? "Tx" : "Departure",
                                            MakeBoundCallback(&Count, &m_knobs[i].amount));
        }
    }
}

bool
StateTilt::Follow()
{
    std::size_t state = 0;
    const auto edges = TiltTable::EDGES.begin();
    for (const QueueSite& site : m_table.sites)
    {
        state = state * m_table.layers +
                static_cast<std::size_t>(
                    std::upper_bound(edges, edges + m_table.layers - 1, site.Packets()) - edges);
    }
    if (std::exchange(m_state, state) == state)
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
}

bool
StateTilt::NoteEvent(double progress,
                     bool hit,
                     double logRatio,
                     std::array<EliteSums, TiltTable::AIMS>& sums)
{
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
        const double weight = std::exp(-logRatio);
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
            elite.events[state][0] += weight * m_events[state];
            elite.events[state][1] += weight * weight * m_events[state];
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
