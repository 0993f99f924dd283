// SPDX-License-Identifier: GPL-2.0-only

#include "poisson-application.h"

#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/pointer.h"
#include "ns3/rare-event-error.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/tiltable-random-variable.h"
#include "ns3/variable-tilt.h"

#include <cmath>
#include <limits>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PoissonApplication");
NS_OBJECT_ENSURE_REGISTERED(PoissonApplication);

TypeId
PoissonApplication::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::PoissonApplication")
            .SetParent<DatagramSource>()
            .SetGroupName("RareEvent")
            .AddConstructor<PoissonApplication>()
            .AddAttribute("PacketRate",
                          "The mean number of packets per second.",
                          DoubleValue(1),
                          MakeDoubleAccessor(&PoissonApplication::SetPacketRate,
                                             &PoissonApplication::GetPacketRate),
                          MakeDoubleChecker<double>())
            .AddAttribute("PacketSize",
                          "The payload in bytes; each draw is rounded to the nearest byte.",
                          StringValue("ns3::ConstantRandomVariable[Constant=512]"),
                          MakePointerAccessor(&PoissonApplication::m_size),
                          MakePointerChecker<RandomVariableStream>());
    return tid;
}

PoissonApplication::PoissonApplication()
    : m_gap(CreateObject<ExponentialRandomVariable>())
{
    NS_LOG_FUNCTION(this);
}

void
PoissonApplication::CheckPacketRate(double rate)
{
    // At a rate far beyond the clock's, time would never advance.
    const double most = Seconds(1).GetDouble();
    if (!(rate > 0 && rate <= most))
    {
        rare::Refuse("the packet rate is ",
                     rate,
                     "; it must be above 0 and at most ",
                     most,
                     " packets/s, one for each tick of the clock");
    }
}

void
PoissonApplication::SetPacketRate(double rate)
{
    CheckPacketRate(rate);
    m_rate = rate;
}

double
PoissonApplication::GetPacketRate() const
{
    return m_rate;
}

int64_t
PoissonApplication::DoAssignStreams(int64_t stream)
{
    m_gap->SetStream(stream);
    if (m_size)
    {
        m_size->SetStream(stream + 1);
    }
    return 2;
}

void
PoissonApplication::StopSending()
{
    m_wait.Abandon();
}

rare::PendingDraw::Wait
PoissonApplication::GetWait()
{
    return m_wait.AsWait(GetSendEvent(), *m_gap);
}

double
PoissonApplication::RateGain(const rare::WorkTheta& theta) const
{
    return std::expm1(theta.perPacket +
                      rare::VariableTilt::SpreadGain(PeekPointer(m_size), theta.perByte));
}

bool
PoissonApplication::TiltReaches(const RandomVariableStream& stream, bool /* movesWait */) const
{
    return &stream == PeekPointer(m_size) && DynamicCast<TiltableRandomVariable>(m_size);
}

double
PoissonApplication::Growth(const rare::WorkTheta& theta) const
{
    return m_rate * RateGain(theta);
}

void
PoissonApplication::Tilt(const rare::WorkTheta& theta)
{
    m_tiltFactor = 1 + RateGain(theta);
    m_wait.Begin(m_wait.PlainRate(), m_wait.PlainRate() * m_tiltFactor);
    rare::VariableTilt::Set(*m_size, theta.perByte, rare::LikelihoodRatio::Sources());
}

std::vector<Ptr<RandomVariableStream>>
PoissonApplication::Variables() const
{
    return {m_size};
}

uint32_t
PoissonApplication::DrawSize()
{
    const double size = std::floor(m_size->GetValue() + 0.5);
    constexpr auto most = std::numeric_limits<uint16_t>::max();
    if (!(size >= 0 && size <= most))
    {
        rare::Refuse("PacketSize drew ", size, " bytes; keep its distribution within 0 to ", most);
    }
    return static_cast<uint32_t>(size);
}

void
PoissonApplication::StartSending()
{
    NS_LOG_FUNCTION(this);
    if (!m_size)
    {
        rare::Refuse("PacketSize is a null pointer; set it to a random variable");
    }
    m_ticksPerSecond = Seconds(1).GetDouble();
    ScheduleNext();
}

void
PoissonApplication::SendPacket()
{
    m_wait.End();
    if (Send(DrawSize()))
    {
        ScheduleNext();
    }
}

void
PoissonApplication::ScheduleNext()
{
    m_wait.Begin(m_rate, m_rate * m_tiltFactor);
    // Both parameters are passed, so that a script's defaults for the variable change nothing.
    const double ticks = m_remainder + m_gap->GetValue(1 / m_wait.Rate(), 0) * m_ticksPerSecond;
    m_wait.NoteDraw(*m_gap);
    // A packet beyond the end of ns-3's time is never due.
    if (ticks < (Time::Max() - Simulator::Now()).GetDouble())
    {
        const auto whole = static_cast<uint64_t>(ticks);
        m_remainder = ticks - static_cast<double>(whole);
        SendAfter(TimeStep(whole));
    }
    else
    {
        m_wait.Abandon();
    }
}

rare::Hazard*
PoissonApplication::ScalableWait(bool on)
{
    return on ? nullptr : &m_wait;
}

} // namespace ns3
