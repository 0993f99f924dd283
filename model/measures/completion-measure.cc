// SPDX-License-Identifier: GPL-2.0-only

#include "end-to-end-probe.h"

#include "ns3/rare-event-error.h"
#include "ns3/simulator.h"

namespace ns3::rare
{
namespace
{

/**
 * Counts a transfer when it begins, and again when its time is known: when a TCP connection is
 * closed and all is delivered, or else at the end of the run.
 */
class CompletionProbe : public EndToEndProbe
{
  public:
    using EndToEndProbe::EndToEndProbe;

    void EndRun() override
    {
        EndToEndProbe::EndRun();
        for (const TrackedFlow* flow : m_open)
        {
            m_recorder.Sample(flow->lost > 0 && !flow->stream ? INFINITY : TimeOf(*flow), 0);
        }
    }

    std::optional<Diagnostic> Doubt() const override
    {
        if (!m_ended && m_completed < m_open.size())
        {
            return {
                {Diagnostic::MISCOUNTED,
                 "Most transfers are never seen to end, as only a TCP connection that is closed "
                 "shows that. Stop the simulator at a horizon."}};
        }
        return EndToEndProbe::Doubt();
    }

    std::optional<Diagnostic> Remark() const override
    {
        const auto busy =
            std::count_if(m_open.begin(), m_open.end(), std::mem_fn(&TrackedFlow::IsBusy));
        if (m_ended && busy > 0)
        {
            return {{Diagnostic::NOT_COUNTED,
                     Text("In an ordinary run, ",
                          busy,
                          " of ",
                          m_open.size() + m_completed,
                          " transfers were under way at the end. Each counts only for the levels "
                          "that it had passed by then, so longer times are understated. Let the "
                          "simulation run until they are over.")}};
        }
        return EndToEndProbe::Remark();
    }

    double Progress() const override
    {
        return MainTermAt(0).value;
    }

    MainTerm MainTermAt(double secondsPerByte) const override
    {
        MainTerm term{0, 0};
        for (const TrackedFlow* flow : m_open)
        {
            const MainTerm own{static_cast<float>(TimeOf(*flow)),
                               static_cast<float>(flow->stream ? flow->stream->Outstanding() : 0)};
            if (own.value + secondsPerByte * own.ahead > term.value + secondsPerByte * term.ahead)
            {
                term = own;
            }
        }
        return term;
    }

  private:
    /// @return the seconds that a transfer has taken so far
    static double TimeOf(const TrackedFlow& flow)
    {
        return SecondsOf((flow.IsBusy() ? Simulator::Now().GetTimeStep() : flow.delivered) -
                         flow.opened);
    }

    void OnTransfer(const TrackedFlow& flow) override
    {
        m_recorder.Add(0, 0, 0, 1);
        m_open.push_back(&flow);
    }

    void OnComplete(const TrackedFlow& flow) override
    {
        m_recorder.Sample(SecondsOf(flow.delivered - flow.opened), 0);
        m_open.erase(std::find(m_open.begin(), m_open.end(), &flow));
        ++m_completed;
    }

    std::vector<const TrackedFlow*> m_open; //!< The transfers that may still go on
    std::size_t m_completed{0};             //!< The others
};

/// The chance that a transfer takes longer than a level.
class CompletionMeasure : public MeasureOf<CompletionMeasure, FlowMeasure>
{
  public:
    using Probe = CompletionProbe;

    CompletionMeasure()
    {
        unit = SECONDS;
    }

    std::string Definition() const override
    {
        return "A transfer is all that one socket sends to one destination. It lasts from the "
               "first packet, which for TCP is the connection's SYN, until the receiving "
               "application has the last byte. Without TCP, one that loses a packet is never "
               "complete.";
    }

    std::pair<std::string, std::string> QuantileNames() const override
    {
        return {"completion-quantile", ""};
    }
};

const MeasureKind g_tail("completion-tail",
                         {"Chance that a transfer takes longer than a level", "level", "chance"},
                         &MeasureKind::Of<CompletionMeasure>);
const MeasureKind g_quantile("completion-quantile",
                             {"Time that a transfer exceeds with a given chance",
                              "chance",
                              "seconds"});

} // namespace
} // namespace ns3::rare
