// SPDX-License-Identifier: GPL-2.0-only

#include "poisson-helper.h"

#include "ns3/double.h"
#include "ns3/pointer.h"
#include "ns3/poisson-application.h"

namespace ns3
{

PoissonHelper::PoissonHelper(const Address& remote, double packetRate)
    : DatagramSourceHelper(PoissonApplication::GetTypeId(), remote)
{
    // The attribute system would abort on NaN without naming the value.
    PoissonApplication::CheckPacketRate(packetRate);
    SetAttribute("PacketRate", DoubleValue(packetRate));
}

PoissonHelper::PoissonHelper(Ptr<BareServer> server, double packetRate)
    : PoissonHelper(Address(), packetRate)
{
    SetAttribute("Server", PointerValue(server));
}

} // namespace ns3
