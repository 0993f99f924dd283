// SPDX-License-Identifier: GPL-2.0-only

#ifndef QUEUE_LISTING_H
#define QUEUE_LISTING_H

#include "queue-site.h"

#include "ns3/rare-event-report.h"

namespace ns3::rare
{

/// What one plain run shows of all queues.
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

    /// @return the listing of a run in a worker, with the script's own random numbers
    static QueueListing Make();

    /// @return a table of the queues
    std::string Table() const;

    /// @return the same, as the parameters of a report
    RareEventReport Report() const;

    std::vector<QueueSite> sites; //!< All of them
    std::vector<Traffic> traffic; //!< Of each
    double seconds{0};            //!< That were simulated
    bool whole{false};            //!< Whether that is all of the simulation
};

/**
 * @param path a Config path, with wildcards or not, or a site's own path
 * @return the sites that it names, each once; refused with a list of all if there is none
 */
std::vector<QueueSite> SitesAt(const std::string& path);

} // namespace ns3::rare

#endif // QUEUE_LISTING_H
