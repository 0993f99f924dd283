// SPDX-License-Identifier: GPL-2.0-only

#ifndef STREAM_OWNER_H
#define STREAM_OWNER_H

#include "ns3/random-variable-stream.h"

namespace ns3::rare
{

/**
 * @param stream any
 * @return what a report calls it: by the attribute that holds it, if one of a node's applications,
 *         devices or protocols, or of a server, does; otherwise by its type
 */
std::string NameOfStream(Ptr<RandomVariableStream> stream);

} // namespace ns3::rare

#endif // STREAM_OWNER_H
