// SPDX-License-Identifier: GPL-2.0-only

#ifndef MODEL_PHASES_H
#define MODEL_PHASES_H

#include "end-search.h"

namespace ns3::rare
{

/// Where the windows of a steady state must lie, so that their mean is that of the long run.
class ModelPhases
{
  public:
    /**
     * @param model a survey of a steady state
     * @param search what longer runs showed
     */
    ModelPhases(const ModelSurvey& model, const EndSearch& search);

    /// @param model that survey; it gets its windows, and loses the counts that saw only one phase
    void Apply(ModelSurvey& model) const;

    /// @return why no value can be trusted, if the model was still changing
    std::optional<Diagnostic> Doubt() const;

    /// @param warmUp the ticks that the study has come to wait, as for the episodes of forced draws
    void Postpone(int64_t warmUp)
    {
        m_warmUp = std::max(m_warmUp, warmUp);
    }

    /**
     * @param until the last simulated second of any trial
     * @return sentences on the time that the values rest on, and on what lies beyond it
     */
    std::string Span(double until) const;

  private:
    /**
     * Enter a cycle, or else name it as one that is too long to cover.
     * @param cycle any
     * @param eventsPerTick in an ordinary run
     * @param what happens in it, in words
     */
    void Afford(Cycle cycle, double eventsPerTick, const std::string& what);

    EndSearch m_search;          //!< What longer runs showed
    std::vector<Cycle> m_cycles; //!< That the windows cover
    int64_t m_cycle{0};          //!< The longest of those
    int64_t m_warmUp;            //!< See TrialPlan
    int64_t m_stagger{0};        //!< See TrialPlan
    bool m_late{false};          //!< Whether the warm-up is longer than the survey had found
    int64_t m_unseen;            //!< See Timers
    std::string m_beyond;        //!< Sentences on the cycles that they do not cover
};

/**
 * @param counters of replications that covered a cycle
 * @param cycle its ticks; may be 0
 * @param measure what they counted
 * @return a sentence on the part of the cycle that gives most of the value; empty if none does
 */
std::string CarryingPhase(const Counters& counters, int64_t cycle, const Measure& measure);

} // namespace ns3::rare

#endif // MODEL_PHASES_H
