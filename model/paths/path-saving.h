// SPDX-License-Identifier: GPL-2.0-only

#ifndef PATH_SAVING_H
#define PATH_SAVING_H

#include "path-folder.h"

#include "ns3/study-session.h"

namespace ns3::rare
{

/**
 * Check the paths that a study has picked, and save a few of them with an account of each measure.
 * @param common of the study, whose rounds are over
 * @param measures all that it was to estimate
 * @param folder where to; null on a rank that writes nothing
 * @param report of the study; gets the figures, and a warning of what could not be saved
 * @return the accounts, and where the files are, in paragraphs for the report's summary
 */
std::vector<std::string> SavePaths(StudySession::Common& common,
                                   const MeasureList& measures,
                                   const PathFolder* folder,
                                   RareEventReport& report);

} // namespace ns3::rare

#endif // PATH_SAVING_H
