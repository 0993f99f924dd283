// SPDX-License-Identifier: GPL-2.0-only

#ifndef SAVED_JOBS_H
#define SAVED_JOBS_H

#include "ns3/job-series.h"
#include "ns3/resume-file.h"
#include "ns3/study-task.h"

namespace ns3::rare
{

/**
 * Save and recall the replications that an estimate rests on. Any later release reads them.
 * @param series the jobs
 * @param task their work, whose results derive from Replication
 * @param file which must outlive it
 * @param subject a hash of what they count
 */
void SaveReplications(JobSeries& series, const StudyTask& task, ResumeFile& file, uint64_t subject);

/**
 * @param file a resume file
 * @param subject a hash of what replications count
 * @return how many of them, from the first on, a release stored whose tuning did not count
 */
uint64_t CountStandingAlone(const ResumeFile& file, uint64_t subject);

/**
 * Save and recall surveys and pilots, as their bytes. Another release runs them again.
 * @param series any
 * @param file which must outlive it
 */
void SaveTuning(JobSeries& series, ResumeFile& file);

} // namespace ns3::rare

#endif // SAVED_JOBS_H
