// SPDX-License-Identifier: GPL-2.0-only

#ifndef ATTACHED_STUDY_H
#define ATTACHED_STUDY_H

#include "attached-question.h"
#include "queue-listing.h"
#include "rare-event-helper.h"

#include "ns3/study-settings.h"

namespace ns3::rare
{

class Measure;

/// Puts a Question to a RareEventHelper.
class AttachedStudy
{
  public:
    /// @param question is refused if it makes sense in no simulation; none need exist yet
    explicit AttachedStudy(const Question& question);

    /**
     * @param measure the flag of a MeasureKind, such as "loss", or the name that a report gives it
     * @param levels with commas between them; empty for the whole distribution
     */
    AttachedStudy(const std::string& measure, const std::string& levels);

    /**
     * @param path as for QueuesAt(), or "all" for every queue that the survey gives packets; empty
     *        for the question's flow or trace source
     * @param program what is known of the program
     * @return the report, with the worst queue first
     */
    RareEventReport Run(const std::string& path, ProgramControl program = {}) const;

  private:
    /// @param study gets the measure of each queue @param path as for Run()
    void AskOfQueues(RareEventHelper& study, const std::string& path) const;

    /**
     * @param study gets the measure, with its refinements
     * @param parts name its queues, in the packets' order; none for a flow or a trace source
     * @return the measure
     */
    Measure& Ask(RareEventHelper& study, const std::vector<Ptr<Object>>& parts) const;

    /// @copydoc Ask
    RareEventMeasure Create(RareEventHelper& study, const std::vector<Ptr<Object>>& parts) const;

    /// Refuse the parts of the question that do not apply. @param measure as Create() gives it
    void RequireFit(const Measure& measure) const;

    /// @param handle gets the question's levels @param measure the same measure
    void SetLevels(RareEventMeasure handle, const Measure& measure) const;

    Question m_question; //!< What is asked
    std::string m_kind;  //!< The name of its measure in reports
};

} // namespace ns3::rare

#endif // ATTACHED_STUDY_H
