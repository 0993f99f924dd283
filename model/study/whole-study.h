// SPDX-License-Identifier: GPL-2.0-only

#ifndef WHOLE_STUDY_H
#define WHOLE_STUDY_H

#include "study-settings.h"

#include "ns3/rare-event-report.h"

namespace ns3::rare
{

/**
 * Study the measures one after another, in workers, and leave the caller's simulation untouched.
 * @param measures at least one
 * @param settings how
 * @return the report, even if the study was cut short
 */
RareEventReport RunStudy(const std::vector<std::shared_ptr<MeasureSpec>>& measures,
                         const StudySettings& settings);

} // namespace ns3::rare

#endif // WHOLE_STUDY_H
