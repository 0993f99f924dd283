// SPDX-License-Identifier: GPL-2.0-only

#ifndef EXAMPLE_BENCHMARK_H
#define EXAMPLE_BENCHMARK_H

#include "example-flags.h"
#include "example-link.h"

#include "ns3/rare-event-helper.h"

#include <ctime>

namespace ns3::rare
{

/**
 * Run the simulation plainly, and destroy it.
 * @param disc a queue disc with traffic that never ends
 * @return the CPU seconds for each packet that it gets
 */
inline double
PlainPacketSeconds(Ptr<QueueDisc> disc)
{
    const std::clock_t start = std::clock();
    while (disc->GetStats().nTotalReceivedPackets < 100000)
    {
        Simulator::Stop(Seconds(10));
        Simulator::Run();
    }
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC /
                           disc->GetStats().nTotalReceivedPackets;
    Simulator::Destroy();
    return seconds;
}

} // namespace ns3::rare

#endif // EXAMPLE_BENCHMARK_H
