// SPDX-License-Identifier: GPL-2.0-only

#ifndef BYTE_FIFO_H
#define BYTE_FIFO_H

#include <cstdint>
#include <deque>

namespace ns3::rare
{

/// The sizes in a FIFO whose server sends one byte per unit of time.
class ByteFifo
{
  public:
    /// Its length limit, which keeps memory flat under overload
    static constexpr std::size_t MAX_PACKETS = 1 << 20;

    /// @param size the bytes of a packet that joins the queue
    void Push(uint32_t size)
    {
        if (m_packets++ == 0)
        {
            m_head = size;
            m_headLeft = size;
        }
        else
        {
            m_waiting.push_back(size);
            m_waitingBytes += size;
        }
    }

    /**
     * Let time pass. A packet that ends just as the time does departs.
     * @param time byte-times
     * @param departed called after each departure, with its size and the time it took of `time`
     * @return the rest of the time, since the last departure
     */
    template <typename Callback>
    double Serve(double time, Callback departed)
    {
        while (m_packets > 0 && m_headLeft <= time + ROUNDING)
        {
            const uint32_t size = m_head;
            const double took = m_headLeft;
            time -= took;
            m_head = 0;
            if (--m_packets > 0)
            {
                m_head = m_waiting.front();
                m_waiting.pop_front();
                m_waitingBytes -= m_head;
            }
            m_headLeft = m_head;
            departed(size, took);
        }
        if (m_packets > 0)
        {
            m_headLeft -= time;
        }
        return time;
    }

    /// Discard every packet.
    void Clear()
    {
        m_waiting.clear();
        m_packets = 0;
        m_waitingBytes = 0;
        m_head = 0;
        m_headLeft = 0;
    }

    /// @return the packets present, with the one in service
    std::size_t Packets() const
    {
        return m_packets;
    }

    /// @return the bytes of the packets present, with the whole of the one in service
    uint64_t Bytes() const
    {
        return m_waitingBytes + m_head;
    }

    /// @return the bytes behind the packet in service
    uint64_t Waiting() const
    {
        return m_waitingBytes;
    }

    /// @return the unfinished work, rounded up: it exceeds a whole level just when the work does
    uint64_t Work() const
    {
        return m_waitingBytes + static_cast<uint32_t>(m_headLeft + (1 - ROUNDING));
    }

  private:
    static constexpr double ROUNDING = 1e-6; //!< Bytes that are only floating-point error

    std::deque<uint32_t> m_waiting; //!< Sizes behind the packet in service
    std::size_t m_packets{0};       //!< Packets present
    uint64_t m_waitingBytes{0};     //!< Sum of m_waiting
    uint32_t m_head{0};             //!< Size of the packet in service
    double m_headLeft{0};           //!< Its unsent bytes
};

} // namespace ns3::rare

#endif // BYTE_FIFO_H
