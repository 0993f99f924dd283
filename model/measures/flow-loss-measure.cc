// SPDX-License-Identifier: GPL-2.0-only

#include "end-to-end-probe.h"

#include "ns3/miss-runs.h"

namespace ns3::rare
{
namespace
{

/// The share of the sent packets that never arrive.
class FlowLossMeasure : public MeasureOf<FlowLossMeasure, MissMeasure>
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

      protected:
        /// @return whether a packet was lost in a place that counts
        bool Counts(const Flight& flight) const
        {
            const std::string& reason = static_cast<const FlowLossMeasure&>(m_measure).m_reason;
            return flight.suspected.find(reason) != std::string::npos;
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
            if (Counts(flight))
            {
                m_recorder.Sample(1, 0);
            }
        }
    };

    /// Counts a loss only as the last of several in a row.
    class RunProbe : public Probe
    {
      public:
        explicit RunProbe(const Setup& setup)
            : Probe(setup)
        {
            m_outlook.Foresee(INFINITY);
        }

        double Progress() const override
        {
            // Each loss is worth the whole way to a drop, which the next may have to go again.
            return Probe::Progress() + 100.0 * m_runs.Nearest(Forecast().doomed);
        }

        bool HasShortcut() const override
        {
            return Forecast().nearness < NEARLY_FULL && m_runs.Nearest(Forecast().doomed) > 0;
        }

      private:
        uint32_t ErrorsNeeded(const TrackedFlow& /* flow */) const override
        {
            return m_length;
        }

        void OnSend(const Flight& flight, bool isNew) override
        {
            Probe::OnSend(flight, isNew);
            m_runs.Send(*flight.flow);
        }

        void OnQueue(Flight& flight, const Packet& packet) override
        {
            Probe::OnQueue(flight, packet);
            m_runs.Pass(flight);
        }

        void OnArrive(const Flight& flight) override
        {
            m_runs.Decide(*flight.flow, flight.number, 0);
        }

        void CountLost(const Flight& flight) override
        {
            m_runs.Decide(*flight.flow, flight.number, Counts(flight) ? 1 : 0, FullHopOf(flight));
        }

        /// Count a window of packets, whose value is 1 if all were lost.
        void CountWindow(double value)
        {
            if (value > ONLY_LEVEL)
            {
                m_recorder.Sample(value, 0);
            }
        }

        /// The packets in a row
        const uint32_t m_length{static_cast<const FlowLossMeasure&>(m_measure).m_inARow};
        /// Their fates
        MissRuns m_runs{m_length, ONLY_LEVEL, [this](double value) { CountWindow(value); }};
    };

    FlowLossMeasure()
    {
        unit = PERCENT;
    }

    std::unique_ptr<MeasureProbe> MakeProbe(const MeasureProbe::Setup& setup) const override
    {
        return m_inARow > 1 ? std::make_unique<RunProbe>(setup) : MeasureOf::MakeProbe(setup);
    }

    bool Refine(Refinement refinement, const std::string& text) override
    {
        m_reason = refinement == REASON ? text : m_reason;
        return refinement == REASON || MissMeasure::Refine(refinement, text);
    }

    Identity Identify() const override
    {
        return {m_reason};
    }

    std::string Qualifier() const override
    {
        return (m_reason.empty() ? "" : ", " + m_reason) + MissMeasure::Qualifier();
    }

    std::string Definition() const override
    {
        return "A flow's packet is lost if the receiving application never gets it; one that is "
               "still in flight at the end is not. Of TCP, each sending of a segment with data "
               "counts, though TCP repairs the loss." +
               RunDefinition();
    }

  private:
    std::string m_reason; //!< Part of the places of the losses that count
};

const MeasureKind g_loss("flow-loss-ratio",
                         {"Share of sent packets that never arrive", "", "share"},
                         &MeasureKind::Of<FlowLossMeasure>);

} // namespace
} // namespace ns3::rare
