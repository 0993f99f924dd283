// SPDX-License-Identifier: GPL-2.0-only

#ifndef OTHER_LOSSES_H
#define OTHER_LOSSES_H

#include "model-survey.h"

#include "ns3/flow-outlook.h"

namespace ns3::rare
{

/// Follows all flows of an ordinary run, to see what those through a queue lose in other places.
class OtherLosses : private FlowListener
{
  public:
    OtherLosses();

    /// To be called after each event.
    void Settle()
    {
        m_tracker.Settle();
    }

    /// @param measure the loss at a queue @param found gets what its flows have lost elsewhere
    void AddTo(const Measure& measure, MeasureSurvey::Elsewhere& found) const;

  private:
    bool NeedsWrites() const override
    {
        return false;
    }

    void OnQueue(Flight& flight, const Packet& packet) override;

    FlowTracker m_tracker; //!< Follows the flows
    FlowOutlook m_outlook; //!< Knows the error models on their paths
};

} // namespace ns3::rare

#endif // OTHER_LOSSES_H
