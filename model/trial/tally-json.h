// SPDX-License-Identifier: GPL-2.0-only

#ifndef TALLY_JSON_H
#define TALLY_JSON_H

#include "study-ledger.h"

#include "ns3/json-text.h"

namespace ns3::rare
{

/**
 * @param tally of a replication
 * @return it with named fields, as resume files of format 1 hold it
 */
Json JsonOf(const Tally& tally);

/**
 * @param json from JsonOf()
 * @param tally all zeros; receives it
 * @return whether it is one; if not, the tally is left as it was
 */
bool ReadTally(const Json& json, Tally& tally);

} // namespace ns3::rare

#endif // TALLY_JSON_H
