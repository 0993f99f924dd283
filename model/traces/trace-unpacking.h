// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_UNPACKING_H
#define TRACE_UNPACKING_H

#include "byte-source.h"

namespace ns3::rare
{

/**
 * Undo compression and archiving, which the first bytes tell.
 * @param source an unread stream
 * @param[out] formats gets the name of each layer, the outermost first
 * @return the stream of the file inside, or the source itself
 */
std::unique_ptr<ByteSource> Unpacked(std::unique_ptr<ByteSource> source,
                                     std::vector<std::string>& formats);

} // namespace ns3::rare

#endif // TRACE_UNPACKING_H
