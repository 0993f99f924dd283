// SPDX-License-Identifier: GPL-2.0-only

#include "bare-server.h"

#include "ns3/log.h"
#include "ns3/pointer.h"
#include "ns3/rare-event-error.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/tiltable-random-variable.h"
#include "ns3/uinteger.h"
#include "ns3/variable-tilt.h"

#include <cmath>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("BareServer");

NS_OBJECT_ENSURE_REGISTERED(BareServer);

namespace
{

/// A packet in a queue disc, with no header.
class BareItem : public QueueDiscItem
{
  public:
    explicit BareItem(Ptr<Packet> packet)
        : QueueDiscItem(packet, Address(), 0)
    {
    }

    void AddHeader() override
    {
    }

    bool Mark() override
    {
        return false;
    }
};

/// @return see BareServer::GetAll()
std::vector<Ptr<BareServer>>&
Servers()
{
    static auto* servers = new std::vector<Ptr<BareServer>>;
    return *servers;
}

} // namespace

TypeId
BareServer::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::BareServer")
            .SetParent<Object>()
            .SetGroupName("RareEvent")
            .AddConstructor<BareServer>()
            .AddAttribute("ServiceTime",
                          "The time to serve a packet, in seconds.",
                          StringValue("ns3::ConstantRandomVariable[Constant=1]"),
                          MakePointerAccessor(&BareServer::m_serviceTime),
                          MakePointerChecker<RandomVariableStream>())
            .AddAttribute("Capacity",
                          "The most packets present, with the one in service; 0 sets no limit. "
                          "Unused if there is a queue disc.",
                          UintegerValue(0),
                          MakeUintegerAccessor(&BareServer::m_capacity),
                          MakeUintegerChecker<uint32_t>())
            .AddAttribute("QueueDisc",
                          "Where packets wait, in place of the FIFO.",
                          PointerValue(),
                          MakePointerAccessor(&BareServer::m_disc),
                          MakePointerChecker<QueueDisc>())
            .AddAttribute("Next",
                          "The server that gets the served packets, if any.",
                          PointerValue(),
                          MakePointerAccessor(&BareServer::m_next),
                          MakePointerChecker<BareServer>())
            .AddTraceSource("Enqueue",
                            "The FIFO has taken a packet. A queue disc has its own trace.",
                            MakeTraceSourceAccessor(&BareServer::m_enqueueTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("Drop",
                            "The FIFO was full. A queue disc has its own trace.",
                            MakeTraceSourceAccessor(&BareServer::m_dropTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("ServiceStart",
                            "The service of a packet begins.",
                            MakeTraceSourceAccessor(&BareServer::m_serviceTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("Departure",
                            "A packet has been served, and is no longer counted.",
                            MakeTraceSourceAccessor(&BareServer::m_departureTrace),
                            "ns3::Packet::TracedCallback");
    return tid;
}

const std::vector<Ptr<BareServer>>&
BareServer::GetAll()
{
    return Servers();
}

BareServer::BareServer()
{
    NS_LOG_FUNCTION(this);
}

BareServer::~BareServer()
{
    NS_LOG_FUNCTION(this);
}

void
BareServer::NotifyConstructionCompleted()
{
    if (Servers().empty())
    {
        Simulator::ScheduleDestroy(&BareServer::DisposeAll);
    }
    Servers().emplace_back(this);
}

void
BareServer::DisposeAll()
{
    for (const auto& server : std::exchange(Servers(), {}))
    {
        server->Dispose();
    }
}

void
BareServer::DoDispose()
{
    NS_LOG_FUNCTION(this);
    if (m_disc)
    {
        m_disc->Dispose();
    }
    m_disc = nullptr;
    m_next = nullptr;
    m_held.clear();
    Object::DoDispose();
}

void
BareServer::Receive(Ptr<Packet> packet)
{
    NS_LOG_FUNCTION(this << packet);
    if (m_disc)
    {
        if (!m_disc->IsInitialized())
        {
            // A shaper sends by itself once its timer expires.
            m_disc->SetSendCallback([this](Ptr<QueueDiscItem> item) {
                Admit(item->GetPacket());
                StartService();
            });
            m_disc->Initialize();
        }
        m_disc->Enqueue(Create<BareItem>(packet));
    }
    else if (m_capacity > 0 && m_held.size() >= m_capacity)
    {
        m_dropTrace(packet);
    }
    else
    {
        Admit(packet);
        m_enqueueTrace(packet);
    }
    StartService();
}

void
BareServer::Admit(Ptr<Packet> packet)
{
    m_heldBytes += packet->GetSize();
    m_held.push_back(packet);
}

void
BareServer::StartService()
{
    if (m_held.empty() && m_disc)
    {
        if (const auto item = m_disc->Dequeue())
        {
            Admit(item->GetPacket());
        }
    }
    if (m_busy || m_held.empty())
    {
        return;
    }
    if (m_ticksPerSecond == 0)
    {
        m_ticksPerSecond = Seconds(1).GetDouble();
    }
    double seconds = m_serviceTime ? m_serviceTime->GetValue() : NAN;
    if (!(seconds >= 0 && seconds * m_ticksPerSecond < 0x1p62))
    {
        rare::Refuse("ServiceTime drew ",
                     seconds,
                     " s; give a random variable that is never negative and fits ns-3's clock");
    }
    if (const double mean = rare::VariableTilt::ExponentialMean(*m_serviceTime); mean > 0)
    {
        m_wait.Begin(1 / mean, 1 / mean - m_tilt);
        seconds *= m_wait.PlainRate() / m_wait.Rate();
        m_wait.NoteDraw(*m_serviceTime);
    }
    m_busy = true;
    m_departure =
        Simulator::Schedule(TimeStep(static_cast<uint64_t>(std::round(seconds * m_ticksPerSecond))),
                            &BareServer::Depart,
                            this);
    m_serviceTrace(m_held.front());
}

void
BareServer::Depart()
{
    const Ptr<Packet> packet = m_held.front();
    NS_LOG_FUNCTION(this << packet);
    m_held.pop_front();
    m_heldBytes -= packet->GetSize();
    m_busy = false;
    m_wait.End();
    m_departureTrace(packet);
    StartService();
    if (m_next)
    {
        m_next->Receive(packet);
    }
}

rare::PendingDraw::Wait
BareServer::GetWait()
{
    return m_serviceTime ? m_wait.AsWait(m_departure, *m_serviceTime) : Wait{};
}

bool
BareServer::TiltReaches(const RandomVariableStream& stream, bool movesWait) const
{
    // A stock exponential may have other uses, and is tilted only in the server's own waits.
    return &stream == PeekPointer(m_serviceTime) &&
           (DynamicCast<TiltableRandomVariable>(m_serviceTime) ||
            (movesWait && rare::VariableTilt::ExponentialMean(stream) > 0));
}

Ptr<RandomVariableStream>
rare::ServerTilt::ServiceTime(const BareServer& server)
{
    return server.m_serviceTime;
}

void
rare::ServerTilt::Set(BareServer& server, double theta)
{
    server.m_tilt = theta;
    if (const double rate = server.m_wait.PlainRate(); rate > 0)
    {
        server.m_wait.Begin(rate, rate - theta);
    }
    const bool memoryless = VariableTilt::ExponentialMean(*server.m_serviceTime) > 0;
    VariableTilt::Set(*server.m_serviceTime, memoryless ? 0 : theta, LikelihoodRatio::Servers());
}

uint32_t
BareServer::GetNPackets() const
{
    return static_cast<uint32_t>(m_held.size()) + (m_disc ? m_disc->GetNPackets() : 0);
}

uint32_t
BareServer::GetNBytes() const
{
    return m_heldBytes + (m_disc ? m_disc->GetNBytes() : 0);
}

Ptr<QueueDisc>
BareServer::GetQueueDisc() const
{
    return m_disc;
}

int64_t
BareServer::AssignStreams(int64_t stream)
{
    NS_LOG_FUNCTION(this << stream);
    m_serviceTime->SetStream(stream);
    return 1;
}

} // namespace ns3
