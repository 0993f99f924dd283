// SPDX-License-Identifier: GPL-2.0-only

#include "trace-replay-helper.h"

#include "ns3/string.h"
#include "ns3/trace-replay-application.h"

namespace ns3
{

TraceReplayHelper::TraceReplayHelper(const Address& remote, const std::string& file)
    : DatagramSourceHelper(TraceReplayApplication::GetTypeId(), remote)
{
    SetAttribute("File", StringValue(file));
}

} // namespace ns3
