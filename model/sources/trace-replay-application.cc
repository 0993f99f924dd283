// SPDX-License-Identifier: GPL-2.0-only

#include "trace-replay-application.h"

#include "datagram-path.h"

#include "ns3/integer.h"
#include "ns3/log.h"
#include "ns3/rare-event-error.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/trace-reader.h"

#include <limits>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("TraceReplayApplication");
NS_OBJECT_ENSURE_REGISTERED(TraceReplayApplication);

/** An open trace, and what is known of it and of the way that its packets take. */
struct TraceReplayApplication::Replay
{
    /**
     * Open a trace and, unless it is a pipe, check it.
     * @param file the path
     * @param format how to read text
     * @param maxPackets how many records matter, or 0 for all
     * @param startTime when the first record is due
     */
    Replay(const std::string& file,
           const rare::TraceFormat& format,
           uint64_t maxPackets,
           const Time& startTime)
        : reader(file, format),
          start(startTime),
          // The margin covers the rounding of a double.
          horizon((Time::Max() - startTime).GetSeconds() * 0.999999e9)
    {
        if (reader.IsPipe())
        {
            return;
        }
        rare::TraceReader scan(file, format);
        for (uint64_t count = 0; maxPackets == 0 || count < maxPackets; ++count)
        {
            const auto record = Read(scan);
            if (!record)
            {
                break;
            }
            if (record->size > largest)
            {
                largest = record->size;
                largestPosition = scan.GetPosition();
            }
        }
    }

    /**
     * @param from a reader of this trace
     * @return its next record, which the simulator's clock can reach, or nothing at the end
     */
    std::optional<rare::TraceRecord> Read(rare::TraceReader& from) const
    {
        const auto record = from.Next();
        if (record && static_cast<double>(record->time) > horizon)
        {
            rare::Refuse(from.Where(from.GetPosition()),
                         "it is due beyond the end of ns-3's time, at ",
                         Time::Max().GetSeconds(),
                         " s; check TimeUnit");
        }
        return record;
    }

    /**
     * Refuse a frame that would be fragmented.
     * @param size its size in the trace
     * @param position its line or packet number
     */
    void CheckFits(uint32_t size, uint64_t position) const
    {
        const int64_t needed = int64_t{size} - overhead + path.ipHeaders;
        if (needed > path.mtu)
        {
            rare::Refuse(reader.Where(position),
                         "a frame of ",
                         size,
                         " bytes needs an MTU of ",
                         needed,
                         ", but node ",
                         path.mtuNode,
                         " sends with an MTU of ",
                         path.mtu,
                         needed <= std::numeric_limits<uint16_t>::max()
                             ? "; raise the Mtu attribute of the devices on the path"
                             : " and ns-3 allows 65535; capture with segmentation offload off, "
                               "or raise Overhead");
        }
    }

    rare::TraceReader reader;    //!< The trace
    Time start;                  //!< When the first record is due
    double horizon;              //!< Nanoseconds from then to the end of time
    uint32_t largest{0};         //!< The largest frame of a regular file
    uint64_t largestPosition{0}; //!< Its line or packet number
    rare::DatagramPath path{};   //!< The way to the destination
    uint32_t overhead{0};        //!< Bytes of a frame that are not payload
    uint32_t size{0};            //!< The frame that is due next
};

TypeId
TraceReplayApplication::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::TraceReplayApplication")
            .SetParent<DatagramSource>()
            .SetGroupName("RareEvent")
            .AddConstructor<TraceReplayApplication>()
            .AddAttribute("File",
                          "A pcap or pcapng capture, or a text table of times and sizes.",
                          StringValue(""),
                          MakeStringAccessor(&TraceReplayApplication::m_file),
                          MakeStringChecker())
            .AddAttribute(
                "TimeColumn",
                "The column of arrival times: a name, a number from 1, or empty to find it.",
                StringValue(""),
                MakeStringAccessor(&TraceReplayApplication::m_timeColumn),
                MakeStringChecker())
            .AddAttribute(
                "SizeColumn",
                "The column of sizes in bytes: a name, a number from 1, or empty to find it.",
                StringValue(""),
                MakeStringAccessor(&TraceReplayApplication::m_sizeColumn),
                MakeStringChecker())
            .AddAttribute("TimeUnit",
                          "s, ms, us or ns; if empty, the unit in the column's name, or else s.",
                          StringValue(""),
                          MakeStringAccessor(&TraceReplayApplication::m_timeUnit),
                          MakeStringChecker())
            .AddAttribute("DecimalMark",
                          "A point or a comma; needed only for numbers such as 1,500.",
                          StringValue(""),
                          MakeStringAccessor(&TraceReplayApplication::m_decimalMark),
                          MakeStringChecker())
            .AddAttribute("Overhead",
                          "Bytes taken off each size to get the payload; -1 takes the headers of "
                          "UDP, IP and the outgoing device.",
                          IntegerValue(-1),
                          MakeIntegerAccessor(&TraceReplayApplication::m_overhead),
                          MakeIntegerChecker<int32_t>(-1));
    return tid;
}

TraceReplayApplication::TraceReplayApplication() = default;

TraceReplayApplication::~TraceReplayApplication() = default;

uint64_t
TraceReplayApplication::GetPaddedPackets() const
{
    return m_padded;
}

void
TraceReplayApplication::DoInitialize()
{
    NS_LOG_FUNCTION(this);
    if (m_file.empty())
    {
        rare::Refuse("TraceReplayApplication has no trace; set its File attribute");
    }
    const rare::TraceFormat format{m_timeColumn, m_sizeColumn, m_timeUnit, m_decimalMark};
    m_replay =
        std::make_unique<Replay>(m_file, format, GetMaxPackets(), Simulator::Now() + m_startTime);
    DatagramSource::DoInitialize();
}

void
TraceReplayApplication::DoDispose()
{
    NS_LOG_FUNCTION(this);
    m_replay.reset();
    DatagramSource::DoDispose();
}

void
TraceReplayApplication::StartSending()
{
    NS_LOG_FUNCTION(this);
    const auto path = !NeedsSocket() ? rare::DatagramPath{0, 0, UINT32_MAX, 0}
                                     : rare::FindDatagramPath(GetNode(), GetRemote());
    if (!path)
    {
        rare::Refuse("TraceReplayApplication on node ",
                     GetNode()->GetId(),
                     " has no route to Remote; set up routing before its start time");
    }
    m_replay->path = *path;
    m_replay->overhead =
        m_overhead < 0 ? path->ipHeaders + path->linkHeaders : static_cast<uint32_t>(m_overhead);
    m_replay->CheckFits(m_replay->largest, m_replay->largestPosition);
    ScheduleNext();
}

void
TraceReplayApplication::SendPacket()
{
    const bool padded = m_replay->size < m_replay->overhead;
    m_padded += padded ? 1 : 0;
    if (Send(padded ? 0 : m_replay->size - m_replay->overhead))
    {
        ScheduleNext();
    }
    else
    {
        m_replay.reset();
    }
}

void
TraceReplayApplication::ScheduleNext()
{
    const auto record = m_replay->Read(m_replay->reader);
    if (!record)
    {
        m_replay.reset();
        return;
    }
    m_replay->CheckFits(record->size, m_replay->reader.GetPosition());
    m_replay->size = record->size;
    SendAfter(m_replay->start + NanoSeconds(static_cast<uint64_t>(record->time)) -
              Simulator::Now());
}

} // namespace ns3
