// SPDX-License-Identifier: GPL-2.0-only

#ifndef FLOW_LISTING_H
#define FLOW_LISTING_H

#include "ns3/flow-tracker.h"
#include "ns3/json-text.h"
#include "ns3/rare-event-report.h"

namespace ns3::rare
{

/// Follows all flows of an ordinary run, in a worker.
class FlowLister : private FlowListener
{
  public:
    FlowLister();

    /// @return what has been seen of the flows, as FlowListing reads it
    Json Findings() const;

    FlowTracker tracker; //!< Is to be settled after each event, and told of the end

  private:
    void OnDeliver(const TrackedFlow& flow, int64_t delay) override;

    std::unordered_map<const TrackedFlow*, std::vector<int64_t>> m_delays; //!< In ticks
};

/// What one ordinary run shows of all flows. Those that --flow cannot tell apart are one.
class FlowListing
{
  public:
    static constexpr std::size_t MOST_FLOWS = 10000; //!< That are listed, the largest

    FlowListing() = default;

    /// @param findings from FlowLister
    explicit FlowListing(Json findings);

    /// @return a table of the flows, with the places of their losses
    std::string Table() const;

    /// @param report gets the same as parameters, and any doubt as a warning
    void AddTo(RareEventReport& report) const;

  private:
    Json m_findings = Json::object(); //!< See FlowLister
};

} // namespace ns3::rare

#endif // FLOW_LISTING_H
