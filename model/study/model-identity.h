// SPDX-License-Identifier: GPL-2.0-only

#ifndef MODEL_IDENTITY_H
#define MODEL_IDENTITY_H

#include "ns3/measure-spec.h"
#include "ns3/worker-pool.h"

#include <map>

namespace ns3::rare
{

/**
 * Tell one model from another, whatever RngRun is. What is stored with these hashes opens only as
 * long as they stay the same, so a change here needs a new format.
 * @param measures what is studied
 * @param pool of this rank alone, in whose workers the simulation is looked at
 * @return hashes by name: of the measures, of the attributes of each type, and of the timing
 */
std::map<std::string, std::string> IdentifyModel(
    const std::vector<std::shared_ptr<MeasureSpec>>& measures,
    WorkerPool& pool);

} // namespace ns3::rare

#endif // MODEL_IDENTITY_H
