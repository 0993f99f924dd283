// SPDX-License-Identifier: GPL-2.0-only

#include "forcing-tuner.h"

namespace ns3::rare
{
namespace
{

/// Where forced draws hit, thresholds still go down to this multiple of the hits' chance, so that
/// ordinary build-up is seen if it adds a few percent. If it does, or hits come in bursts, they go
/// up to ten times as far.
constexpr double BUILD_UP_MARGIN = 300;

constexpr double STATES_OF_A_TAIL = 30; //!< Correlated states of a pilot that it takes to show one
constexpr double DEEPER = 7;            //!< The factor of one threshold

} // namespace

ForcingTuner::ForcingTuner(const Causes* causes)
    : ForcingEffort(causes, EFFORT)
{
}

void
ForcingTuner::NoteStep(const RestartPlan& plan, const Counters& counters, const PilotStates& states)
{
    if (plan.forcing.bands.empty())
    {
        return;
    }
    Note(plan, counters);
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
    const double hits = plan.HasGoal() ? counters.above[plan.goal].sum : 0;
    buildUpTail = hits > 0 ? margin * hits / (Hit() * weight * plan.stride) : 1;
}

double
ForcingTuner::Hit() const
{
    return m_causes->hit;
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

} // namespace ns3::rare
