// SPDX-License-Identifier: GPL-2.0-only

#ifndef TUNING_ROUND_H
#define TUNING_ROUND_H

#include "importance-plan.h"

#include "ns3/study-runner.h"

namespace ns3::rare
{

/// The trials of one round of cross-entropy tuning.
struct TuningRound
{
    /**
     * @param enough effective trials
     * @return the highest aim that has so many, or else the first
     */
    std::size_t Highest(double enough) const
    {
        std::size_t aim = elite.size() - 1;
        while (aim > 0 && elite[aim].Effective() < enough)
        {
            --aim;
        }
        return aim;
    }

    double trials{0};                               //!< That were run
    double starts{0};                               //!< Places where a trial might have started
    double length{0};                               //!< Of all replications
    std::array<EliteSums, TiltTable::AIMS> elite{}; //!< By aim
};

/**
 * Run replications that grow, two at least.
 * @param plan one with a table that has aims
 * @param runner runs them
 * @param wantsMore whether the round goes on
 * @return the round; null if the runner was stopped
 */
inline std::unique_ptr<TuningRound>
RunRound(const ImportancePlan& plan,
         StudyRunner& runner,
         const std::function<bool(const TuningRound&)>& wantsMore)
{
    auto round = std::make_unique<TuningRound>();
    const auto lengthOf = [](uint64_t number) { return static_cast<double>(1U << number / 2); };
    // In pairs, so that no worker starts what will not be wanted.
    for (uint64_t first = 0; first < 16 && (first == 0 || wantsMore(*round)); first += 2)
    {
        const double length = lengthOf(first);
        const auto take = [&](const TiltedReplication& replication) {
            round->trials += replication.counters.climbs.count;
            round->starts += replication.counters.climbs.starts;
            round->length += plan.length * length;
            for (std::size_t aim = 0; aim < TiltTable::AIMS; ++aim)
            {
                round->elite[aim].Add(replication.elite[aim], *plan.tilt.table);
            }
            return true;
        };
        if (!runner.Run(plan, 2, take, length))
        {
            return nullptr;
        }
    }
    return round;
}

} // namespace ns3::rare

#endif // TUNING_ROUND_H
