// SPDX-License-Identifier: GPL-2.0-only

#include "published-counter.h"

#include "byte-fifo.h"

#include <algorithm>
#include <cmath>

namespace ns3::rare
{

PublishedCounter::PublishedCounter(double theta, double largest)
    : m_theta(theta),
      m_top(90 / theta),
      m_shift(std::max(std::ilogb((m_top + largest) / BINS) + 1, 0)),
      m_extents(BINS + 1)
{
}

void
PublishedCounter::Enqueue(uint32_t size, bool idle)
{
    if (m_length > 0 || idle)
    {
        m_length += size;
    }
}

void
PublishedCounter::Dequeue(uint32_t size)
{
    if (m_length == 0)
    {
        return;
    }
    SlowService& slow = size < m_small.size() ? m_small[size] : m_large[size];
    if (slow.threshold == 0)
    {
        slow.threshold = std::exp(size * m_theta);
    }
    slow.count = (slow.cycle == m_cycles ? slow.count : 0) + 1;
    slow.cycle = m_cycles;
    if (slow.count >= slow.threshold)
    {
        m_length -= size;
        slow.count -= slow.threshold;
    }

    m_samples.push_back({m_length, m_largest.size() == SAMPLES ? m_largest.front() : 0});
    // Q* mostly rises, so its place is near the end.
    m_largest.insert(std::find_if(m_largest.rbegin(),
                                  m_largest.rend(),
                                  [this](uint64_t other) { return other <= m_length; })
                         .base(),
                     m_length);
    if (m_largest.size() > SAMPLES)
    {
        m_largest.erase(m_largest.begin());
    }
    const bool aborted =
        m_largest.size() == SAMPLES && static_cast<double>(m_largest.front()) > m_top;
    if (m_length == 0 || aborted || m_samples.size() == ByteFifo::MAX_PACKETS)
    {
        CloseCycle();
    }
}

void
PublishedCounter::CloseCycle()
{
    // Later cycles are dealt out in runs, so that one batch at a time fills the processor's cache.
    std::vector<Bin>& bins = m_batches[(m_cycles < 1024 ? m_cycles : m_cycles / 64) % BATCHES];
    ++m_cycles;
    bins.resize(BINS + 1);
    for (const Sample& sample : m_samples)
    {
        const double weight = std::exp(-m_theta * static_cast<double>(sample.length));
        const std::size_t reached = BinOf(sample.length);
        const std::size_t cutoff = BinOf(sample.cutoff);
        bins[reached].reached += weight;
        bins[cutoff].aborted += weight;
        bins[std::min(reached, cutoff)].both += weight;
        m_extents[reached].Add(sample.length);
    }
    m_samples.clear();
    m_largest.clear();
    m_length = 0;
}

std::size_t
PublishedCounter::BinOf(uint64_t value) const
{
    return std::min<uint64_t>((value + (uint64_t{1} << m_shift) - 1) >> m_shift, BINS);
}

uint64_t
PublishedCounter::Cycles() const
{
    return m_cycles;
}

std::optional<LogEstimate>
PublishedCounter::Tail(double level) const
{
    if (m_cycles < BATCHES || level > m_top)
    {
        return std::nullopt;
    }
    std::vector<double> hits(BATCHES);
    std::vector<double> lengths(BATCHES);
    for (std::size_t batch = 0; batch < BATCHES; ++batch)
    {
        // From the top down, so that small weights are not lost in large ones.
        for (std::size_t i = BINS + 1; i-- > 0;)
        {
            const Bin& bin = m_batches[batch][i];
            const double above = m_extents[i].ShareAbove(level);
            hits[batch] += above * (bin.reached - bin.both);
            lengths[batch] += (1 - above) * bin.aborted;
        }
        if (!(hits[batch] > 0 && lengths[batch] > 0))
        {
            return std::nullopt;
        }
    }
    return RatioOfBatches(hits, lengths);
}

} // namespace ns3::rare
