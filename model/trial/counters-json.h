// SPDX-License-Identifier: GPL-2.0-only

#ifndef COUNTERS_JSON_H
#define COUNTERS_JSON_H

#include "trial-counters.h"

#include "ns3/json-text.h"

namespace ns3::rare
{

/**
 * @param counters of a replication
 * @return them with named fields, as resume files of format 1 hold them
 */
Json JsonOf(const Counters& counters);

/**
 * @param json from JsonOf()
 * @param counters all zeros; they receive the counts
 * @return whether the JSON is valid; if not, the counters are left as they were
 */
bool ReadCounters(const Json& json, Counters& counters);

} // namespace ns3::rare

#endif // COUNTERS_JSON_H
