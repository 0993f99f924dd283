// SPDX-License-Identifier: GPL-2.0-only

#ifndef PLAIN_METHOD_H
#define PLAIN_METHOD_H

#include "study-method.h"

#include "ns3/ordinary-runs.h"

namespace ns3::rare
{

/// Counts in ordinary runs. Its rounds begin with the survey's, and every other method adds to
/// them.
class PlainMethod : public Method
{
  public:
    /// @param brief what it works from; its `counts` are this method's rounds
    explicit PlainMethod(const Brief& brief);

    /// Add the replications that an earlier release has stored.
    void TakeStored();

    /// @param goOn as for any method. This counts its measure alone.
    void Advance(const GoOn& goOn) override;

    /**
     * Count several measures in the same runs.
     * @param methods theirs, the same in each call
     * @param runner runs the jobs
     * @param goOn as for Advance()
     */
    static void AdvanceTogether(const std::vector<PlainMethod*>& methods,
                                StudyRunner& runner,
                                const GoOn& goOn);

    /// @return the replications so far, with the survey's
    double Replications() const;

  private:
    /// Fix the plan and open its round, unless that is done.
    void Begin();

    TrialPlan m_plan;        //!< Of the replications after the survey
    Round* m_round{nullptr}; //!< Takes them
    uint64_t m_taken{0};     //!< How many it has taken
};

} // namespace ns3::rare

#endif // PLAIN_METHOD_H
