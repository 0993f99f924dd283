// SPDX-License-Identifier: GPL-2.0-only

#ifndef POISSON_BACKLOG_H
#define POISSON_BACKLOG_H

#include "poisson-mix.h"

#include <functional>

namespace ns3::rare
{

/**
 * Solve the Pollaczek-Khinchine renewal equation.
 * @param mix traffic with a load below 1
 * @param level bytes
 * @return P(unfinished work > level) in an unlimited FIFO
 */
double PoissonWorkTail(const PoissonMix& mix, double level);

/**
 * The loss ratio of an M/G/1/k queue, from the tail of its unlimited twin.
 * @param load the offered load, below 1
 * @param tail P(k packets or more are present) with no limit
 * @return lost packets over offered packets
 */
double PacketBufferLoss(double load, double tail);

/**
 * The loss ratio of a queue that takes a packet if it and the unfinished work fit in a buffer.
 * @param mix traffic with a load below 1
 * @param buffer bytes
 * @param workTail P(unfinished work > x) with no limit; called for x in the two largest sizes
 *                 below the buffer
 * @return lost packets over offered packets
 */
double ByteBufferLoss(const PoissonMix& mix,
                      double buffer,
                      const std::function<double(double)>& workTail);

} // namespace ns3::rare

#endif // POISSON_BACKLOG_H
