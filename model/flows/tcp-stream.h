// SPDX-License-Identifier: GPL-2.0-only

#ifndef TCP_STREAM_H
#define TCP_STREAM_H

#include "ns3/rare-event-packet.h"
#include "ns3/tcp-socket-base.h"

#include <deque>
#include <map>
#include <optional>

namespace ns3::rare
{

/**
 * The bytes of one direction of a TCP connection: when the application wrote each, and when the
 * receiver had it and all before it. Positions count from the first byte, and do not wrap.
 */
class TcpStream
{
  public:
    /// Bytes that were written or first sent together.
    struct Piece
    {
        int64_t end;     //!< The position after its last byte
        int64_t written; //!< The tick at which the application wrote its first
    };

    /**
     * @param node the sender; null to take a byte for written when it is first sent
     * @param ends of the connection
     * @param sequence the number of the first byte
     */
    TcpStream(const Node* node, const RareEventPacket& ends, uint32_t sequence);

    /// @param now in ticks @return whether the application has written since the last call
    bool Poll(int64_t now);

    /**
     * @param sequence the number of a segment's first byte
     * @param bytes its length
     * @param last whether it has the flag FIN
     * @param now in ticks
     * @return whether it has bytes that were never sent before
     */
    bool Send(uint32_t sequence, uint32_t bytes, bool last, int64_t now);

    /// A segment has arrived. @param sequence the number of its first byte @param bytes its length
    void Receive(uint32_t sequence, uint32_t bytes);

    /// @return when the next segment was written, if the receiver now has it and all before it
    std::optional<int64_t> TakeDelivered();

    /// @return the segments that are sent and not yet delivered, in their order
    const std::deque<Piece>& Undelivered() const
    {
        return m_segments;
    }

    /// @return the bytes that are written and not yet delivered
    int64_t Outstanding() const
    {
        return std::max(m_written, m_sent) - m_delivered;
    }

    /// @return whether the sender has closed it
    bool IsClosed() const
    {
        return m_closed;
    }

  private:
    /// @param sequence a byte's number @return its position
    int64_t PositionOf(uint32_t sequence) const;

    Ptr<TcpSocketBase> m_socket;        //!< The sender's, while it is open, if it was found
    const uint32_t m_first;             //!< The number of the first byte
    int64_t m_written{0};               //!< The position up to which the application has written
    int64_t m_sent{0};                  //!< The highest that was sent
    int64_t m_delivered{0};             //!< The position up to which all has arrived
    bool m_closed{false};               //!< See IsClosed()
    std::deque<Piece> m_writes;         //!< Those that are not yet sent in full
    std::deque<Piece> m_segments;       //!< See Undelivered()
    std::map<int64_t, int64_t> m_ahead; //!< The ends of what arrived out of order, by its start
};

} // namespace ns3::rare

#endif // TCP_STREAM_H
