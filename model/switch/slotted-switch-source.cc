// SPDX-License-Identifier: GPL-2.0-only

#include "slotted-switch-source.h"

#include "slotted-switch.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/rare-event-error.h"
#include "ns3/simulator.h"
#include "ns3/socket.h"

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("SlottedSwitchSource");

NS_OBJECT_ENSURE_REGISTERED(SlottedSwitchSource);

TypeId
SlottedSwitchSource::GetTypeId()
{
    using Self = SlottedSwitchSource;
    static TypeId tid =
        TypeId("ns3::SlottedSwitchSource")
            .SetParent<Application>()
            .SetGroupName("RareEvent")
            .AddConstructor<Self>()
            .AddAttribute("MeanOn",
                          "The mean slots of a period on, at least 1.",
                          DoubleValue(50),
                          MakeDoubleAccessor(&Self::m_meanOn),
                          MakeDoubleChecker<double>())
            .AddAttribute("MeanOff",
                          "The mean slots of a period off, at least 1.",
                          DoubleValue(5000),
                          MakeDoubleAccessor(&Self::m_meanOff),
                          MakeDoubleChecker<double>())
            .AddAttribute("Constant",
                          "Whether each period is its mean, rounded. Such cells have priority.",
                          BooleanValue(false),
                          MakeBooleanAccessor(&Self::m_constant),
                          MakeBooleanChecker())
            .AddTraceSource("Tx",
                            "A cell is sent.",
                            MakeTraceSourceAccessor(&Self::m_txTrace),
                            "ns3::Packet::TracedCallback");
    return tid;
}

SlottedSwitchSource::SlottedSwitchSource()
    : m_uniform(CreateObject<UniformRandomVariable>())
{
    NS_LOG_FUNCTION(this);
}

void
SlottedSwitchSource::DoDispose()
{
    m_end.Cancel();
    Application::DoDispose();
}

void
SlottedSwitchSource::StartApplication()
{
    NS_LOG_FUNCTION(this);
    if (!m_switch)
    {
        rare::Refuse("a SlottedSwitchSource has no switch; let SlottedSwitchHelper make it");
    }
    if (!(m_meanOn >= 1 && m_meanOn <= 1e9 && m_meanOff >= 1 && m_meanOff <= 1e9))
    {
        rare::Refuse("MeanOn is ",
                     m_meanOn,
                     " and MeanOff ",
                     m_meanOff,
                     "; give each from 1 to 1e9 slots");
    }
    const double on = m_constant ? std::round(m_meanOn) : m_meanOn;
    const double phase =
        m_uniform->GetValue(0, on + (m_constant ? std::round(m_meanOff) : m_meanOff));
    m_on = phase < on;
    m_skipped = std::floor(m_on ? phase : phase - on);
    m_running = true;
    m_switch->Announce(m_number);
}

void
SlottedSwitchSource::StopApplication()
{
    NS_LOG_FUNCTION(this);
    m_running = m_on = false;
    m_end.Cancel();
    m_wait.Abandon();
    m_switch->Announce(m_number);
}

double
SlottedSwitchSource::RateOf(double mean) const
{
    // A period of one slot ends within it, but for a chance of e^-40.
    return std::min(-std::log1p(-1 / mean), 40.0) / m_slot;
}

void
SlottedSwitchSource::BeginWait()
{
    const double rate = RateOf(m_on ? m_meanOn : m_meanOff);
    m_wait.Begin(rate, rate + m_extraRate[m_on]);
}

bool
SlottedSwitchSource::BeginPeriod()
{
    if (!m_running)
    {
        return false;
    }
    double seconds =
        (std::round(m_on ? m_meanOn : m_meanOff) - std::exchange(m_skipped, 0) - 0.5) * m_slot;
    if (!m_constant)
    {
        BeginWait();
        seconds = -std::log(m_uniform->GetValue(0, 1)) / m_wait.Rate();
        m_wait.NoteDraw(*m_uniform);
    }
    m_end = Simulator::Schedule(Seconds(std::min(seconds, Time::Max().GetSeconds() / 4)),
                                &SlottedSwitchSource::EndPeriod,
                                this);
    return m_on;
}

void
SlottedSwitchSource::EndPeriod()
{
    m_wait.End();
    m_on = !m_on;
    m_switch->Announce(m_number);
}

Ptr<Packet>
SlottedSwitchSource::MakeCell()
{
    const auto cell = Create<Packet>(SlottedSwitchNode::CELL_BYTES);
    if (m_constant)
    {
        SocketPriorityTag tag;
        tag.SetPriority(Socket::NS3_PRIO_INTERACTIVE);
        cell->AddPacketTag(tag);
    }
    m_txTrace(cell);
    return cell;
}

rare::PendingDraw::Wait
SlottedSwitchSource::GetWait()
{
    return m_wait.AsWait(m_end, *m_uniform);
}

bool
SlottedSwitchSource::TiltReaches(const RandomVariableStream& stream, bool /* movesWait */) const
{
    return &stream == PeekPointer(m_uniform) && m_wait.HasComeRound();
}

double
SlottedSwitchSource::PresentRate() const
{
    return m_on ? SlottedSwitchNode::CELL_BYTES / m_slot : 0;
}

bool
SlottedSwitchSource::IsTiltable() const
{
    return !m_constant;
}

double
SlottedSwitchSource::LogRadiusLessTilt(double theta) const
{
    const double off = (1 - 1 / m_meanOff) * std::exp(-theta);
    const double on = 1 - 1 / m_meanOn;
    return std::log(
        (off + on +
         std::sqrt((off - on) * (off - on) + 4 * std::exp(-theta) / m_meanOn / m_meanOff)) /
        2);
}

double
SlottedSwitchSource::Growth(const rare::WorkTheta& theta) const
{
    // For so slight a tilt, the formula's rounding would hide the mean rate.
    const double perCell = theta.perPacket;
    return (perCell < 1e-9 ? perCell * m_meanOn / (m_meanOn + m_meanOff)
                           : perCell + LogRadiusLessTilt(perCell)) /
           m_slot;
}

void
SlottedSwitchSource::Tilt(const rare::WorkTheta& theta)
{
    const double growth = Growth(theta);
    m_extraRate = {growth, growth - theta.perPacket / m_slot};
    if (m_wait.PlainRate() > 0)
    {
        BeginWait();
    }
}

rare::Hazard*
SlottedSwitchSource::ScalableWait(bool /* on */)
{
    return m_constant ? nullptr : &m_wait;
}

double
SlottedSwitchSource::ScaledRate(double offFactor, double onFactor)
{
    const double mean = m_on ? m_meanOn * onFactor : m_meanOff * offFactor;
    if (mean < 1)
    {
        rare::Refuse("a factor makes a period ",
                     mean,
                     " slots long; give one that leaves at least 1");
    }
    return RateOf(mean);
}

} // namespace ns3
