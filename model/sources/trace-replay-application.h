// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_REPLAY_APPLICATION_H
#define TRACE_REPLAY_APPLICATION_H

#include "datagram-source.h"

#include <memory>
#include <string>

namespace ns3
{

/**
 * @ingroup rare-event
 * Sends packets with the times and sizes of a pcap, pcapng or text trace.
 *
 * The first record is sent at the start time, and a packet's size on the first link is the
 * trace's. A regular file is checked in full when the node is initialized, a pipe as it is read.
 * Bad input, or a frame that would be fragmented, throws RareEventError from Simulator::Run().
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

  protected:
    void DoInitialize() override;
    void DoDispose() override;

  private:
    struct Replay;

    void StartSending() override;
    void SendPacket() override;

    /** Read a record and schedule its packet; close the trace at its end. */
    void ScheduleNext();

    std::string m_file;               //!< Path of the trace
    std::string m_timeColumn;         //!< Name or number, or empty
    std::string m_sizeColumn;         //!< Name or number, or empty
    std::string m_timeUnit;           //!< Unit of the time column, or empty
    std::string m_decimalMark;        //!< Point or comma, or empty
    int32_t m_overhead{-1};           //!< Bytes of a frame that are not payload, or -1
    uint64_t m_padded{0};             //!< Frames smaller than the overhead
    std::unique_ptr<Replay> m_replay; //!< The open trace
};

} // namespace ns3

#endif // TRACE_REPLAY_APPLICATION_H
