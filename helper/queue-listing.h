// SPDX-License-Identifier: GPL-2.0-only

#ifndef QUEUE_LISTING_H
#define QUEUE_LISTING_H

#include "flow-listing.h"

#include "ns3/queue-adapter.h"
#include "ns3/study-settings.h"

namespace ns3::rare
{

/// What one ordinary run shows of all queues and flows.
struct QueueListing
{
    /// The traffic of one.
    struct Traffic
    {
        double packets; //!< Offered
        double drops;   //!< Of those
        double peak;    //!< The most that it held
        double load; //!< The offered share of what it can send, from its first packet to its last
    };

    /**
     * @param program what is known of the program
     * @param maxSeconds the time limit, at which the run is listed as far as it has come
     * @return the listing of a run in a worker, with the script's own random numbers
     */
    static QueueListing Make(const ProgramControl& program, double maxSeconds);

    /// @return a table of the queues, and one of the flows
    std::string Table() const;

    /// @return the same, as the parameters of a report
    RareEventReport Report() const;

    QueueList queues;             //!< All of them
    std::vector<Traffic> traffic; //!< Of each
    FlowListing flows;            //!< What went between the applications
    double seconds{0};            //!< That were simulated
    bool runsAgain{false}; //!< Whether the program was seen to call Simulator::Run() once more
    bool whole{false};     //!< Whether that is all of the simulation
};

/**
 * @param path a Config path, with wildcards or not, or a queue's own path
 * @return the queues that it names, each once; refused with a list of all if there is none
 */
QueueList QueuesAt(const std::string& path);

} // namespace ns3::rare

#endif // QUEUE_LISTING_H
