// SPDX-License-Identifier: GPL-2.0-only

#ifndef ATTACHED_STUDY_H
#define ATTACHED_STUDY_H

#include "ns3/queue-listing.h"

namespace ns3::rare
{

/// A study whose queues and measure are named in text.
class AttachedStudy
{
  public:
    /**
     * @param measure "loss", "backlog", "delay" or "overflow", or the name that a report gives it
     * @param levels packets or seconds, with commas between them; empty for the whole distribution
     */
    AttachedStudy(const std::string& measure, const std::string& levels);

    /**
     * @param path as for SitesAt(), or "all" for every queue that a plain run gives packets
     * @return the report, with the worst queue first
     */
    RareEventReport Run(const std::string& path) const;

  private:
    /// @param report of several queues, which are put in order and ranked in its summary
    void Rank(RareEventReport& report) const;

    std::string m_measure;          //!< Its short name
    std::vector<QueueSize> m_sizes; //!< The levels of a backlog
    std::vector<Time> m_delays;     //!< Or those of a delay
};

} // namespace ns3::rare

#endif // ATTACHED_STUDY_H
