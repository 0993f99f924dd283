// SPDX-License-Identifier: GPL-2.0-only

#include "tilted-laws.h"

#include "source-survey.h"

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

TiltedLaws::TiltedLaws(const ChangeOfMeasure& tilt, const Trajectory& trajectory)
    : m_tilt(tilt),
      m_table(tilt.table.value_or(TiltTable())),
      m_parameters(m_table.parameters.size()),
      m_notes(m_table.aims ? m_table.tilts.size() : 0),
      m_events(m_table.States())
{
    const std::vector<ListedSource>& sources = trajectory.Sources();
    const auto& queues = trajectory.Probe().Queues();
    m_server = queues.empty() ? nullptr : queues[tilt.queue].queue->server;
    const auto follow = [this](RateSource* source) {
        if (auto* onOff = dynamic_cast<OnOffAdapter*>(source))
        {
            m_followed.push_back(onOff);
        }
    };
    for (const TiltedSource& tilted : tilt.sources)
    {
        m_sources.push_back(SourceOf(tilted.key, sources));
        follow(tilt.IsLearned() ? nullptr : m_sources.back().get());
    }
    for (const ListedSource& listed : sources)
    {
        follow(tilt.IsLearned() ? listed.source.get() : nullptr);
    }
    for (std::size_t i = 0; i < m_parameters.size(); ++i)
    {
        const TiltedParameter& parameter = m_table.parameters[i];
        m_parameters[i].source =
            parameter.source ? sources.at(parameter.listed).source.get() : nullptr;
        for (const std::size_t member : parameter.members)
        {
            RateSource* source = sources.at(member).source.get();
            m_members.push_back({source, source->ScalableWait(true), i});
        }
        if (m_table.aims && (parameter.source || parameter.server))
        {
            (parameter.source ? static_cast<Object&>(*sources[parameter.listed].application)
                              : *parameter.server)
                .TraceConnectWithoutContext(parameter.source ? "Tx" : "Departure",
                                            MakeBoundCallback(&Count, &m_parameters[i].amount));
        }
    }
}

void
TiltedLaws::Select(bool burst)
{
    const double part = m_tilt.fraction;
    for (std::size_t i = 0; i < m_sources.size(); ++i)
    {
        if (const TiltedSource& tilted = m_tilt.sources[i]; m_sources[i])
        {
            m_sources[i]->Tilt(
                burst ? tilted.burst
                      : WorkTheta{part * tilted.climb.perPacket, part * tilted.climb.perByte});
        }
    }
    if (m_server)
    {
        ServerTilt::Set(*m_server, burst ? m_tilt.burstDecay : part * m_tilt.decay);
    }
}

std::size_t
TiltedLaws::StateAt(double progress) const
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
    for (const QueuePtr& queue : m_table.queues)
    {
        state = state * m_table.layers +
                static_cast<std::size_t>(
                    std::upper_bound(edges, edges + m_table.layers - 1, queue->Packets()) - edges);
    }
    return state;
}

void
TiltedLaws::FollowMembers(bool all)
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
                    m_table.tilts[m_state * m_parameters.size() + member.parameter + member.on];
                factor > 0)
            {
                member.wait->Begin(rate, rate * factor);
                m_retilted.push_back(member.source);
            }
        }
    }
}

const std::vector<RateSource*>&
TiltedLaws::Retilted() const
{
    return m_retilted;
}

bool
TiltedLaws::Follow(double progress)
{
    const std::size_t state = StateAt(progress);
    const bool moved = std::exchange(m_state, state) != state;
    FollowMembers(moved);
    if (!moved || !m_members.empty())
    {
        return false;
    }
    bool changed = false;
    for (std::size_t i = 0; i < m_parameters.size(); ++i)
    {
        const TiltedParameter& parameter = m_table.parameters[i];
        const double tilt = m_table.tilts[state * m_parameters.size() + i];
        // A source resets the tilt of its sizes, which come later in the table.
        if (std::exchange(m_parameters[i].tilt, tilt) == tilt && !(changed && parameter.variable))
        {
            continue;
        }
        changed = true;
        parameter.source ? m_parameters[i].source->Tilt({tilt, 0})
        : parameter.server
            ? ServerTilt::Set(*parameter.server, tilt)
            : VariableTilt::Set(*parameter.variable, tilt, LikelihoodRatio::Sources());
    }
    return changed;
}

bool
TiltedLaws::AtUsual() const
{
    return !m_table.wholeRuns && std::equal(m_table.queues.begin(),
                                            m_table.queues.end(),
                                            m_table.usual.begin(),
                                            [](const QueuePtr& queue, double usual) {
                                                return queue->Packets() <= usual;
                                            });
}

void
TiltedLaws::BeginNotes()
{
    for (std::size_t i = 0; i < m_parameters.size(); ++i)
    {
        const auto& variable = m_table.parameters[i].variable;
        m_parameters[i].amount = 0;
        m_parameters[i].draws = variable ? VariableTilt::Draws(*variable).first : 0;
    }
}

void
TiltedLaws::NoteTime(double seconds)
{
    if (m_events[m_state]++ == 0)
    {
        m_states.push_back(m_state);
    }
    for (std::size_t i = 0; i < m_parameters.size(); ++i)
    {
        const TiltedParameter& parameter = m_table.parameters[i];
        const bool runs =
            parameter.source || (parameter.server && parameter.server->GetNPackets() > 0);
        m_notes[m_state * m_parameters.size() + i].exposure += runs ? seconds : 0;
    }
    for (const Member& member : m_members)
    {
        m_notes[m_state * m_parameters.size() + member.parameter + member.on].exposure +=
            member.rate * seconds;
    }
}

bool
TiltedLaws::NoteEvent(double progress,
                      bool hit,
                      double logRatio,
                      std::array<EliteSums, TiltTable::AIMS>& sums)
{
    for (const Member& member : m_members)
    {
        m_parameters[member.parameter + member.on].amount +=
            static_cast<double>(member.wait->Ends() - member.ends);
    }
    for (std::size_t i = 0; i < m_parameters.size(); ++i)
    {
        EliteMean& note = m_notes[m_state * m_parameters.size() + i];
        note.amount += std::exchange(m_parameters[i].amount, 0);
        if (const auto& variable = m_table.parameters[i].variable)
        {
            // Of several draws in one event, the latest stands for all.
            const auto [draws, latest] = VariableTilt::Draws(*variable);
            note.Add({latest, 1},
                     static_cast<double>(draws - std::exchange(m_parameters[i].draws, draws)));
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
            for (std::size_t cell = state * m_parameters.size();
                 cell < (state + 1) * m_parameters.size();
                 ++cell)
            {
                elite.cells[cell].Add(m_notes[cell], weight);
            }
        }
    }
    return m_reached < aims.size();
}

} // namespace ns3::rare
