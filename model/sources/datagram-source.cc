// SPDX-License-Identifier: GPL-2.0-only

#include "datagram-source.h"

#include "ns3/bare-server.h"
#include "ns3/inet6-socket-address.h"
#include "ns3/log.h"
#include "ns3/packet.h"
#include "ns3/pointer.h"
#include "ns3/random-variable-stream.h"
#include "ns3/rare-event-error.h"
#include "ns3/simulator.h"
#include "ns3/socket.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("DatagramSource");
NS_OBJECT_ENSURE_REGISTERED(DatagramSource);

TypeId
DatagramSource::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::DatagramSource")
            .SetParent<Application>()
            .SetGroupName("RareEvent")
            .AddAttribute("Remote",
                          "The socket address of the destination.",
                          AddressValue(),
                          MakeAddressAccessor(&DatagramSource::m_remote),
                          MakeAddressChecker())
            .AddAttribute("Server",
                          "A server that gets the packets directly, with no socket or headers.",
                          PointerValue(),
                          MakePointerAccessor(&DatagramSource::m_server),
                          MakePointerChecker<BareServer>())
            .AddAttribute("Protocol",
                          "The socket factory: ns3::UdpSocketFactory or ns3::PacketSocketFactory.",
                          TypeIdValue(UdpSocketFactory::GetTypeId()),
                          MakeTypeIdAccessor(&DatagramSource::m_protocol),
                          MakeTypeIdChecker())
            .AddAttribute("MaxPackets",
                          "The number of packets after which to stop; 0 sets no limit.",
                          UintegerValue(0),
                          MakeUintegerAccessor(&DatagramSource::m_maxPackets),
                          MakeUintegerChecker<uint64_t>())
            .AddTraceSource("Tx",
                            "A packet is about to be handed to the socket.",
                            MakeTraceSourceAccessor(&DatagramSource::m_txTrace),
                            "ns3::Packet::TracedCallback");
    return tid;
}

DatagramSource::DatagramSource() = default;

DatagramSource::~DatagramSource() = default;

int64_t
DatagramSource::AssignStreams(int64_t stream)
{
    NS_LOG_FUNCTION(this << stream);
    return DoAssignStreams(stream);
}

int64_t
DatagramSource::DoAssignStreams(int64_t /* stream */)
{
    return 0;
}

uint64_t
DatagramSource::GetSentPackets() const
{
    return m_sent;
}

uint64_t
DatagramSource::GetRejectedPackets() const
{
    return m_rejected;
}

EventId&
DatagramSource::GetSendEvent()
{
    return m_sendEvent;
}

const Address&
DatagramSource::GetRemote() const
{
    return m_remote;
}

bool
DatagramSource::NeedsSocket() const
{
    return !m_server;
}

Time
DatagramSource::ExponentialTime(UniformRandomVariable& uniform, double rate)
{
    const double ticks = -std::log(uniform.GetValue(0, 1)) / rate *
                         static_cast<double>(Time::FromInteger(1, Time::S).GetTimeStep());
    return TimeStep(static_cast<uint64_t>(std::round(std::min(ticks, 0x1p61))));
}

void
DatagramSource::StopSending()
{
}

uint64_t
DatagramSource::GetMaxPackets() const
{
    return m_maxPackets;
}

void
DatagramSource::DoDispose()
{
    NS_LOG_FUNCTION(this);
    m_sendEvent.Cancel();
    m_socket = nullptr;
    m_server = nullptr;
    Application::DoDispose();
}

void
DatagramSource::StartApplication()
{
    NS_LOG_FUNCTION(this);
    if (NeedsSocket())
    {
        Connect();
    }
    StartSending();
}

void
DatagramSource::Connect()
{
    const Ptr<Node> node = GetNode();
    const auto refuse = [&](const auto&... parts) {
        rare::Refuse(GetInstanceTypeId().GetName(), " on node ", node->GetId(), ": ", parts...);
    };
    const std::string protocol = m_protocol.GetName();
    if (!m_protocol.IsChildOf(SocketFactory::GetTypeId()) ||
        !node->GetObject<SocketFactory>(m_protocol))
    {
        refuse("the node has no socket factory ",
               protocol,
               "; install one with InternetStackHelper or PacketSocketHelper");
    }
    m_socket = Socket::CreateSocket(node, m_protocol);
    if (m_socket->GetSocketType() == Socket::NS3_SOCK_STREAM)
    {
        refuse(protocol, " keeps neither times nor sizes; set Protocol to ns3::UdpSocketFactory");
    }
    const bool ipv6 = Inet6SocketAddress::IsMatchingType(m_remote);
    if (m_remote.IsInvalid() || (ipv6 ? m_socket->Bind6() : m_socket->Bind()) != 0 ||
        m_socket->Connect(m_remote) != 0)
    {
        refuse(protocol,
               " cannot connect to Remote; give an InetSocketAddress or Inet6SocketAddress for "
               "UDP, and a PacketSocketAddress for a packet socket");
    }
    m_socket->SetAllowBroadcast(true);
    m_socket->ShutdownRecv();
}

void
DatagramSource::StopApplication()
{
    NS_LOG_FUNCTION(this);
    m_sendEvent.Cancel();
    StopSending();
    if (m_socket)
    {
        m_socket->Close();
        m_socket = nullptr;
    }
}

void
DatagramSource::SendAfter(const Time& delay)
{
    m_sendEvent = Simulator::Schedule(delay, &DatagramSource::SendPacket, this);
}

bool
DatagramSource::Send(uint32_t payload)
{
    const auto packet = Create<Packet>(payload);
    ++m_sent;
    // Traced first: a packet socket lets the device add its header to this very packet.
    m_txTrace(packet);
    Deliver(packet);
    return m_maxPackets == 0 || m_sent < m_maxPackets;
}

void
DatagramSource::Deliver(Ptr<Packet> packet)
{
    const uint32_t payload = packet->GetSize();
    if (m_server)
    {
        m_server->Receive(packet);
    }
    else if (m_socket->Send(packet, 0) < 0)
    {
        if (m_socket->GetErrno() == Socket::ERROR_MSGSIZE)
        {
            rare::Refuse(GetInstanceTypeId().GetName(),
                         ": a payload of ",
                         payload,
                         " bytes is more than the ",
                         m_socket->GetTxAvailable(),
                         " that its socket takes; bound the sizes or, for a packet socket, raise "
                         "the device's Mtu");
        }
        ++m_rejected;
        NS_LOG_WARN("The socket rejected packet " << m_sent << ", error " << m_socket->GetErrno());
    }
}

} // namespace ns3
