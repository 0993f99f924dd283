// SPDX-License-Identifier: GPL-2.0-only

#include "backlog-history.h"

#include <cmath>
#include <numeric>

namespace ns3::rare
{

BacklogHistory::Peaks&
BacklogHistory::Peaks::operator+=(const Peaks& other)
{
    count += other.count;
    sum += other.sum;
    squares += other.squares;
    return *this;
}

void
BacklogHistory::StartBatch()
{
    constexpr std::size_t MAX_BATCHES = 32;
    if (m_batches.size() == MAX_BATCHES)
    {
        const auto add = [](auto& sums, const auto& values) {
            for (std::size_t bin = values.size(); bin-- > 0;)
            {
                Grown(sums, bin) += values[bin];
            }
        };
        std::vector<Batch> merged(MAX_BATCHES / 2);
        for (std::size_t i = 0; i < MAX_BATCHES; ++i)
        {
            merged[i / 2].samples += m_batches[i].samples;
            add(merged[i / 2].counts, m_batches[i].counts);
            add(merged[i / 2].peaks, m_batches[i].peaks);
        }
        m_batches = std::move(merged);
        m_batchSamples *= 2;
    }
    m_batches.emplace_back();
}

void
BacklogHistory::ClosePeriod()
{
    const auto peak = static_cast<double>(m_periodWork);
    Grown(m_batches.back().peaks, BinOf(m_periodWork) / PEAK_GROUP) += {1, peak, peak * peak};
    if (m_periodBacklog > 0)
    {
        ++Grown(m_periods, BinOf(m_periodBacklog));
    }
    m_periodWork = 0;
    m_periodBacklog = 0;
}

std::vector<double>
BacklogHistory::Hits(double level) const
{
    const std::size_t first = BinOf(static_cast<uint64_t>(level) + 1);
    std::vector<double> hits;
    for (const Batch& batch : m_batches)
    {
        double sum = 0;
        for (std::size_t bin = first; bin < batch.counts.size(); ++bin)
        {
            sum += static_cast<double>(batch.counts[bin]) *
                   (bin == first ? m_extents[bin].ShareAbove(level) : 1);
        }
        hits.push_back(sum);
    }
    return hits;
}

std::optional<LogEstimate>
BacklogHistory::Share(double level, bool discrete) const
{
    const std::vector<double> hits = Hits(level);
    const double total = std::accumulate(hits.begin(), hits.end(), 0.0);
    if (total == 0 || hits.size() < 2)
    {
        return std::nullopt;
    }
    const std::size_t cut = BinOf(static_cast<uint64_t>(level) + 1);
    std::vector<double> samples;
    double cutShare = 0;
    for (const Batch& batch : m_batches)
    {
        samples.push_back(static_cast<double>(batch.samples));
        cutShare += cut < batch.counts.size() ? static_cast<double>(batch.counts[cut]) / total : 0;
    }
    LogEstimate share = RatioOfBatches(hits, samples);
    if (discrete)
    {
        share.logVariance += cutShare * cutShare * m_extents[cut].ShareVariance(level);
    }
    return share;
}

double
BacklogHistory::LevelReachedBy(uint64_t periods) const
{
    uint64_t reached = 0;
    for (std::size_t bin = m_periods.size(); bin-- > 0;)
    {
        reached += m_periods[bin];
        if (reached >= periods)
        {
            return EdgeOf(bin) + 1;
        }
    }
    return 0;
}

uint64_t
BacklogHistory::PeriodsAbove(double level) const
{
    const std::size_t first = std::min(BinOf(static_cast<uint64_t>(level) + 1), m_periods.size());
    return std::accumulate(m_periods.begin() + static_cast<std::ptrdiff_t>(first),
                           m_periods.end(),
                           uint64_t{0});
}

const std::vector<BacklogHistory::Batch>&
BacklogHistory::Batches() const
{
    return m_batches;
}

uint64_t
BacklogHistory::HighestWork() const
{
    return m_highestWork;
}

uint64_t
BacklogHistory::LongestPeriod() const
{
    return m_longestPeriod;
}

double
BacklogHistory::EdgeOf(std::size_t bin)
{
    const std::size_t shift = std::max<std::size_t>(bin >> OCTAVE_BITS, 1) - 1;
    return std::ldexp(static_cast<double>(bin - (shift << OCTAVE_BITS)), static_cast<int>(shift));
}

} // namespace ns3::rare
