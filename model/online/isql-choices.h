// SPDX-License-Identifier: GPL-2.0-only

#ifndef ISQL_CHOICES_H
#define ISQL_CHOICES_H

namespace ns3
{

/**
 * @ingroup rare-event
 * The values of the enumerated attributes of IsqlMonitor and IsqlQueueDisc.
 */
struct Isql
{
    /// What counts as the backlog, in bytes on the link.
    enum Backlog
    {
        WORK,      //!< All that is still to be sent when a packet arrives
        WAITING,   //!< The same, without the packet that is being sent
        DEPARTURE, //!< What a packet leaves behind once it is sent
    };

    /// Where the estimates come from.
    enum Estimator
    {
        AUTO,      //!< The traffic checks choose among the next three
        MEASURED,  //!< The share of packets that met such a backlog
        EXACT,     //!< The exact counter, for Poisson traffic
        PEAK_FIT,  //!< An exponential fitted to the highest busy periods
        PUBLISHED, //!< Kobayashi and Nakagawa's counter, which is biased
    };
};

} // namespace ns3

#endif // ISQL_CHOICES_H
