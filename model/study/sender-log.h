// SPDX-License-Identifier: GPL-2.0-only

#ifndef SENDER_LOG_H
#define SENDER_LOG_H

#include "ns3/event-stepper.h"
#include "ns3/queue-watch.h"

#include <array>
#include <deque>
#include <unordered_map>

namespace ns3::rare
{

struct Datagram;

/// The first packets of each sender in one run. It begins as zeros, and holds no pointer.
struct Sendings
{
    static constexpr std::size_t MOST_SENDERS = 256; //!< The first that send
    static constexpr std::size_t MOST_PACKETS = 600; //!< Of each; enough to judge a fair coin

    /// One kind of event that sends from one socket, opens TCP connections, or feeds one queue.
    struct Sender
    {
        uint64_t key;                             //!< The same in every run
        std::array<char, 160> name;               //!< In words
        std::size_t count;                        //!< Of the entries below
        std::array<int64_t, MOST_PACKETS> ticks;  //!< Of the events in which it sent
        std::array<uint32_t, MOST_PACKETS> bytes; //!< That it sent in each
    };

    std::size_t count;                        //!< Of the senders
    std::array<Sender, MOST_SENDERS> senders; //!< In the order of their first packets
};

/**
 * Notes what the senders of a simulation send of their own accord, whether they are applications or
 * not. Left out are answers, TCP's segments and forwarded packets, whose times the network makes
 * irregular, and replayed traces, which are meant to repeat. It must outlive the simulation.
 */
class SenderLog : private QueueListener
{
  public:
    /**
     * @param queues those at which packets without IP may enter
     * @param sendings takes the notes
     */
    SenderLog(const QueueList& queues, Sendings& sendings);

    /// @param stepper runs one more event @return whether the simulation goes on
    bool Step(EventStepper& stepper);

    /// @return whether the latest event has added to the notes
    bool HasNoted() const
    {
        return m_grew;
    }

  private:
    /// @param node any @param ip its Ipv4L3Protocol or Ipv6L3Protocol, or null
    template <typename Header>
    void TapIp(uint32_t node, Ptr<Object> ip);

    /// IP has been given a packet. @param node where @param datagram the packet
    void OnDatagram(uint32_t node, const Datagram& datagram);

    void OnArrival(std::size_t queue, const QueuePacket& packet, bool accepted) override;
    void OnLeave(std::size_t queue, const Packet& packet) override;

    /**
     * Note a packet of the present event.
     * @param place tells its sender from others on the node
     * @param bytes its size
     * @param name gives the sender's name, if it is new
     */
    void Note(uint64_t place, uint32_t bytes, const std::function<std::string()>& name);

    Sendings& m_sendings;                                     //!< See the constructor
    std::deque<QueueWatch> m_queues;                          //!< See the constructor
    std::vector<QueueWatch*> m_busy;                          //!< Those that must be settled
    std::unordered_map<uint64_t, Sendings::Sender*> m_byKey;  //!< Null for one that is left out
    std::unordered_map<uint64_t, std::size_t> m_firstQueueOf; //!< Of each uid without IP
    std::vector<std::pair<Sendings::Sender*, uint32_t>>
        m_noted;                            //!< In the present event, with their bytes
    const std::type_info* m_event{nullptr}; //!< The type of the present event
    bool m_grew{false};                     //!< See HasNoted()
    bool m_answers{false}; //!< Whether a packet has been received or served in that event
};

} // namespace ns3::rare

#endif // SENDER_LOG_H
