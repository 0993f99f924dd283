// SPDX-License-Identifier: GPL-2.0-only

#include "forcing-effort.h"

namespace ns3::rare
{
namespace
{

/// The share of the effort that stays, however little the copies add
constexpr double LEAST_EFFORT = 0.1;

} // namespace

ForcingEffort::ForcingEffort(const Causes* causes, double effort)
    : m_causes(causes),
      m_effort(effort)
{
}

bool
ForcingEffort::Forces() const
{
    return m_causes && !m_causes->FirstFor(Causes::ALL).empty();
}

ForcingPlan
ForcingEffort::Plan() const
{
    return m_causes ? m_causes->PlanFor(Causes::ALL, m_seen, m_effort) : ForcingPlan();
}

void
ForcingEffort::Note(const TrialPlan& plan, const Counters& counters)
{
    double forced = 0;
    for (std::size_t i = 0; i < m_seen.causes.size(); ++i)
    {
        // The costs change with the thresholds, which prolong an episode.
        const auto [copies, events, hits] = counters.causes[i];
        m_seen.causes[i] = {copies, events, m_seen.causes[i].hits + hits};
        forced += events;
    }
    m_seen.level = plan.HasGoal() ? plan.grid[plan.goal] : 0;
    m_seen.hits += plan.HasGoal() ? counters.above[plan.goal].sum : 0;
    m_seen.denominator += counters.denominator;
    // More copies are each split less, so their retrials cost the same however many there are.
    const double others = static_cast<double>(counters.events + counters.packets) - forced;
    const double wanted = std::min(LEAST_EFFORT + ForcedShare(), 1.0) * others;
    m_effort *= std::clamp(wanted / (forced + 1), 0.25, 3.0);
}

void
ForcingEffort::Forget()
{
    m_seen = {};
}

double
ForcingEffort::ForcedShare() const
{
    double forced = 0;
    for (const Counters::Cause& cause : m_seen.causes)
    {
        forced += cause.hits;
    }
    return m_seen.hits > 0 ? std::clamp(forced / m_seen.hits, 0.0, 1.0) : 1;
}

} // namespace ns3::rare
