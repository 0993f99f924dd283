// SPDX-License-Identifier: GPL-2.0-only

#include "forcing-tuner.h"

namespace ns3::rare
{
namespace
{

/// The share of the effort that stays, however little the copies add
constexpr double LEAST_EFFORT = 0.1;

/// Where forced draws hit, thresholds still go down to this multiple of the hits' chance, so that
/// ordinary build-up is seen if it adds a few percent. If it does, or hits come in bursts, they go
/// up to ten times as far.
constexpr double BUILD_UP_MARGIN = 300;

constexpr double STATES_OF_A_TAIL = 30; //!< Correlated states of a pilot that it takes to show one
constexpr double DEEPER = 7;            //!< The factor of one threshold

} // namespace

ForcingTuner::ForcingTuner(const Causes* causes)
    : m_causes(causes)
{
}

ForcingPlan
ForcingTuner::Plan() const
{
    return m_causes ? m_causes->PlanFor(Causes::ALL, m_seen, m_effort) : ForcingPlan();
}

void
ForcingTuner::Note(const RestartPlan& plan, const Counters& counters, const PilotStates& states)
{
    if (plan.forcing.bands.empty())
    {
        return;
    }
    double forced = 0;
    for (std::size_t i = 0; i < m_seen.causes.size(); ++i)
    {
        // The costs change with the thresholds, which prolong an episode.
        const auto [copies, events, hits] = counters.causes[i];
        m_seen.causes[i] = {copies, events, m_seen.causes[i].hits + hits};
        forced += events;
    }
    const double hits = plan.HasGoal() ? counters.above[plan.goal].sum : 0;
    m_seen.level = plan.HasGoal() ? plan.grid[plan.goal] : 0;
    m_seen.hits += hits;
    m_seen.denominator += counters.denominator;
    // More copies are each split less, so their retrials cost the same however many there are.
    const double others = static_cast<double>(counters.events + counters.packets) - forced;
    const double wanted = std::min(LEAST_EFFORT + ForcedShare(), 1.0) * others;
    m_effort *= std::clamp(wanted / (forced + 1), 0.25, 3.0);

    const double weight = states.Weight();
    resolution = std::min(STATES_OF_A_TAIL / (weight * plan.thresholds.cumulative.back()), 0.5);
    deeper = resolution * DEEPER < m_finest;
    m_finest = std::min(m_finest, resolution);

    double burst = 1;
    for (const Causes::Band& band : m_causes->bands)
    {
        burst = std::max(burst,
                         band.reach == Causes::Band::FOLLOWED ? band.counted.At(m_seen.level) : 0);
    }
    const double margin =
        BUILD_UP_MARGIN * std::max(std::min(1 - 5 * (1 - ForcedShare()), 1 / burst), 0.1);
    buildUpTail = hits > 0 ? margin * hits / (weight * plan.stride) : 1;
}

bool
ForcingTuner::Forces() const
{
    return m_causes && !m_causes->FirstFor(Causes::ALL).empty();
}

void
ForcingTuner::Forget()
{
    m_seen = {};
}

Tail
ForcingTuner::Resolved(Tail points) const
{
    for (auto& point : points)
    {
        point.tail = std::max(point.tail, resolution);
    }
    return points;
}

double
ForcingTuner::ForcedShare() const
{
    double forced = 0;
    for (const Counters::Cause& cause : m_seen.causes)
    {
        forced += cause.hits;
    }
    return m_seen.hits > 0 ? std::clamp(forced / m_seen.hits, 0.0, 1.0) : 1;
}

} // namespace ns3::rare
