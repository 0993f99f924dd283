// SPDX-License-Identifier: GPL-2.0-only

#include "tcp-stream.h"

#include "ns3/inet-socket-address.h"
#include "ns3/inet6-socket-address.h"
#include "ns3/node.h"
#include "ns3/object-ptr-container.h"
#include "ns3/tcp-l4-protocol.h"
#include "ns3/tcp-tx-buffer.h"

namespace ns3::rare
{
namespace
{

/// @return the IP address and the port of a socket's address
std::pair<Address, uint16_t>
PartsOf(const Address& address)
{
    if (InetSocketAddress::IsMatchingType(address))
    {
        const auto inet = InetSocketAddress::ConvertFrom(address);
        return {inet.GetIpv4(), inet.GetPort()};
    }
    if (Inet6SocketAddress::IsMatchingType(address))
    {
        const auto inet = Inet6SocketAddress::ConvertFrom(address);
        return {inet.GetIpv6(), inet.GetPort()};
    }
    return {};
}

/// @return the socket of a node that sends between two ends, or null
Ptr<TcpSocketBase>
SocketOf(const Node& node, const RareEventPacket& ends)
{
    ObjectPtrContainerValue sockets;
    if (const auto tcp = node.GetObject<TcpL4Protocol>())
    {
        tcp->GetAttribute("SocketList", sockets);
    }
    for (auto entry = sockets.Begin(); entry != sockets.End(); ++entry)
    {
        Address own;
        Address peer;
        if (const auto socket = DynamicCast<TcpSocketBase>(entry->second);
            socket && socket->GetSockName(own) == 0 && PartsOf(own).second == ends.sourcePort &&
            socket->GetPeerName(peer) == 0 &&
            PartsOf(peer) == std::pair(ends.destination, ends.destinationPort))
        {
            return socket;
        }
    }
    return nullptr;
}

} // namespace

TcpStream::TcpStream(const Node* node, const RareEventPacket& ends, uint32_t sequence)
    : m_socket(node ? SocketOf(*node, ends) : nullptr),
      m_first(sequence)
{
}

int64_t
TcpStream::PositionOf(uint32_t sequence) const
{
    return m_sent + static_cast<int32_t>(sequence - m_first - static_cast<uint32_t>(m_sent));
}

bool
TcpStream::Poll(int64_t now)
{
    // Until the handshake is over, the buffer does not know its first number.
    const Ptr<TcpTxBuffer> buffer = m_socket ? m_socket->GetTxBuffer() : nullptr;
    const int64_t written = !buffer       ? 0
                            : m_sent == 0 ? buffer->Size()
                                          : PositionOf(buffer->TailSequence().GetValue());
    if (written <= m_written)
    {
        return false;
    }
    m_writes.push_back({m_written = written, now});
    return true;
}

bool
TcpStream::Send(uint32_t sequence, uint32_t bytes, bool last, int64_t now)
{
    Poll(now);
    if (last)
    {
        m_closed = true;
        m_socket = nullptr;
    }
    const int64_t end = PositionOf(sequence) + bytes;
    if (bytes == 0 || end <= m_sent)
    {
        return false;
    }
    while (!m_writes.empty() && m_writes.front().end <= m_sent)
    {
        m_writes.pop_front();
    }
    m_segments.push_back({m_sent = end, m_writes.empty() ? now : m_writes.front().written});
    return true;
}

void
TcpStream::Receive(uint32_t sequence, uint32_t bytes)
{
    const int64_t start = PositionOf(sequence);
    int64_t& end = m_ahead[start];
    end = std::max(end, start + bytes);
    while (!m_ahead.empty() && m_ahead.begin()->first <= m_delivered)
    {
        m_delivered = std::max(m_delivered, m_ahead.extract(m_ahead.begin()).mapped());
    }
}

std::optional<int64_t>
TcpStream::TakeDelivered()
{
    if (m_segments.empty() || m_segments.front().end > m_delivered)
    {
        return std::nullopt;
    }
    const int64_t written = m_segments.front().written;
    m_segments.pop_front();
    return written;
}

} // namespace ns3::rare
