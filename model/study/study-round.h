// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_ROUND_H
#define STUDY_ROUND_H

#include "ns3/rare-event-report.h"
#include "ns3/trial-counters.h"

namespace ns3::rare
{

/**
 * The replications of one measure under one plan, and the weight with which they count.
 *
 * A replication is unbiased under any plan that was fixed before it began. An estimate is therefore
 * sum(weight * numerator) / sum(weight * denominator) over all rounds, tuning included, provided
 * that each weight is fixed before its round too. A good weight is the precision that the round
 * gives for each unit of its denominator, relative to an ordinary run.
 */
class Round
{
  public:
    /// What makes the replications of a round.
    struct Estimator
    {
        const char* name; //!< In reports
        const char* how;  //!< How it works, for their readers
    };

    static const Estimator PLAIN; //!< Ordinary runs

    /// Some consecutive replications, as the bootstrap draws them.
    struct Batch
    {
        double events;                    //!< Simulated
        std::vector<double> numerators;   //!< By level, up to the highest that was hit
        std::vector<double> denominators; //!< One for all levels, or by level
    };

    /**
     * @param what makes the replications
     * @param plan gives their levels
     * @param fresh whether each has a set-up of its own, and so is one contribution as a whole
     */
    Round(const Estimator& what, const TrialPlan& plan, bool fresh);

    /**
     * @param counters those of a further replication
     * @param events that it took
     */
    void Add(const Counters& counters, uint64_t events);

    /// Forget all replications so far.
    void Clear();

    /// @return the number of replications
    std::size_t Count() const
    {
        return m_count;
    }

    /// @return the sum of their counters
    const Counters& Total() const
    {
        return *m_total;
    }

    /// @return all of them, in at most a few hundred batches
    const std::vector<Batch>& Batches() const
    {
        return m_batches;
    }

    /// @param level any @return its index in the grid, if the round has counted it
    std::optional<std::size_t> Find(double level) const;

    /// @param index of a level @return the sums over the replications there, without the weight
    const RareEventSums& SumsAt(std::size_t index) const
    {
        return m_sums[index];
    }

    const Estimator estimator;      //!< What makes the replications
    const std::vector<double> grid; //!< The levels that they count
    std::vector<double> weights;    //!< At each level; 1 is that of ordinary runs
    const bool forces;              //!< Whether its plan forces draws
    bool standsAlone{false};        //!< Whether no other round may be pooled with it

  private:
    const bool m_fresh;                //!< See the constructor
    const bool m_ownDenominators;      //!< Whether each level has a denominator of its own
    std::size_t m_count{0};            //!< See Count()
    std::unique_ptr<Counters> m_total; //!< See Total()
    std::vector<RareEventSums> m_sums; //!< See SumsAt()
    std::vector<Batch> m_batches;      //!< See Batches()
    std::size_t m_batchSize{1};        //!< The replications in a full batch
};

using RoundList = std::vector<std::shared_ptr<Round>>; //!< Oldest first

} // namespace ns3::rare

#endif // STUDY_ROUND_H
