// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_REPLAY_APPLICATION_H
#define TRACE_REPLAY_APPLICATION_H

#include "datagram-source.h"

#include "ns3/nstime.h"

#include <memory>
#include <string>

namespace ns3
{

class NetDevice;

namespace rare
{
struct TraceAccount;
} // namespace rare

/**
 * @ingroup rare-event
 * Sends packets with the times and sizes of a capture, a table or a simulator's ASCII trace.
 *
 * The first record is sent at the start time, and a packet's size on the first link is the
 * trace's. A plain file is checked in full when the node is initialized, a pipe or a compressed
 * file as it is read. Bad input throws RareEventError from Simulator::Run().
 *
 * An IsqlMonitor that the packets pass says in its report how the trace was read, and withholds
 * trust if it may have been misread.
 */
class TraceReplayApplication : public DatagramSource
{
  public:
    /** @return the object TypeId */
    static TypeId GetTypeId();

    TraceReplayApplication();
    ~TraceReplayApplication() override;

    /** @return the number of frames that were smaller than the headers, and so went out larger */
    uint64_t GetPaddedPackets() const;

    /** @return how the trace has been read so far, and then a line for each warning about it */
    std::string GetReading() const;

  protected:
    void DoInitialize() override;
    void DoDispose() override;

  private:
    struct Replay;

    void StartSending() override;
    void SendPacket() override;
    void Deliver(Ptr<Packet> packet) override;
    bool NeedsSocket() const override;

    /** Read a record and schedule its packet; close the trace at its end. */
    void ScheduleNext();

    std::string m_file;        //!< Path of the trace
    std::string m_timeColumn;  //!< Name or number, or empty
    std::string m_sizeColumn;  //!< Name or number, or empty
    std::string m_timeUnit;    //!< Unit of the time column, or empty
    std::string m_decimalMark; //!< Point or comma, or empty
    std::string m_sizeUnit;    //!< Unit of the size column, or empty
    std::string m_times;       //!< stamps or gaps, or empty
    std::string m_dateOrder;   //!< dmy or mdy, or empty
    std::string m_filter;      //!< In libpcap's language, or empty
    std::string m_interface;   //!< Number or name, or empty
    bool m_oneQueue{false};    //!< Whether all directions and interfaces share the queue
    uint32_t m_packetSize{0};  //!< For a list of times, or 0
    double m_frameRate{0};     //!< For a list of sizes, or 0
    Time m_clockStep;          //!< Of the trace's stamps; negative to find it
    uint32_t m_mtu{0};         //!< Of the traced link, or 0
    int32_t m_overhead{-1};    //!< Bytes of a frame that are not payload, or -1
    Ptr<NetDevice> m_device;   //!< Takes the place of the socket, if set
    std::shared_ptr<rare::TraceAccount> m_account; //!< What was found in the trace
    uint32_t m_number{0};             //!< That of the account, in the tags of the packets
    std::unique_ptr<Replay> m_replay; //!< The open trace
};

} // namespace ns3

#endif // TRACE_REPLAY_APPLICATION_H
