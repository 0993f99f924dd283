// SPDX-License-Identifier: GPL-2.0-only

#ifndef COUNTERS_JSON_H
#define COUNTERS_JSON_H

#include "trial-counters.h"

#include "ns3/json-text.h"

namespace ns3::rare
{

/**
 * @param counters of a replication
 * @return it with named fields, as resume files of format 1 hold it
 */
Json JsonOf(const Counters& counters);

/**
 * @param json from JsonOf()
 * @param counters all zeros; receives it
 * @return whether it is one; if not, the counters is left as it was
 */
bool ReadCounters(const Json& json, Counters& counters);

} // namespace ns3::rare

#endif // COUNTERS_JSON_H
