// SPDX-License-Identifier: GPL-2.0-only

#ifndef BACKLOG_HISTORY_H
#define BACKLOG_HISTORY_H

#include "bin-extent.h"

#include "ns3/log-estimate.h"

#include <optional>

namespace ns3::rare
{

/**
 * What the real queue did: the backlogs that packets met and the peaks of its busy periods, in
 * logarithmic bins and consecutive batches. Neighbouring batches merge as the run grows.
 */
class BacklogHistory
{
  public:
    static constexpr std::size_t PEAK_GROUP = 16; //!< Bins in a bin of peaks

    /// Sums over the busy periods whose peak work lies in one bin.
    struct Peaks
    {
        double count{0};   //!< Their number
        double sum{0};     //!< Sum of the peaks
        double squares{0}; //!< Sum of their squares

        /**
         * @param other sums to add
         * @return this
         */
        Peaks& operator+=(const Peaks& other);
    };

    /// A stretch of the run.
    struct Batch
    {
        uint64_t samples{0};          //!< Backlogs sampled, zeros included
        std::vector<uint64_t> counts; //!< Positive backlogs, by bin
        std::vector<Peaks> peaks;     //!< Positive peaks, by bin / PEAK_GROUP
    };

    /// @param backlog the chosen backlog, as one packet met it
    void AddSample(uint64_t backlog)
    {
        if (m_batches.back().samples == m_batchSamples)
        {
            StartBatch();
        }
        Batch& batch = m_batches.back();
        ++batch.samples;
        if (backlog > 0)
        {
            const std::size_t bin = BinOf(backlog);
            ++Grown(batch.counts, bin);
            Grown(m_extents, bin).Add(backlog);
            m_periodBacklog = std::max(m_periodBacklog, backlog);
        }
    }

    /// @param work the unfinished work that an arrival found; zero closes a busy period
    void AddArrival(uint64_t work)
    {
        if (work == 0)
        {
            if (m_periodWork > 0)
            {
                ClosePeriod();
            }
            m_periodPackets = 0;
        }
        m_periodWork = std::max(m_periodWork, work);
        m_highestWork = std::max(m_highestWork, work);
        m_longestPeriod = std::max(m_longestPeriod, ++m_periodPackets);
    }

    /**
     * @param level bytes
     * @param discrete whether the backlog takes few distinct values
     * @return the share of the samples above the level; none if there are none
     */
    std::optional<LogEstimate> Share(double level, bool discrete) const;

    /**
     * @param level bytes
     * @return for each batch, the number of samples above the level
     */
    std::vector<double> Hits(double level) const;

    /**
     * @param periods a number of busy periods
     * @return the first level that fewer than so many exceeded, to within a bin
     */
    double LevelReachedBy(uint64_t periods) const;

    /**
     * @param level bytes
     * @return the busy periods that exceeded it, to within a bin
     */
    uint64_t PeriodsAbove(double level) const;

    /// @return the batches, oldest first; the last is unfinished
    const std::vector<Batch>& Batches() const;

    /// @return the most work that an arrival found
    uint64_t HighestWork() const;

    /// @return the most packets in one busy period, the current one included
    uint64_t LongestPeriod() const;

    /**
     * @param bin a bin
     * @return the level that the values from this bin upward exceed
     */
    static double EdgeOf(std::size_t bin);

  private:
    static constexpr int OCTAVE_BITS = 8; //!< An octave has 2^8 bins

    /**
     * @param value a positive value
     * @return its bin
     */
    static std::size_t BinOf(uint64_t value)
    {
        const int shift = std::max(63 - __builtin_clzll((value - 1) | 1) - OCTAVE_BITS, 0);
        return (static_cast<std::size_t>(shift) << OCTAVE_BITS) + ((value - 1) >> shift);
    }

    /**
     * @param values a vector, which is grown to hold the index
     * @param index an index
     * @return that element
     */
    template <typename T>
    static T& Grown(std::vector<T>& values, std::size_t index)
    {
        if (index >= values.size())
        {
            values.resize(index + 1);
        }
        return values[index];
    }

    /// Open a batch, merging the others in pairs if there are too many.
    void StartBatch();

    /// Record the peaks of a busy period.
    void ClosePeriod();

    std::vector<Batch> m_batches{1};  //!< Oldest first
    uint64_t m_batchSamples{1};       //!< Samples in a full batch
    std::vector<BinExtent> m_extents; //!< Backlogs in each bin
    std::vector<uint64_t> m_periods;  //!< Busy periods, by the bin of their highest backlog
    uint64_t m_periodBacklog{0};      //!< Highest backlog of the current busy period
    uint64_t m_periodWork{0};         //!< Its highest work
    uint64_t m_periodPackets{0};      //!< Its packets
    uint64_t m_highestWork{0};        //!< Highest work of all
    uint64_t m_longestPeriod{0};      //!< Most packets in one
};

} // namespace ns3::rare

#endif // BACKLOG_HISTORY_H
