// SPDX-License-Identifier: GPL-2.0-only

#include "token-debt.h"

namespace ns3::rare
{
namespace
{

constexpr double FULL_PERCENT = 100; //!< The progress at which a flow's packet is dropped

} // namespace

double
TokenDebt::SummitOf(const TrialPlan& plan, std::optional<double> capacity)
{
    const Measure& measure = *plan.measure;
    if (measure.unit == Measure::PERCENT)
    {
        return FULL_PERCENT;
    }
    const bool hasLevel = plan.HasGoal() && !measure.Traits().reweights &&
                          (measure.Traits().isAge || plan.grid[plan.goal] > Measure::ONLY_LEVEL);
    return hasLevel ? plan.grid[plan.goal] : capacity.value_or(0);
}

TokenDebt::TokenDebt(const TrialPlan& plan, const MeasureProbe& probe, double summit)
    : m_unit(plan.measure->unit),
      m_probe(probe),
      m_summit(summit),
      m_any(HasTokenBucket(plan.measure->Traits().endToEnd ? QueueAdapter::All() : probe.Path()))
{
}

double
TokenDebt::DepthOf(const TokenBucket& bucket) const
{
    switch (m_unit)
    {
    case Measure::PACKETS:
        return bucket.Packets();
    case Measure::BYTES:
        return bucket.Bytes();
    case Measure::SECONDS:
        return bucket.Seconds();
    case Measure::PERCENT:
        return bucket.queue->Capacity()
                   ? FULL_PERCENT * bucket.Packets() / bucket.queue->Capacity().value_or(1)
                   : FULL_PERCENT;
    default:
        return 0;
    }
}

void
TokenDebt::Follow()
{
    // The path and the packets' size show only in the run, and then hardly change.
    if (++m_events; (m_events & (m_events - 1)) == 0)
    {
        m_buckets.clear();
        for (const TokenBucket& bucket : TokenBucket::In(m_probe.Path()))
        {
            m_buckets.emplace_back(bucket, DepthOf(bucket));
        }
    }
    const double progress = m_probe.Progress();
    m_lift = 0;
    for (const auto& [bucket, depth] : m_buckets)
    {
        if (depth > 0)
        {
            const double summit = m_summit > 0 ? m_summit : depth;
            const double gone = (progress + bucket.Spent() * depth) / (summit + depth);
            m_lift = std::max(m_lift, summit * gone - progress);
        }
    }
}

} // namespace ns3::rare
