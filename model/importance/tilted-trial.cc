// SPDX-License-Identifier: GPL-2.0-only

#include "tilted-trial.h"

#include "feed-survey.h"

namespace ns3::rare
{

namespace
{

/// @return log(exp(a) + exp(b))
double
LogSum(double a, double b)
{
    const auto [low, high] = std::minmax(a, b);
    return std::isinf(low) ? high : high + std::log1p(std::exp(low - high));
}

} // namespace

TiltedTrial::TiltedTrial(const StudyPlan& plan, Ledger& ledger, TrialWalker& walker)
    : m_plan(plan),
      m_tilt(*plan.tilt),
      m_ledger(ledger),
      m_walker(walker),
      m_ofQueues(m_tilt.table && m_tilt.table->top == 0),
      m_busy(walker.Probe().IsBusy())
{
    if (m_tilt.table)
    {
        m_stateTilt.emplace(*m_tilt.table, walker.Sources());
        m_busy = m_busy && !m_ofQueues;
        for (const ListedSource& listed : walker.Sources())
        {
            if (auto* onOff = dynamic_cast<OnOffAdapter*>(listed.source.get()))
            {
                m_followed.push_back(onOff);
            }
        }
    }
    for (const TiltedFeed& feed : m_tilt.feeds)
    {
        RateSource* source = m_sources.emplace_back(SourceOf(feed.key, walker.Sources())).get();
        if (auto* onOff = dynamic_cast<OnOffAdapter*>(source); onOff && !m_tilt.table)
        {
            m_followed.push_back(onOff);
        }
    }
    SelectTilt(false);
    AfterEvent();
    walker.SetWeigher(*this);
}

void
TiltedTrial::SelectTilt(bool burst)
{
    m_full = burst;
    const double part = m_tilt.fraction;
    for (std::size_t i = 0; i < m_sources.size(); ++i)
    {
        const TiltedFeed& feed = m_tilt.feeds[i];
        m_sources[i]->Tilt(
            burst ? feed.burst : WorkGain{part * feed.climb.perPacket, part * feed.climb.perByte});
    }
    const auto& sites = m_walker.Probe().Sites();
    if (!sites.empty() && sites[m_tilt.site].site.server)
    {
        ServerTilt::Set(*sites[m_tilt.site].site.server,
                        burst ? m_tilt.burstDecay : part * m_tilt.decay);
    }
}

void
TiltedTrial::Become(Phase phase)
{
    m_began = m_walker.Stepper().Now();
    Enter(phase);
    // The copies for a run of losses are several, and must differ.
    if (!m_tilt.common || phase == BURST)
    {
        m_walker.Reseed(m_ledger.random.Next());
    }
    if (m_stateTilt)
    {
        m_stateTilt->BeginNotes();
    }
}

void
TiltedTrial::BeginRun()
{
    m_walker.BeginRun(1);
    if (m_ofQueues)
    {
        m_busy = !IsLow();
        NoteStart(m_busy);
    }
}

template <typename Change>
void
TiltedTrial::Retilt(const Change& change)
{
    const std::vector<double> rates = m_tilt.common ? m_walker.WaitRates() : std::vector<double>();
    if (change())
    {
        m_tilt.common ? m_walker.StretchWaits(rates) : m_walker.RedrawWaits(m_ledger.random.Next());
    }
}

void
TiltedTrial::Enter(Phase phase)
{
    m_phase = phase;
    Retilt([phase] {
        TiltAccount::Sources().inForce = phase == CLIMB || phase == BURST;
        TiltAccount::Servers().inForce = phase == CLIMB || phase == BURST || phase == WAIT;
        return true;
    });
}

void
TiltedTrial::AfterEvent()
{
    for (OnOffAdapter* source : m_followed)
    {
        if (source->Follow() && TiltAccount::Sources().inForce)
        {
            m_walker.Redraw(*source, m_ledger.random);
        }
    }
}

double
TiltedTrial::Weight() const
{
    const double served = TiltAccount::Servers().logRatio;
    const double both = served + TiltAccount::Sources().logRatio;
    const double tilted =
        LogSum(LogSum(m_density[CLIMB], m_density[BURST]) + both, m_density[WAIT] + served);
    return std::exp(-LogSum(tilted, LogSum(m_density[ROOT], m_density[COAST])));
}

double
TiltedTrial::BaseWeight() const
{
    return m_tilt.rareBase ? Weight() : m_phase == ROOT ? 1 : 0;
}

bool
TiltedTrial::AtStart() const
{
    return m_atStart;
}

bool
TiltedTrial::AtFull() const
{
    return m_atFull;
}

bool
TiltedTrial::Step(bool counts)
{
    const EventStepper& stepper = m_walker.Stepper();
    TiltAccount& sources = TiltAccount::Sources();
    TiltAccount& servers = TiltAccount::Servers();
    const double seconds = stepper.IsEmpty() ? 0 : SecondsOf(stepper.NextTime() - stepper.Now());
    sources.logRatio -= sources.excessRate * seconds;
    servers.logRatio -= servers.excessRate * seconds;
    const bool tuning = m_phase == CLIMB && m_stateTilt && m_tilt.table->aims;
    if (tuning)
    {
        m_stateTilt->NoteTime(seconds);
    }
    bool goesOn = m_walker.Step(0, counts ? 1 : 0);
    const double served = std::exchange(servers.logRatio, 0);
    const double both = served + std::exchange(sources.logRatio, 0);
    ScaleClimbs(both);
    m_density[BURST] += both;
    m_density[WAIT] += served;

    const MeasureSpec& spec = *m_plan.measure;
    const bool low = IsLow();
    const bool wasBusy = std::exchange(m_busy, m_ofQueues ? !low : m_walker.Probe().IsBusy());
    const bool full = std::isfinite(m_tilt.full) && m_walker.Probe().Backlog() >= m_tilt.full;
    const double progress = m_walker.Probe().Progress();
    // A delay or a time is counted only when it is over.
    const bool hit =
        m_walker.Hit() || ((spec.kind == MeasureSpec::DELAY || spec.overTime) &&
                           !m_plan.grid.empty() && progress > m_plan.grid[m_plan.goal]);
    if (tuning)
    {
        const double height = m_density[CLIMB] - std::log(m_tilt.chance);
        goesOn = m_stateTilt->NoteEvent(progress, hit, height, m_ledger.elite) && goesOn;
    }
    if (low && m_tilt.minCycle >= 0)
    {
        goesOn = EndOldClimbs() && goesOn;
    }
    m_record = low ? std::min(m_record, m_density[CLIMB]) : m_record;
    if (hit || full || std::max(m_density[CLIMB], m_density[WAIT]) > m_tilt.cap)
    {
        EndClimb(hit || full);
    }
    else if (m_density[CLIMB] > m_record)
    {
        EndEarly();
    }
    // Packets that were sent under the tilt may still be on their way.
    if ((low && stepper.Now() - m_tiltEnded >= 2 * m_tilt.transit) ||
        (hit && (spec.kind == MeasureSpec::CYCLE || spec.curve == MeasureSpec::BRANCHED)))
    {
        m_density[WAIT] = m_density[COAST] = NONE;
        goesOn = goesOn && m_phase != WAIT && m_phase != COAST;
    }
    goesOn = (!m_tilt.bursts || FollowFullBuffer(full, hit)) && goesOn;

    NoteStart(!full && (m_tilt.atCycles ? !wasBusy && m_busy : m_busy || !m_ofQueues));
    return goesOn;
}

bool
TiltedTrial::IsLow() const
{
    const MeasureProbe& probe = m_walker.Probe();
    if (m_ofQueues)
    {
        return m_stateTilt->AtUsual() && probe.Progress() <= m_plan.typical;
    }
    return !probe.IsBusy() || (!m_tilt.atCycles && probe.Progress() <= m_plan.typical);
}

void
TiltedTrial::NoteStart(bool atStart)
{
    m_atStart = atStart;
    if (atStart)
    {
        m_density[CLIMB] = LogSum(m_density[CLIMB], std::log(m_tilt.chance));
    }
    if (atStart && m_tilt.minCycle > 0)
    {
        m_climbs.emplace_back(m_walker.Stepper().Now(), std::log(m_tilt.chance) - m_scale);
    }
    if (m_stateTilt && m_density[CLIMB] > NONE)
    {
        Retilt([this] {
            return m_stateTilt->Follow(m_walker.Probe().Progress()) && m_phase == CLIMB;
        });
        for (std::size_t i = 0; m_phase == CLIMB && i < m_stateTilt->Retilted().size(); ++i)
        {
            m_walker.Redraw(*m_stateTilt->Retilted()[i], m_ledger.random);
        }
    }
}

void
TiltedTrial::ScaleClimbs(double logFactor)
{
    m_density[CLIMB] += logFactor;
    m_scale = m_climbs.empty() ? 0 : m_scale + logFactor;
}

bool
TiltedTrial::EndOldClimbs()
{
    const int64_t oldest = m_walker.Stepper().Now() - m_tilt.minCycle;
    while (!m_climbs.empty() && m_climbs.front().first <= oldest)
    {
        m_climbs.pop_front();
    }
    m_density[CLIMB] = NONE;
    for (const auto& climb : m_climbs)
    {
        m_density[CLIMB] = LogSum(m_density[CLIMB], climb.second + m_scale);
    }
    return m_phase != CLIMB || m_began > oldest;
}

void
TiltedTrial::EndEarly()
{
    constexpr double EARLY_SHARE = 0.8;
    const auto remaining = [&](double height) {
        return 1 - EARLY_SHARE *
                       std::clamp((height - m_tilt.earlyFrom) / (m_tilt.earlyTo - m_tilt.earlyFrom),
                                  0.0,
                                  1.0);
    };
    const double from = std::exchange(m_record, m_density[CLIMB]);
    if (m_record <= m_tilt.earlyFrom || from >= m_tilt.earlyTo ||
        m_tilt.earlyTo <= m_tilt.earlyFrom)
    {
        return;
    }
    const double kept = remaining(m_record) / remaining(from);
    const Phase next = m_plan.measure->kind == MeasureSpec::DELAY ? WAIT : COAST;
    m_density[next] = LogSum(m_density[next], m_density[CLIMB] + std::log1p(-kept));
    ScaleClimbs(std::log(kept));
    m_tiltEnded = m_walker.Stepper().Now();
    if (m_phase == CLIMB && m_ledger.random.Uniform() >= kept)
    {
        Enter(next);
    }
}

void
TiltedTrial::EndClimb(bool hit)
{
    m_tiltEnded = m_walker.Stepper().Now();
    if (m_phase == CLIMB && hit)
    {
        Tally::Climbs& climbs = m_ledger.tally.climbs;
        climbs.hits += 1;
        const double height = m_density[CLIMB] - std::log(m_tilt.chance);
        climbs.heights += height;
        climbs.squares += height * height;
        climbs.seconds += SecondsOf(m_tiltEnded - m_began);
    }
    m_density[COAST] = LogSum(m_density[COAST], LogSum(m_density[CLIMB], m_density[WAIT]));
    m_density[CLIMB] = m_density[WAIT] = m_record = NONE;
    m_climbs.clear();
    if (m_phase == CLIMB || m_phase == WAIT)
    {
        Enter(COAST);
    }
}

bool
TiltedTrial::FollowFullBuffer(bool full, bool hit)
{
    m_atFull = full && !m_full;
    if (full != m_full)
    {
        SelectTilt(full);
    }
    const bool over = hit || !full;
    m_density[BURST] = m_atFull ? LogSum(m_density[ROOT], m_density[COAST]) + std::log(BURSTS)
                       : over   ? NONE
                                : m_density[BURST];
    return !(over && m_phase == BURST);
}

} // namespace ns3::rare
