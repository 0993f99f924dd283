// SPDX-License-Identifier: GPL-2.0-only

#ifndef SOURCE_LIST_H
#define SOURCE_LIST_H

#include "ns3/application.h"
#include "ns3/rate-source.h"
#include "ns3/tiltable-random-variable.h"

#include <memory>
#include <vector>

namespace ns3::rare
{

/// A source of the simulation.
struct ListedSource
{
    std::shared_ptr<RateSource> source; //!< Owned only if it is an adapter
    Ptr<Application> application;       //!< Its application
};

/// @return the sources that a study can see into, in an order that depends only on the script
std::vector<ListedSource> ListSources();

/// @param sources from ListSources() @return those, and the servers: all that may have a wait
std::vector<PendingDraw*> ListWaits(const std::vector<ListedSource>& sources);

/// @return the tiltable variables that were in use at the first call, which a worker makes at once
const std::vector<Ptr<TiltableRandomVariable>>& ListTiltableVariables();

} // namespace ns3::rare

#endif // SOURCE_LIST_H
