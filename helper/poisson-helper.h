// SPDX-License-Identifier: GPL-2.0-only

#ifndef POISSON_HELPER_H
#define POISSON_HELPER_H

#include "ns3/bare-server.h"
#include "ns3/datagram-source-helper.h"

namespace ns3
{

/**
 * @ingroup rare-event
 * Installs PoissonApplication.
 */
class PoissonHelper : public DatagramSourceHelper
{
  public:
    /**
     * @param remote the socket address of the destination
     * @param packetRate packets per second, for each application
     * @throws RareEventError if the rate is not a positive number that the clock can resolve
     */
    PoissonHelper(const Address& remote, double packetRate);

    /**
     * @param server gets the packets directly
     * @param packetRate packets per second, for each application
     */
    PoissonHelper(Ptr<BareServer> server, double packetRate);
};

} // namespace ns3

#endif // POISSON_HELPER_H
