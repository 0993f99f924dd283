// SPDX-License-Identifier: GPL-2.0-only

#include "measure-observer.h"

#include "forced-draws.h"
#include "path-haul.h"

#include "ns3/simulator.h"

namespace ns3::rare
{

double
TrialStep::Share() const
{
    return forced ? forced->Share() : 1;
}

double
TrialStep::Weight() const
{
    return (weigher ? weigher->Weight() : weight) * Share();
}

Observer::Observer(const TrialPlan& trialPlan,
                   Replication& counts,
                   TrialStep& step,
                   const std::vector<ListedSource>& sources)
    : plan(trialPlan),
      replication(counts),
      maySleep(!plan.measure->Traits().everyEvent),
      m_step(step)
{
    NS_ASSERT(plan.grid.size() <= (plan.byLevel ? Measure::MAX_POINTS : TrialPlan::MAX_LEVELS));
    replication.counters.points = plan.byLevel ? plan.grid.size() : 0;
    plan.measure->ApplyBuffer();
    probe = plan.measure->MakeProbe(
        {*plan.measure, *this, plan.horizon, sources, plan.secondsPerByte, plan.memory});
    Wake();
}

void
Observer::Wake()
{
    if (!std::exchange(awake, true))
    {
        m_step.awake.push_back(this);
    }
}

double
Observer::Weighted(double denominator) const
{
    return denominator > 0 ? m_step.weight * denominator * m_step.Share() *
                                 (m_step.weigher ? m_step.weigher->DenominatorWeight() : 1)
                           : m_step.weight * denominator;
}

void
Observer::NoteFind(std::size_t from, std::size_t to, double weighted)
{
    if (m_step.haul && weighted > 0 && m_step.haul->Wants(place, from, to))
    {
        m_step.finds.push_back({place, to, weighted});
    }
}

void
Observer::Enter(std::size_t bin, double amount, std::size_t from)
{
    m_step.hit = m_step.hit || bin > plan.goal;
    if (bin == 0 || m_step.weight == 0)
    {
        return;
    }
    const double weighted = amount * m_step.Weight();
    NoteFind(from, bin, weighted);
    replication.open[bin] += weighted;
    replication.openTop = std::max(replication.openTop, bin);
    m_step.hits += bin > plan.goal ? weighted : 0;
    if (plan.cycle > 0 && bin > plan.goal)
    {
        const int64_t part = plan.cycle / static_cast<int64_t>(Counters::PHASES) + 1;
        const int64_t phase = Simulator::Now().GetTimeStep() % plan.cycle / part;
        replication.counters.byPhase[static_cast<std::size_t>(phase)] += weighted;
    }
}

void
Observer::Sample(double value, double denominator)
{
    Counters& counters = replication.counters;
    const std::size_t bin = plan.IndexOf(value);
    const std::size_t region = m_step.region;
    Enter(bin, 1);
    counters.denominator += Weighted(denominator);
    if (const double weight = m_step.weight * m_step.Share(); weight > 0)
    {
        counters.lowest = counters.sampled ? std::min(counters.lowest, value) : value;
        counters.sampled = true;
        counters.stayed[std::min(bin, m_lastBin)] += weight;
        counters.regions[region].count += 1;
        counters.regions[region].weight += weight;
        counters.regions[std::min(region, m_lastRegion)].stayed += weight;
    }
    m_lastBin = bin;
    m_lastRegion = region;
}

void
Observer::Add(double floor, double value, double amount, double denominator)
{
    replication.counters.denominator += Weighted(denominator);
    const std::size_t low = plan.IndexOf(floor);
    const std::size_t high = plan.IndexOf(value);
    if (low < high && amount > 0)
    {
        Enter(high, amount, low);
        Enter(low, -amount);
    }
}

void
Observer::Sweep(double low, double high, double seconds)
{
    replication.counters.denominator += Weighted(seconds);
    double entered = 0;
    for (std::size_t bin = plan.IndexOf(high); bin > 0 && entered < seconds; --bin)
    {
        const double level = plan.grid[bin - 1];
        const double above = level <= low ? seconds : seconds * (high - level) / (high - low);
        Enter(bin, above - std::exchange(entered, above));
    }
}

void
Observer::AddAt(std::size_t point, double amount, double denominator)
{
    const bool hit = point == plan.goal && amount > 0;
    m_step.hit = m_step.hit || hit;
    if (m_step.weight == 0)
    {
        return;
    }
    replication.counters.denominators[point] += Weighted(denominator);
    const double weighted = amount > 0 ? amount * m_step.Weight() : 0;
    replication.openAt[point] += weighted;
    m_step.hits += hit ? weighted : 0;
    NoteFind(point, point + 1, hit ? weighted : 0);
}

void
Observer::Branch(std::size_t point)
{
    m_step.hit = m_step.hit || point == plan.goal;
    if (!plan.branches)
    {
        AddAt(point, 1, 0);
    }
    else if (m_step.weight > 0)
    {
        m_step.branching.push_back(point);
    }
}

void
Observer::CountBranchEvent()
{
    ++replication.counters.events;
}

void
Observer::Overshoot(double rise)
{
    replication.overshoot = std::max(replication.overshoot, rise);
}

} // namespace ns3::rare
