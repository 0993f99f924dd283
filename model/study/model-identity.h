// SPDX-License-Identifier: GPL-2.0-only

#ifndef MODEL_IDENTITY_H
#define MODEL_IDENTITY_H

#include "study-workforce.h"

// What is stored with these hashes opens only as long as they stay the same, so a change to any of
// them needs a new format.

namespace ns3::rare
{

using ModelIdentity = std::map<std::string, std::string>; //!< Hashes of a model's parts, by name

/// @param specs what a user asked for @return the hash of that
std::string IdentifyMeasures(const std::vector<MeasureSpec>& specs);

/**
 * Tell one model from another, whatever RngRun is.
 * @param measures what is studied
 * @param workforce of this rank alone, in whose workers the simulation is looked at
 * @param network which is looked at; a fresh one has the same draws for every RngRun
 * @param drawn whether that network holds draws of this RngRun
 * @return hashes of the attributes of each type, and of the timing
 */
ModelIdentity IdentifyModel(const MeasureList& measures,
                            Workforce& workforce,
                            Workforce::SetUp network,
                            bool drawn);

/**
 * @param measures what is studied
 * @param workforce as for IdentifyModel()
 * @param first from IdentifyModel(), of the network that the caller has
 * @return whether a new start of the program, with its own random numbers, builds the same model
 */
bool RestartsAlike(const MeasureList& measures, Workforce& workforce, ModelIdentity first);

} // namespace ns3::rare

#endif // MODEL_IDENTITY_H
