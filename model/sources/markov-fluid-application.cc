// SPDX-License-Identifier: GPL-2.0-only

#include "markov-fluid-application.h"

#include "ns3/classic-locale.h"
#include "ns3/fluid-buffer.h"
#include "ns3/log.h"
#include "ns3/number-list.h"
#include "ns3/pointer.h"
#include "ns3/rare-event-error.h"
#include "ns3/simulator.h"
#include "ns3/string.h"

#include <algorithm>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("MarkovFluidApplication");
NS_OBJECT_ENSURE_REGISTERED(MarkovFluidApplication);

TypeId
MarkovFluidApplication::GetTypeId()
{
    using Self = MarkovFluidApplication;
    static TypeId tid =
        TypeId("ns3::MarkovFluidApplication")
            .SetParent<MarkovChainSource>()
            .SetGroupName("RareEvent")
            .AddConstructor<Self>()
            .AddAttribute("Rates",
                          "The payload rate of each state, with commas between them.",
                          StringValue("0bps,1Mbps"),
                          MakeStringAccessor(&Self::m_rates),
                          MakeStringChecker())
            .AddAttribute("Generator",
                          "The transition rates per second, by rows that each add up to 0.",
                          StringValue("-1,1;1,-1"),
                          MakeStringAccessor(&Self::m_generator),
                          MakeStringChecker())
            .AddAttribute("FluidBuffer",
                          "A buffer that gets the fluid itself, in place of packets.",
                          PointerValue(),
                          MakePointerAccessor(&Self::m_buffer),
                          MakePointerChecker<FluidBuffer>())
            .AddTraceSource("RateChange",
                            "The source has started, changed its state or stopped.",
                            MakeTraceSourceAccessor(&Self::m_rateTrace),
                            "ns3::MarkovFluidApplication::RateChangeCallback");
    return tid;
}

MarkovFluidApplication::MarkovFluidApplication() = default;

MarkovFluidApplication::~MarkovFluidApplication() = default;

rare::MarkovSource
MarkovFluidApplication::GetModel() const
{
    const rare::ClassicLocale classic; // DataRate reads its number in the global locale.
    std::vector<double> byteRates;
    for (const std::string& item : rare::ItemsOf(m_rates))
    {
        std::istringstream text(item);
        DataRate rate;
        std::string rest;
        if (!(text >> rate) || text >> rest || std::count(item.begin(), item.end(), '.') > 1)
        {
            rare::Refuse("Rates has '", item, "'; give data rates such as 0bps,1.5Mbps");
        }
        byteRates.push_back(static_cast<double>(rate.GetBitRate()) / 8);
    }
    return rare::MarkovSource::Fluid(byteRates, ParseMatrix("Generator", m_generator));
}

Ptr<FluidBuffer>
MarkovFluidApplication::GetFluidBuffer() const
{
    return m_buffer;
}

void
MarkovFluidApplication::DoDispose()
{
    NS_LOG_FUNCTION(this);
    m_leave.Cancel();
    m_buffer = nullptr;
    MarkovChainSource::DoDispose();
}

bool
MarkovFluidApplication::NeedsSocket() const
{
    return !m_buffer && MarkovChainSource::NeedsSocket();
}

void
MarkovFluidApplication::StartSending()
{
    NS_LOG_FUNCTION(this);
    StartChain();
    m_gathered = m_uniform->GetValue(0, m_size);
    EnterState();
}

void
MarkovFluidApplication::StopSending()
{
    m_leave.Cancel();
    m_stay.Abandon();
    SetRate(0);
}

void
MarkovFluidApplication::EnterState()
{
    if (Row(false).size() > 1)
    {
        m_stay.Begin(-Row(false)[m_state], -Row(true)[m_state]);
        m_leave = Simulator::Schedule(ExponentialTime(*m_uniform, m_stay.Rate()),
                                      &MarkovFluidApplication::LeaveState,
                                      this);
        m_stay.NoteDraw(*m_uniform);
    }
    SetRate(StateRate());
}

void
MarkovFluidApplication::LeaveState()
{
    m_stay.End();
    Move();
    EnterState();
}

void
MarkovFluidApplication::SetRate(double byteRate)
{
    const DataRate before(static_cast<uint64_t>(8 * m_byteRate));
    const DataRate after(static_cast<uint64_t>(8 * byteRate));
    if (m_buffer)
    {
        m_byteRate = byteRate;
        m_buffer->ChangeInflow(before, after);
    }
    else
    {
        m_gathered += m_byteRate * (Simulator::Now() - m_gatheredAt).GetSeconds();
        m_byteRate = byteRate;
        Simulator::Remove(GetSendEvent());
        ScheduleNext();
    }
    m_rateTrace(before, after);
}

void
MarkovFluidApplication::ScheduleNext()
{
    m_gatheredAt = Simulator::Now();
    if (m_byteRate > 0)
    {
        SendAfter(Seconds(std::max(m_size - m_gathered, 0.0) / m_byteRate));
    }
}

void
MarkovFluidApplication::SendPacket()
{
    // What the clock's rounding leaves over goes toward the next packet.
    m_gathered += m_byteRate * (Simulator::Now() - m_gatheredAt).GetSeconds() - m_size;
    m_gatheredAt = Simulator::Now();
    Send(m_size) ? ScheduleNext() : StopSending();
}

rare::PendingDraw::Wait
MarkovFluidApplication::GetWait()
{
    return m_stay.AsWait(m_leave, *m_uniform);
}

bool
MarkovFluidApplication::TiltReaches(const RandomVariableStream& stream, bool /* movesWait */) const
{
    // In a state that is seldom taken the queue may fill in another way, which one tilt misses.
    constexpr double RARE_STATE = 1e-3;
    if (&stream != PeekPointer(m_uniform) || !m_stay.HasComeRound())
    {
        return false;
    }
    const std::vector<double> shares = GetModel().Stationary();
    return *std::min_element(shares.begin(), shares.end()) >= RARE_STATE;
}

double
MarkovFluidApplication::PresentRate() const
{
    return m_byteRate;
}

double
MarkovFluidApplication::ThetaOf(const rare::WorkTheta& theta) const
{
    return m_buffer ? theta.perByte : theta.perPacket / m_size;
}

double
MarkovFluidApplication::Growth(const rare::WorkTheta& theta) const
{
    return ChainGrowth(ThetaOf(theta));
}

void
MarkovFluidApplication::Tilt(const rare::WorkTheta& theta)
{
    TiltChain(ThetaOf(theta));
    if (m_stay.Rate() > 0)
    {
        m_stay.Begin(-Row(false)[m_state], -Row(true)[m_state]);
    }
}

rare::Hazard*
MarkovFluidApplication::ScalableWait(bool /* on */)
{
    const std::vector<double> rates = GetModel().Rates();
    return std::count(rates.begin(), rates.end(), 0.0) > 0 && rates.size() > 1 ? &m_stay : nullptr;
}

double
MarkovFluidApplication::ScaledRate(double offFactor, double onFactor)
{
    return m_stay.PlainRate() / (m_byteRate > 0 ? onFactor : offFactor);
}

} // namespace ns3
