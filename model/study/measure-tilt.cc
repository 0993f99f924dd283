// SPDX-License-Identifier: GPL-2.0-only

// How a MeasureStudy gets its tilt.

#include "measure-study.h"

#include "ns3/cross-entropy-tuner.h"
#include "ns3/tilt-fitness.h"
#include "ns3/tilt-tuner.h"

namespace ns3::rare
{

bool
MeasureStudy::PrepareTilt()
{
    if (!NeedsDistribution() && !HasWork())
    {
        return false;
    }
    ListGrid();
    if (m_settings.tiltFrom == RareEvent::CROSS_ENTROPY ||
        (MayLearnTilt() && m_spec.kind == MeasureSpec::EVENT))
    {
        return PrepareLearnedTilt();
    }
    m_obstacle = FindTilt(m_plan, m_capacity, m_runner);
    double top = m_plan.grid.empty() ? 0 : m_plan.grid[m_plan.goal];
    if (m_settings.method == RareEvent::AUTO && !m_obstacle)
    {
        const std::string unfit =
            !MayLearnTilt() && m_plan.tilt->HasRival(NeedsDistribution() ? 0 : top)
                ? "two queues of the path are about as likely to cause the event"
                : TrafficBeyondTilt(m_plan);
        if (!unfit.empty())
        {
            m_obstacle = {UNFIT, unfit};
            return false;
        }
    }
    // A random server that the tilted packets pass may help to cause the event.
    if (const auto& tilt = m_plan.tilt; tilt && !m_runner.Stop() && MayLearnTilt() &&
                                        ((!m_obstacle && tilt->HasRival(top)) ||
                                         (tilt->transit > 0 && HasRandomServerElsewhere(m_plan))))
    {
        return PrepareLearnedTilt();
    }
    if (!m_obstacle && NeedsDistribution())
    {
        if (const auto found = FindTiltedLevel(m_plan, DistributionAim(), m_runner))
        {
            SpanGrid(found->level, found->bounded);
            top = std::max(top, found->level);
        }
    }
    if (!m_obstacle && !m_runner.Stop())
    {
        m_plan.goal = std::min(IndexOf({top, true, std::nullopt}), m_plan.grid.size() - 1);
        if (const auto tuned = TuneTilt(m_plan, m_settings, m_runner))
        {
            RuleOutRows(*tuned);
            m_obstacle = tuned->reached == 0 ? std::optional(tuned->obstacle) : std::nullopt;
        }
    }
    m_obstacle = m_obstacle ? m_obstacle : m_runner.Stop();
    return HasWork();
}

void
MeasureStudy::LearnTiltIfHopeless()
{
    if (!m_plan.tilt || m_plan.tilt->table || !MayLearnTilt() || m_runner.Stop() ||
        !m_results->IsHopeless() || WorstError() <= m_settings.precision)
    {
        return;
    }
    Attempt byTheory{m_plan, m_rows, std::nullopt, std::move(m_results)};
    if (PrepareLearnedTilt())
    {
        Replicate();
    }
    else
    {
        Exchange(byTheory); // The untrusted results stand.
    }
}

bool
MeasureStudy::MayLearnTilt() const
{
    return m_settings.tiltFrom != RareEvent::THEORY && !NeedsDistribution() &&
           m_plan.grid.size() <= MeasureSpec::MAX_POINTS && m_spec.kind != MeasureSpec::BURST &&
           (m_spec.kind != MeasureSpec::DELAY || m_settings.tiltFrom == RareEvent::CROSS_ENTROPY);
}

bool
MeasureStudy::PrepareLearnedTilt()
{
    if (!MayLearnTilt())
    {
        Refuse("TiltFrom 'cross-entropy' cannot serve the measure ",
               m_spec.name,
               "; it needs at most 32 levels that are given, and no quantile or consecutive loss");
    }
    m_plan.branches = false;
    m_obstacle = LearnTilt(m_plan, m_settings, m_runner);
    return HasWork();
}

} // namespace ns3::rare
