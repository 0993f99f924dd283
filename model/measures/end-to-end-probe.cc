// SPDX-License-Identifier: GPL-2.0-only

#include "end-to-end-probe.h"

#include "ns3/rare-event-error.h"

namespace ns3::rare
{
namespace
{

/// The network between the applications of some flows, as one queue.
class NetworkAdapter : public QueueAdapter
{
  public:
    explicit NetworkAdapter(const FlowTracker& tracker)
        : m_tracker(tracker)
    {
        name = "the network";
        hasLoad = false;
    }

    std::vector<Ptr<Object>> Parts() const override
    {
        return {};
    }

    void Connect(QueueWatch& /* watch */) const override
    {
    }

    uint32_t Packets() const override
    {
        return m_tracker.InFlight();
    }

    uint32_t Bytes() const override
    {
        return 0;
    }

  private:
    const FlowTracker& m_tracker; //!< Follows the flows
};

} // namespace

EndToEndProbe::EndToEndProbe(const Setup& setup)
    : MeasureProbe(setup),
      m_secondsPerByte(setup.secondsPerByte),
      m_tracker(m_measure.flowFilter.value_or(FlowFilter()),
                m_measure.flowFilter ? nullptr : m_measure.flow,
                *this),
      m_outlook(m_tracker)
{
    m_queues.emplace_back(std::make_shared<NetworkAdapter>(m_tracker), 0, *this);
}

bool
EndToEndProbe::Update(int64_t /* now */, double /* seconds */)
{
    m_tracker.Settle();
    m_forecastWorth = NAN;
    return true;
}

void
EndToEndProbe::EndRun()
{
    m_ended = true;
    m_tracker.EndRun();
}

std::optional<Diagnostic>
EndToEndProbe::Doubt() const
{
    return m_tracker.Doubt();
}

std::optional<Diagnostic>
EndToEndProbe::Remark() const
{
    return m_tracker.Remark();
}

double
EndToEndProbe::ChanceOfErrors() const
{
    double errors = 0;
    for (const TrackedFlow& flow : m_tracker.Flows())
    {
        errors += m_outlook.ErrorsOf(flow, ErrorsNeeded(flow));
    }
    return errors / std::max(static_cast<double>(m_queues[0].offered), 1.0);
}

std::string
EndToEndProbe::PlaceOfLoss() const
{
    return m_lostAt == Simulator::Now() ? m_lostIn : "";
}

QueueList
EndToEndProbe::Path() const
{
    QueueList path;
    for (const TrackedFlow& flow : m_tracker.Flows())
    {
        for (const FlowHop& hop : flow.hops)
        {
            if (const QueuePtr& queue = m_tracker.Queues()[hop.queue].watch.queue;
                std::count(path.begin(), path.end(), queue) == 0)
            {
                path.push_back(queue);
            }
        }
    }
    return path;
}

const FlowOutlook::Forecast&
EndToEndProbe::Forecast(double worth) const
{
    if (std::exchange(m_forecastWorth, worth) != worth)
    {
        m_forecast = m_outlook.Now(worth);
    }
    return m_forecast;
}

int
EndToEndProbe::FullHopOf(const Flight& flight) const
{
    if (flight.hop < 0)
    {
        return -1;
    }
    const QueueAdapter& queue = *m_tracker.Queues()[flight.Hop().queue].watch.queue;
    const bool there = flight.suspected.rfind(FlowTracker::PlaceOf(queue), 0) == 0;
    return there && queue.IsDropTail() ? flight.hop : -1;
}

void
EndToEndProbe::OnSend(const Flight& flight, bool isNew)
{
    ++m_queues[0].offered;
    m_queues[0].offeredBytes += std::max(flight.bytes, 1U);
    m_queues[0].sawTcp = m_queues[0].sawTcp || flight.flow->stream;
    CountSent(isNew);
}

void
EndToEndProbe::OnQueue(Flight& flight, const Packet& packet)
{
    m_outlook.Accept(flight, packet);
}

void
EndToEndProbe::OnLoss(const Flight& flight)
{
    ++m_queues[0].dropped;
    m_lostAt = Simulator::Now();
    m_lostIn = flight.suspected;
    CountLost(flight);
}

void
EndToEndProbe::OnDeliver(const TrackedFlow& /* flow */, int64_t delay)
{
    ++m_queues[0].sent;
    CountDelivered(SecondsOf(delay));
}

MeasureTraits
FlowMeasure::Traits() const
{
    MeasureTraits traits;
    traits.endToEnd = traits.everyEvent = true;
    traits.isTail = traits.isAge = traits.decidedLate = unit == SECONDS;
    return traits;
}

bool
FlowMeasure::Refine(Refinement refinement, const std::string& /* text */)
{
    return refinement == FLOW;
}

MeasureTraits
MissMeasure::Traits() const
{
    MeasureTraits traits = FlowMeasure::Traits();
    traits.lossesInARow = m_inARow > 1 ? std::optional(m_inARow) : std::nullopt;
    return traits;
}

bool
MissMeasure::Refine(Refinement refinement, const std::string& text)
{
    if (refinement == IN_A_ROW && !text.empty())
    {
        const uint64_t packets = std::stoull(text);
        if (packets < 1 || packets > MOST_IN_A_ROW)
        {
            Refuse("InARow() was given ", packets, " packets; give from 1 to ", MOST_IN_A_ROW);
        }
        m_inARow = static_cast<uint32_t>(packets);
    }
    return refinement == IN_A_ROW || FlowMeasure::Refine(refinement, text);
}

std::string
MissMeasure::Qualifier() const
{
    return m_inARow > 1 ? Text(", ", m_inARow, " in a row") : "";
}

std::string
MissMeasure::RunDefinition() const
{
    return m_inARow > 1 ? Text(" With ",
                               m_inARow,
                               " in a row, such a packet counts only if its flow's previous ",
                               m_inARow > 2 ? Text(m_inARow - 1, " packets") : "packet",
                               ", in sending order, fared likewise.")
                        : "";
}

} // namespace ns3::rare
