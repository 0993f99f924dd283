// SPDX-License-Identifier: GPL-2.0-only

#include "end-to-end-probe.h"

namespace ns3::rare
{
namespace
{

/// The share of the sent packets that never arrive.
class FlowLossMeasure : public MeasureOf<FlowLossMeasure, FlowMeasure>
{
  public:
    /// Counts a packet when it is sent, and again if it is lost.
    class Probe : public EndToEndProbe
    {
      public:
        using EndToEndProbe::EndToEndProbe;

        double Progress() const override
        {
            return 100 * Forecast().nearness;
        }

      private:
        bool NeedsWrites() const override
        {
            return false;
        }

        void CountSent(bool /* isNew */) override
        {
            m_recorder.Sample(0, 1);
        }

        void CountLost(const Flight& flight) override
        {
            const std::string& reason = static_cast<const FlowLossMeasure&>(m_measure).m_reason;
            if (flight.suspected.find(reason) != std::string::npos)
            {
                m_recorder.Sample(1, 0);
            }
        }
    };

    FlowLossMeasure()
    {
        unit = PERCENT;
    }

    bool Refine(Refinement refinement, const std::string& text) override
    {
        m_reason = refinement == REASON ? text : m_reason;
        return refinement == REASON || refinement == FLOW;
    }

    Identity Identify() const override
    {
        return {m_reason};
    }

    std::string Qualifier() const override
    {
        return m_reason.empty() ? "" : ", " + m_reason;
    }

    std::string Definition() const override
    {
        return "A flow's packet is lost if the receiving application never gets it; one that is "
               "still in flight at the end is not. Of TCP, each sending of a segment with data "
               "counts, though TCP repairs the loss." +
               Reach();
    }

  private:
    std::string m_reason; //!< Part of the places of the losses that count
};

const MeasureKind g_loss("flow-loss-ratio",
                         {"Share of sent packets that never arrive", "", "share"},
                         &MeasureKind::Of<FlowLossMeasure>);

} // namespace
} // namespace ns3::rare
