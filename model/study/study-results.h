// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_RESULTS_H
#define STUDY_RESULTS_H

#include "ns3/rare-event-report.h"
#include "ns3/study-ledger.h"

#include <memory>

namespace ns3::rare
{

/// The replications of one measure, and the estimates that they give.
class StudyResults
{
  public:
    /**
     * @param plan the study, which must outlive this
     * @param confidence of the intervals
     * @param heavyTails whether the model draws from a heavy-tailed law
     */
    StudyResults(const StudyPlan& plan, double confidence, bool heavyTails);

    /// @param tally a further replication's
    void Add(const Tally& tally);

    /// @return the number of replications
    std::size_t Count() const;

    /// @return their sum
    const Tally& Total() const;

    /**
     * @param index a level of the grid
     * @return the measure there, without its name and level
     */
    RareEventEstimate At(std::size_t index) const;

    /**
     * @param index a level of the grid
     * @return the bootstrap's intervals there, if it has an estimate
     */
    std::optional<RareEventBootstrap> BootstrapAt(std::size_t index) const;

    /// @return whether the weights of a tilted study are such that more time will not bring trust
    bool IsHopeless() const;

    /**
     * @param probability a tail
     * @return the first level of the grid whose tail is at most that; the grid's size if none
     */
    std::size_t IndexOf(double probability) const;

    /**
     * @param probability a tail
     * @return the least level that is exceeded with at most that probability
     */
    RareEventEstimate Quantile(double probability) const;

  private:
    /**
     * @param index a level of the grid
     * @return the denominator there, of each replication
     */
    const std::vector<double>& BasesAt(std::size_t index) const;

    /**
     * @param index a level of the grid
     * @return the sums over the replications there
     */
    RareEventSums SumsAt(std::size_t index) const;

    /**
     * @param index a level of the grid that was hit
     * @return what the LRE algorithm finds there, if the measure is of a sequence of packets
     */
    std::optional<RareEventLre> LreAt(std::size_t index) const;

    /**
     * @param index a level of the grid
     * @return why the weights of a tilted study cannot be believed there, if they cannot
     */
    std::optional<RareEventWarning> WeightsDoubt(std::size_t index) const;

    /**
     * @param index a level of the grid
     * @return whether a queue of the path other than the tilted one may well cause the event there
     */
    bool HasRival(std::size_t index) const;

    const StudyPlan& m_plan;                       //!< The study
    double m_confidence;                           //!< Of the intervals
    bool m_heavyTails;                             //!< See the constructor
    std::unique_ptr<Tally> m_total;                //!< Of all replications
    std::vector<double> m_events;                  //!< Of each
    std::vector<std::vector<double>> m_bases;      //!< Of each: for all levels, or by level
    std::vector<std::vector<double>> m_numerators; //!< By level, of each
};

} // namespace ns3::rare

#endif // STUDY_RESULTS_H
