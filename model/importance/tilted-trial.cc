// SPDX-License-Identifier: GPL-2.0-only

#include "tilted-trial.h"

namespace ns3::rare
{

namespace
{

/// A copy that has fallen from a hit by this much in log likelihood ratio is thinned.
constexpr double FREE_FALL = 3;

/// Of each further fall, so much goes into its weight, whose first three moments then stay finite.
constexpr double THINNED_SHARE = 1.0 / 3;

/// @return log(exp(a) + exp(b))
double
LogSum(double a, double b)
{
    const auto [low, high] = std::minmax(a, b);
    return std::isinf(low) ? high : high + std::log1p(std::exp(low - high));
}

} // namespace

TiltedTrial::TiltedTrial(const ImportancePlan& plan,
                         TiltedReplication& replication,
                         Trajectory& trajectory)
    : m_plan(plan),
      m_tilt(plan.tilt),
      m_replication(replication),
      m_trajectory(trajectory),
      m_traits(plan.measure->Traits()),
      m_laws(m_tilt, trajectory),
      m_ofQueues(m_tilt.FollowsQueues()),
      m_busy(trajectory.Probe().IsBusy() && !m_ofQueues)
{
    m_laws.Select(false);
    AfterEvent();
    trajectory.SetWeigher(*this);
}

void
TiltedTrial::Become(Phase phase)
{
    m_began = m_trajectory.Stepper().Now();
    Enter(phase);
    // The copies for a run of losses are several, and must differ.
    if (!m_tilt.common || phase == BURST)
    {
        m_trajectory.Diverge(m_replication.random.Next());
    }
    m_laws.BeginNotes();
}

void
TiltedTrial::BeginRun()
{
    m_trajectory.BeginRun(1);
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
    const std::vector<double> rates =
        m_tilt.common ? m_trajectory.WaitRates() : std::vector<double>();
    if (change())
    {
        m_tilt.common ? m_trajectory.StretchWaits(rates)
                      : m_trajectory.RedrawWaits(m_replication.random.Next());
    }
}

void
TiltedTrial::Enter(Phase phase)
{
    m_phase = phase;
    Retilt([phase] {
        LikelihoodRatio::Sources().inForce = phase == CLIMB || phase == BURST;
        LikelihoodRatio::Servers().inForce = phase == CLIMB || phase == BURST || phase == WAIT;
        return true;
    });
}

void
TiltedTrial::AfterEvent()
{
    for (OnOffAdapter* source : m_laws.Followed())
    {
        if (source->Follow() && LikelihoodRatio::Sources().inForce)
        {
            m_trajectory.Redraw(*source, m_replication.random);
        }
    }
}

double
TiltedTrial::Weight() const
{
    const double served = LikelihoodRatio::Servers().logRatio;
    const double both = served + LikelihoodRatio::Sources().logRatio;
    const double tilted =
        LogSum(LogSum(m_density[CLIMB], m_density[BURST]) + both, m_density[WAIT] + served);
    return std::exp(-LogSum(tilted, LogSum(m_density[ROOT], m_density[COAST])));
}

double
TiltedTrial::DenominatorWeight() const
{
    return m_tilt.rareCycles ? Weight() : m_phase == ROOT ? 1 : 0;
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
    const EventStepper& stepper = m_trajectory.Stepper();
    LikelihoodRatio& sources = LikelihoodRatio::Sources();
    LikelihoodRatio& servers = LikelihoodRatio::Servers();
    const double seconds = stepper.IsEmpty() ? 0 : SecondsOf(stepper.NextTime() - stepper.Now());
    sources.logRatio -= sources.excessRate * seconds;
    servers.logRatio -= servers.excessRate * seconds;
    const bool tuning = m_phase == CLIMB && m_laws.IsLearning();
    if (tuning)
    {
        m_laws.NoteTime(seconds);
    }
    bool goesOn = m_trajectory.Step(counts ? 1 : 0);
    const double served = std::exchange(servers.logRatio, 0);
    const double both = served + std::exchange(sources.logRatio, 0);
    ScaleClimbs(both);
    m_density[BURST] += both;
    m_density[WAIT] += served;

    const bool low = IsLow();
    const bool wasBusy = std::exchange(m_busy, m_ofQueues ? !low : m_trajectory.Probe().IsBusy());
    const bool full = std::isfinite(m_tilt.full) && m_trajectory.Probe().Backlog() >= m_tilt.full;
    const double progress = m_trajectory.Probe().Progress();
    // A delay or a time is counted only when it is over.
    const bool hit = m_trajectory.Latest().hit || (m_traits.decidedLate && m_plan.HasGoal() &&
                                                   progress > m_plan.grid[m_plan.goal]);
    if (tuning)
    {
        const double logRatio = m_density[CLIMB] - std::log(m_tilt.chance);
        goesOn = m_laws.NoteEvent(progress, hit, logRatio, m_replication.elite) && goesOn;
    }
    if (low && m_tilt.minCycle >= 0)
    {
        goesOn = EndOldClimbs() && goesOn;
    }
    m_record = low ? std::min(m_record, m_density[CLIMB]) : m_record;
    if (hit || full || std::max(m_density[CLIMB], m_density[WAIT]) > m_tilt.cap)
    {
        EndClimb(hit || full);
        m_floor = m_tilt.slope > 0 ? progress - FREE_FALL / m_tilt.slope : NONE;
    }
    else if (m_density[CLIMB] > m_record)
    {
        EndEarly();
    }
    // Packets that were sent under the tilt may still be on their way.
    if ((low && stepper.Now() - m_tiltEnded >= 2 * m_tilt.transit) ||
        (hit && m_traits.oncePerCycle))
    {
        m_density[WAIT] = m_density[COAST] = m_floor = NONE;
        goesOn = goesOn && m_phase != WAIT && m_phase != COAST;
    }
    goesOn = (progress >= m_floor || ThinFalling(progress)) && goesOn;
    goesOn = (!m_tilt.bursts || FollowFullBuffer(full, hit)) && goesOn;

    NoteStart(!full && (m_tilt.atCycles ? !wasBusy && m_busy : m_busy || !m_ofQueues));
    return goesOn;
}

bool
TiltedTrial::ThinFalling(double progress)
{
    const double logKept =
        THINNED_SHARE * m_tilt.slope * (progress - std::exchange(m_floor, progress));
    m_density[COAST] += logKept;
    return m_phase != COAST || m_replication.random.Uniform() < std::exp(logKept);
}

bool
TiltedTrial::IsLow() const
{
    const MeasureProbe& probe = m_trajectory.Probe();
    if (m_ofQueues)
    {
        return m_laws.AtUsual() && probe.Progress() <= m_plan.typical;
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
        m_climbs.emplace_back(m_trajectory.Stepper().Now(), std::log(m_tilt.chance) - m_scale);
    }
    if (m_tilt.IsLearned() && m_density[CLIMB] > NONE)
    {
        Retilt(
            [this] { return m_laws.Follow(m_trajectory.Probe().Progress()) && m_phase == CLIMB; });
        for (std::size_t i = 0; m_phase == CLIMB && i < m_laws.Retilted().size(); ++i)
        {
            m_trajectory.Redraw(*m_laws.Retilted()[i], m_replication.random);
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
    const int64_t oldest = m_trajectory.Stepper().Now() - m_tilt.minCycle;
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
    const auto remaining = [&](double logRatio) {
        return 1 - EARLY_SHARE * std::clamp((logRatio - m_tilt.earlyFrom) /
                                                (m_tilt.earlyTo - m_tilt.earlyFrom),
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
    const Phase next = m_traits.isAge ? WAIT : COAST;
    m_density[next] = LogSum(m_density[next], m_density[CLIMB] + std::log1p(-kept));
    ScaleClimbs(std::log(kept));
    m_tiltEnded = m_trajectory.Stepper().Now();
    if (m_phase == CLIMB && m_replication.random.Uniform() >= kept)
    {
        Enter(next);
    }
}

void
TiltedTrial::EndClimb(bool hit)
{
    m_tiltEnded = m_trajectory.Stepper().Now();
    if (m_phase == CLIMB && hit)
    {
        Counters::Climbs& climbs = m_replication.counters.climbs;
        climbs.hits += 1;
        const double logRatio = m_density[CLIMB] - std::log(m_tilt.chance);
        climbs.logRatios += logRatio;
        climbs.logRatioSquares += logRatio * logRatio;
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
        m_full = full;
        m_laws.Select(full);
    }
    const bool over = hit || !full;
    m_density[BURST] = m_atFull ? LogSum(m_density[ROOT], m_density[COAST]) + std::log(BURSTS)
                       : over   ? NONE
                                : m_density[BURST];
    return !(over && m_phase == BURST);
}

} // namespace ns3::rare
