// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_REPLAY_H
#define STUDY_REPLAY_H

#include "ns3/study-settings.h"

namespace ns3::rare
{

/**
 * Replay a saved path in place of a study, if it is of that study. One that comes later in the
 * program would find the simulation used up, so the process ends there.
 * @param file of the path
 * @param breaks see Replay()
 * @param program what is known of the program
 * @param measures gives those of the study
 * @return the report that the study once gave, made silent; nothing if the path is of a later study
 */
std::optional<RareEventReport> ReplayStudy(const std::string& file,
                                           bool breaks,
                                           const ProgramControl& program,
                                           const std::function<MeasureList()>& measures);

/// When the module is loaded: get ready for the replay that the launcher has asked for.
/// @param isProgram whether this process is the simulation, and no script that will start it
void PrepareLaunchedReplay(bool isProgram);

} // namespace ns3::rare

#endif // STUDY_REPLAY_H
