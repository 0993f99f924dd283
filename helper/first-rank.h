// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIRST_RANK_H
#define FIRST_RANK_H

#include <functional>

namespace ns3::rare
{

/// @return whether this process will share its study with other ranks, and is not the first
bool IsLaterRank();

/**
 * Check the files of a study before it begins. Of ranks that share the study, only the first does.
 * It keeps a refusal for RequireCheckPassed(): if it left at once, srun would let the others wait.
 * @param check throws a RareEventError if a file cannot be written
 */
void CheckOnFirstRank(const std::function<void()>& check);

/// Throw the refusal that CheckOnFirstRank() has kept, in this process or in its launcher.
void RequireCheckPassed();

} // namespace ns3::rare

#endif // FIRST_RANK_H
