// SPDX-License-Identifier: GPL-2.0-only

#include "tpbs-application.h"

#include "ns3/double.h"
#include "ns3/draw-journal.h"
#include "ns3/log.h"
#include "ns3/positive-root.h"
#include "ns3/rare-event-error.h"
#include "ns3/uinteger.h"

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("TpbsApplication");
NS_OBJECT_ENSURE_REGISTERED(TpbsApplication);

TypeId
TpbsApplication::GetTypeId()
{
    static TypeId tid = TypeId("ns3::TpbsApplication")
                            .SetParent<DatagramSource>()
                            .SetGroupName("RareEvent")
                            .AddConstructor<TpbsApplication>()
                            .AddAttribute("SilenceProbability",
                                          "The chance, alpha, that a packet ends its burst.",
                                          DoubleValue(0.2),
                                          MakeDoubleAccessor(&TpbsApplication::m_probability),
                                          MakeDoubleChecker<double>())
                            .AddAttribute("MeanSilence",
                                          "The mean of a silence, 1 / beta.",
                                          TimeValue(MilliSeconds(100)),
                                          MakeTimeAccessor(&TpbsApplication::m_meanSilence),
                                          MakeTimeChecker())
                            .AddAttribute("Interval",
                                          "The time, tau, between the packets of a burst.",
                                          TimeValue(MilliSeconds(1)),
                                          MakeTimeAccessor(&TpbsApplication::m_interval),
                                          MakeTimeChecker())
                            .AddAttribute("PacketSize",
                                          "The payload in bytes.",
                                          UintegerValue(512),
                                          MakeUintegerAccessor(&TpbsApplication::m_size),
                                          MakeUintegerChecker<uint32_t>());
    return tid;
}

TpbsApplication::TpbsApplication()
    : m_uniform(CreateObject<UniformRandomVariable>())
{
    NS_LOG_FUNCTION(this);
}

int64_t
TpbsApplication::DoAssignStreams(int64_t stream)
{
    m_uniform->SetStream(stream);
    return 1;
}

void
TpbsApplication::StartSending()
{
    NS_LOG_FUNCTION(this);
    if (!(m_probability > 0 && m_probability <= 1))
    {
        rare::Refuse("SilenceProbability (alpha) is ",
                     m_probability,
                     "; give a probability above 0 and at most 1");
    }
    if (!m_meanSilence.IsStrictlyPositive() || m_interval.IsStrictlyNegative())
    {
        rare::Refuse("MeanSilence is ",
                     m_meanSilence.GetSeconds(),
                     " s and Interval ",
                     m_interval.GetSeconds(),
                     " s; give a positive silence, and an interval of zero or more");
    }
    const double ticks =
        m_uniform->GetValue(0, m_interval.GetDouble() + m_probability * m_meanSilence.GetDouble());
    ticks < m_interval.GetDouble() ? SendAfter(TimeStep(static_cast<uint64_t>(ticks)))
                                   : BeginSilence();
}

void
TpbsApplication::StopSending()
{
    m_silence.Abandon();
}

void
TpbsApplication::SendPacket()
{
    if (m_silence.Rate() == 0 && DrawSilence())
    {
        BeginSilence();
        return;
    }
    m_silence.End();
    if (Send(m_size))
    {
        SendAfter(m_interval);
    }
}

double
TpbsApplication::SilentPart(double growth) const
{
    return m_probability / (1 + growth * m_meanSilence.GetSeconds());
}

bool
TpbsApplication::DrawSilence()
{
    const double uniform = m_uniform->GetValue(0, 1);
    if (m_growth == 0)
    {
        return uniform < m_probability;
    }
    // The tilted law of a gap (Nicola and Hagesteijn, section 4.4).
    rare::LikelihoodRatio& likelihood = rare::LikelihoodRatio::Sources();
    const double silent = SilentPart(m_growth);
    const double total = silent + 1 - m_probability;
    const bool silence = uniform < (likelihood.inForce ? silent / total : m_probability);
    likelihood.logRatio += std::log((silence ? silent / m_probability : 1) / total);
    if (silence != (uniform < m_probability))
    {
        rare::DrawJournal::NoteTilted(*m_uniform,
                                      [&] { return (m_probability + (silence ? 0 : 1)) / 2; });
    }
    return silence;
}

void
TpbsApplication::BeginSilence()
{
    const double rate = 1 / m_meanSilence.GetSeconds();
    m_silence.Begin(rate, rate + m_growth);
    SendAfter(ExponentialTime(*m_uniform, m_silence.Rate()));
    m_silence.NoteDraw(*m_uniform);
}

rare::PendingDraw::Wait
TpbsApplication::GetWait()
{
    return m_silence.AsWait(GetSendEvent(), *m_uniform);
}

double
TpbsApplication::PresentRate() const
{
    return m_silence.Rate() > 0 || m_interval.IsZero() ? 0 : m_size / m_interval.GetSeconds();
}

double
TpbsApplication::Growth(const rare::WorkTheta& theta) const
{
    const double interval = m_interval.GetSeconds();
    const auto excess = [&](double growth) {
        return growth * interval - std::log(SilentPart(growth) + 1 - m_probability) -
               theta.perPacket;
    };
    return theta.perPacket == 0
               ? 0
               : rare::PositiveRoot(excess,
                                    theta.perPacket /
                                        (interval + m_probability * m_meanSilence.GetSeconds()))
                     .value_or(INFINITY);
}

void
TpbsApplication::Tilt(const rare::WorkTheta& theta)
{
    m_growth = Growth(theta);
    if (const double rate = m_silence.PlainRate(); rate > 0)
    {
        m_silence.Begin(rate, rate + m_growth);
    }
}

rare::Hazard*
TpbsApplication::ScalableWait(bool on)
{
    return on ? nullptr : &m_silence;
}

} // namespace ns3
