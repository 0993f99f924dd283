// SPDX-License-Identifier: GPL-2.0-only

#ifndef ATTACHED_STUDY_H
#define ATTACHED_STUDY_H

#include "queue-listing.h"
#include "rare-event-helper.h"

#include "ns3/study-settings.h"

namespace ns3::rare
{

/// A study whose queues and measure are named in text.
class AttachedStudy
{
  public:
    /**
     * @param measure the flag of a MeasureKind, such as "loss", or the name that a report gives it
     * @param levels packets or seconds, with commas between them; empty for the whole distribution
     */
    AttachedStudy(const std::string& measure, const std::string& levels);

    /**
     * @param path as for QueuesAt(), or "all" for every queue that the survey gives packets
     * @param program what is known of the program
     * @return the report, with the worst queue first
     */
    RareEventReport Run(const std::string& path, ProgramControl program = {}) const;

  private:
    std::string m_measure;        //!< Its name in reports
    std::vector<double> m_levels; //!< In its unit
};

} // namespace ns3::rare

#endif // ATTACHED_STUDY_H
