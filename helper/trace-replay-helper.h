// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_REPLAY_HELPER_H
#define TRACE_REPLAY_HELPER_H

#include "ns3/datagram-source-helper.h"

#include <string>

namespace ns3
{

/**
 * @ingroup rare-event
 * Installs TraceReplayApplication.
 */
class TraceReplayHelper : public DatagramSourceHelper
{
  public:
    /**
     * @param remote the socket address of the destination
     * @param file a capture, a table of times and sizes, or an ASCII trace of ns-3 or ns-2
     */
    TraceReplayHelper(const Address& remote, const std::string& file);
};

} // namespace ns3

#endif // TRACE_REPLAY_HELPER_H
