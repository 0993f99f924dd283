// SPDX-License-Identifier: GPL-2.0-only

#include "study-round.h"

#include "ns3/sums-estimate.h"

namespace ns3::rare
{
namespace
{

constexpr std::size_t MOST_BATCHES = 256; //!< More would make the bootstrap no better

/// Add one batch to another.
void
AddBatch(Round::Batch& batch, const Round::Batch& other)
{
    batch.events += other.events;
    for (const auto field : {&Round::Batch::numerators, &Round::Batch::denominators})
    {
        std::vector<double>& sums = batch.*field;
        const std::vector<double>& more = other.*field;
        sums.resize(std::max(sums.size(), more.size()));
        std::transform(more.begin(), more.end(), sums.begin(), sums.begin(), std::plus<>());
    }
}

} // namespace

const Round::Estimator Round::PLAIN{"plain", "Counted in independent repeats of the simulation."};

Round::Round(const Estimator& what, const TrialPlan& plan, bool fresh)
    : estimator(what),
      grid(plan.grid),
      weights(grid.size(), 1),
      forces(!plan.forcing.bands.empty()),
      m_fresh(fresh),
      m_ownDenominators(plan.measure && plan.measure->Traits().byPoint &&
                        !plan.measure->Traits().branches),
      m_total(std::make_unique<Counters>()),
      m_sums(grid.size())
{
}

void
Round::Add(const Counters& counters, uint64_t events)
{
    const uint64_t before = m_total->events;
    m_total->Add(counters);
    m_total->events = before + events;
    Batch batch{static_cast<double>(events), {}, {counters.denominator}};
    if (m_ownDenominators)
    {
        batch.denominators.assign(counters.denominators.begin(),
                                  counters.denominators.begin() + grid.size());
    }
    for (std::size_t i = 0; i < grid.size(); ++i)
    {
        const Contributions& parts = counters.above[i];
        const double top = parts.sum;
        const double bottom = batch.denominators[m_ownDenominators ? i : 0];
        AddSums(m_sums[i],
                {1,
                 top,
                 bottom,
                 top * top,
                 top * bottom,
                 bottom * bottom,
                 m_fresh ? 0 : counters.climbs.count,
                 m_fresh ? top * top : parts.squares,
                 m_fresh ? top : parts.largest});
        if (top != 0)
        {
            batch.numerators.resize(i + 1);
            batch.numerators[i] = top;
        }
    }
    if (m_count == MOST_BATCHES * m_batchSize)
    {
        for (std::size_t i = 1; i < MOST_BATCHES; ++i)
        {
            AddBatch(m_batches[i / 2], std::exchange(m_batches[i], {}));
        }
        m_batches.resize(MOST_BATCHES / 2);
        m_batchSize *= 2;
    }
    m_batches.resize(m_count++ / m_batchSize + 1);
    AddBatch(m_batches.back(), batch);
}

void
Round::Clear()
{
    m_total = std::make_unique<Counters>();
    m_sums.assign(grid.size(), {});
    m_batches.clear();
    m_batchSize = 1;
    m_count = 0;
}

std::optional<std::size_t>
Round::Find(double level) const
{
    const auto found = std::lower_bound(grid.begin(), grid.end(), level);
    return m_count > 0 && found != grid.end() && *found == level
               ? std::optional<std::size_t>(found - grid.begin())
               : std::nullopt;
}

} // namespace ns3::rare
