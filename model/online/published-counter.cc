// SPDX-License-Identifier: GPL-2.0-only

#include "published-counter.h"

#include "byte-fifo.h"

#include <cmath>

namespace ns3::rare
{

PublishedCounter::PublishedCounter(double theta, double largest)
    : m_theta(theta),
      m_top(90 / theta),
      m_width(static_cast<uint64_t>((m_top + largest) / BINS) + 1),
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
    SlowService& slow = m_slow[size];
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

    m_samples.push_back({m_length, m_largest.size() == SAMPLES ? m_largest.top() : 0});
    m_largest.push(m_length);
    if (m_largest.size() > SAMPLES)
    {
        m_largest.pop();
    }
    const bool aborted =
        m_largest.size() == SAMPLES && static_cast<double>(m_largest.top()) > m_top;
    if (m_length == 0 || aborted || m_samples.size() == ByteFifo::MAX_PACKETS)
    {
        CloseCycle();
    }
}

void
PublishedCounter::CloseCycle()
{
    std::vector<Bin>& bins = m_batches[m_cycles++ % BATCHES];
    bins.resize(BINS + 1);
    for (const Sample& sample : m_samples)
    {
        const double weight = std::exp(-m_theta * static_cast<double>(sample.length));
        bins[BinOf(sample.length)].reached += weight;
        bins[BinOf(sample.cutoff)].aborted += weight;
        bins[BinOf(std::min(sample.length, sample.cutoff))].both += weight;
        m_extents[BinOf(sample.length)].Add(sample.length);
    }
    m_samples.clear();
    m_largest = {};
    m_length = 0;
}

std::size_t
PublishedCounter::BinOf(uint64_t value) const
{
    return std::min<uint64_t>((value + m_width - 1) / m_width, BINS);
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
