// SPDX-License-Identifier: GPL-2.0-only

#include "trace-replay-application.h"

#include "datagram-path.h"
#include "replay-tag.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/frame-cutter.h"
#include "ns3/integer.h"
#include "ns3/log.h"
#include "ns3/pointer.h"
#include "ns3/rare-event-error.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/trace-reader.h"
#include "ns3/uinteger.h"

#include <algorithm>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("TraceReplayApplication");
NS_OBJECT_ENSURE_REGISTERED(TraceReplayApplication);

/** An open trace, and what is known of it and of the way that its packets take. */
struct TraceReplayApplication::Replay
{
    /**
     * Open a trace, and check it if reading it twice is possible and cheap.
     * @param file the path
     * @param settings how to read it
     * @param tracedMtu the attribute Mtu
     * @param maxPackets how many records matter, or 0 for all
     * @param startTime when the first record is due
     */
    Replay(const std::string& file,
           const rare::TraceSettings& settings,
           uint32_t tracedMtu,
           uint64_t maxPackets,
           const Time& startTime)
        : reader(file, settings),
          cutter(tracedMtu),
          cutsAll(tracedMtu > 0),
          start(startTime),
          // The margin covers the rounding of a double.
          horizon((Time::Max() - startTime).GetSeconds() * 0.999999e9)
    {
        if (reader.IsPipe() || !reader.GetAccount()->packing.empty())
        {
            return;
        }
        rare::TraceReader scan(file, settings);
        for (uint64_t count = 0; maxPackets == 0 || count < maxPackets; ++count)
        {
            const auto record = Read(scan);
            if (!record)
            {
                break;
            }
            largest = record->size > largest.size ? *record : largest;
            if (record->size > ordinary.size && record->size <= rare::FrameCutter::ORDINARY_FRAME)
            {
                ordinary = *record;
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
            rare::Refuse(from.Where(record->position),
                         "it is due beyond the end of ns-3's time, at ",
                         Time::Max().GetSeconds(),
                         " s; check ",
                         rare::Setting("TimeUnit"));
        }
        return record;
    }

    /** @return the size of the largest frame that is not fragmented on the way */
    uint32_t GetRoom() const
    {
        const int64_t room = int64_t{path.mtu} - path.ipHeaders + overhead;
        return static_cast<uint32_t>(std::clamp<int64_t>(room, 0, UINT32_MAX));
    }

    /** @param record refused if it does not fit in a packet, and is not one to be cut */
    void CheckFits(const rare::TraceRecord& record) const
    {
        constexpr uint32_t LARGEST_FRAME = 100000000; // An uncompressed picture of 8K
        if (record.size > std::max(GetRoom(), LARGEST_FRAME))
        {
            rare::Refuse(reader.Where(record.position),
                         "a frame of ",
                         record.size,
                         " bytes is larger than any network's or video's; check ",
                         rare::Setting("SizeColumn"),
                         " and ",
                         rare::Setting("SizeUnit"));
        }
        if (record.size > GetRoom() && record.size <= rare::FrameCutter::ORDINARY_FRAME && !cutsAll)
        {
            rare::Refuse(reader.Where(record.position),
                         "a frame of ",
                         record.size,
                         " bytes needs an MTU of ",
                         int64_t{record.size} - overhead + path.ipHeaders,
                         ", but node ",
                         path.mtuNode,
                         " sends with an MTU of ",
                         path.mtu,
                         "; raise the Mtu attribute of the devices on the path, or set the "
                         "application's to have such frames cut");
        }
    }

    rare::TraceReader reader;   //!< The trace
    rare::FrameCutter cutter;   //!< Has the packets that are due next
    bool cutsAll;               //!< Whether ordinary frames may be cut too
    Time start;                 //!< When the first record is due
    double horizon;             //!< Nanoseconds from then to the end of time
    rare::TraceRecord largest;  //!< The largest frame of a file that was checked
    rare::TraceRecord ordinary; //!< The largest of its ordinary frames
    rare::DatagramPath path{};  //!< The way to the destination
    uint32_t overhead{0};       //!< Bytes of a frame that are not payload
    rare::TraceRecord due;      //!< The frame that is due next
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
                          "A capture, a table of times and sizes or an ASCII trace, compressed or "
                          "not; - for standard input.",
                          StringValue(""),
                          MakeStringAccessor(&TraceReplayApplication::m_file),
                          MakeStringChecker())
            .AddAttribute(
                "TimeColumn",
                "The column of arrival times: a name, a number from 1, or empty to find it.",
                StringValue(""),
                MakeStringAccessor(&TraceReplayApplication::m_timeColumn),
                MakeStringChecker())
            .AddAttribute("SizeColumn",
                          "The column of sizes: a name, a number from 1, or empty to find it.",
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
            .AddAttribute(
                "SizeUnit",
                "B, bit, kbit, kB or KiB; if empty, the unit in the column's name, or else B.",
                StringValue(""),
                MakeStringAccessor(&TraceReplayApplication::m_sizeUnit),
                MakeStringChecker())
            .AddAttribute(
                "Times",
                "What the column of times holds: stamps or gaps; if empty, its name tells.",
                StringValue(""),
                MakeStringAccessor(&TraceReplayApplication::m_times),
                MakeStringChecker())
            .AddAttribute("DateOrder",
                          "dmy or mdy; needed only where the dates do not tell.",
                          StringValue(""),
                          MakeStringAccessor(&TraceReplayApplication::m_dateOrder),
                          MakeStringChecker())
            .AddAttribute("Filter",
                          "The packets to replay, in libpcap's language; empty for all.",
                          StringValue(""),
                          MakeStringAccessor(&TraceReplayApplication::m_filter),
                          MakeStringChecker())
            .AddAttribute("Interface",
                          "The number or name of the interface or link to replay; empty for all.",
                          StringValue(""),
                          MakeStringAccessor(&TraceReplayApplication::m_interface),
                          MakeStringChecker())
            .AddAttribute(
                "OneQueue",
                "Whether the trace's directions and interfaces are meant to share one queue.",
                BooleanValue(false),
                MakeBooleanAccessor(&TraceReplayApplication::m_oneQueue),
                MakeBooleanChecker())
            .AddAttribute(
                "PacketSize",
                "Bytes on the link of each packet, for a list of times alone; otherwise 0.",
                UintegerValue(0),
                MakeUintegerAccessor(&TraceReplayApplication::m_packetSize),
                MakeUintegerChecker<uint32_t>())
            .AddAttribute("FrameRate",
                          "Frames a second, for a list of sizes alone; otherwise 0.",
                          DoubleValue(0),
                          MakeDoubleAccessor(&TraceReplayApplication::m_frameRate),
                          MakeDoubleChecker<double>(0, 1e9))
            .AddAttribute("ClockStep",
                          "The step of the clock that stamped the trace: 0 if its times are exact, "
                          "negative to find it.",
                          TimeValue(Seconds(-1)),
                          MakeTimeAccessor(&TraceReplayApplication::m_clockStep),
                          MakeTimeChecker())
            .AddAttribute("Mtu",
                          "That of the traced link, at which larger frames are cut; 0 to find it.",
                          UintegerValue(0),
                          MakeUintegerAccessor(&TraceReplayApplication::m_mtu),
                          MakeUintegerChecker<uint32_t>(0, 1 << 20))
            .AddAttribute(
                "Device",
                "A device of the node whose queue disc gets the packets, with no socket or IP.",
                PointerValue(),
                MakePointerAccessor(&TraceReplayApplication::m_device),
                MakePointerChecker<NetDevice>())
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
    return m_account ? m_account->padded : 0;
}

std::string
TraceReplayApplication::GetReading() const
{
    if (!m_account)
    {
        return "";
    }
    std::string text = m_account->Describe(0) + "\n";
    for (const rare::TraceFinding& finding : m_account->GetFindings(0))
    {
        text += finding.warning.code + ": " + finding.warning.message + "\n";
    }
    return text;
}

void
TraceReplayApplication::DoInitialize()
{
    NS_LOG_FUNCTION(this);
    constexpr uint32_t SMALLEST_MTU = 68; // IPv4's
    if (m_file.empty())
    {
        rare::Refuse("TraceReplayApplication has no trace; set its File attribute");
    }
    if (m_mtu > 0 && m_mtu < SMALLEST_MTU)
    {
        rare::Refuse(rare::Setting("Mtu"), " is ", m_mtu, "; give ", SMALLEST_MTU, " or more");
    }
    if (m_device && m_device->GetNode() != GetNode())
    {
        rare::Refuse("TraceReplayApplication on node ",
                     GetNode()->GetId(),
                     " has the Device of another node; give one of its own");
    }
    const rare::TraceSettings settings{m_timeColumn,
                                       m_sizeColumn,
                                       m_timeUnit,
                                       m_decimalMark,
                                       m_sizeUnit,
                                       m_times,
                                       m_dateOrder,
                                       m_filter,
                                       m_interface,
                                       m_packetSize,
                                       m_frameRate,
                                       m_clockStep.IsStrictlyNegative()
                                           ? std::nullopt
                                           : std::optional(m_clockStep.GetNanoSeconds()),
                                       m_oneQueue};
    m_replay = std::make_unique<Replay>(m_file,
                                        settings,
                                        m_mtu,
                                        GetMaxPackets(),
                                        Simulator::Now() + m_startTime);
    m_account = m_replay->reader.GetAccount();
    m_number = rare::ReplayTag::Register(m_account);
    DatagramSource::DoInitialize();
}

void
TraceReplayApplication::DoDispose()
{
    NS_LOG_FUNCTION(this);
    rare::ReplayTag::Unregister(m_number);
    m_replay.reset();
    m_device = nullptr;
    DatagramSource::DoDispose();
}

bool
TraceReplayApplication::NeedsSocket() const
{
    return !m_device && DatagramSource::NeedsSocket();
}

void
TraceReplayApplication::StartSending()
{
    NS_LOG_FUNCTION(this);
    const auto path = m_device        ? rare::FindDevicePath(m_device)
                      : NeedsSocket() ? rare::FindDatagramPath(GetNode(), GetRemote())
                                      : rare::DatagramPath{0, 0, UINT32_MAX, 0};
    if (!path)
    {
        rare::Refuse("TraceReplayApplication on node ",
                     GetNode()->GetId(),
                     " has no route to Remote; set up routing before its start time");
    }
    m_replay->path = *path;
    m_replay->overhead =
        m_overhead < 0 ? path->ipHeaders + path->linkHeaders : static_cast<uint32_t>(m_overhead);
    m_account->paddedSize = m_replay->overhead;
    m_replay->CheckFits(m_replay->ordinary);
    m_replay->CheckFits(m_replay->largest);
    ScheduleNext();
}

void
TraceReplayApplication::SendPacket()
{
    const uint32_t overhead = m_replay->overhead;
    const bool cut = m_replay->cutter.Start(m_replay->due, m_replay->GetRoom()) > 1;
    m_account->cutFrames += cut ? 1 : 0;
    while (const auto size = m_replay->cutter.Next())
    {
        m_account->cutPackets += cut ? 1 : 0;
        m_account->largestPiece = std::max(m_account->largestPiece, cut ? *size : 0);
        m_account->padded += *size < overhead ? 1 : 0;
        if (!Send(*size - std::min(*size, overhead)))
        {
            m_replay.reset();
            return;
        }
    }
    ScheduleNext();
}

void
TraceReplayApplication::Deliver(Ptr<Packet> packet)
{
    packet->AddPacketTag(rare::ReplayTag(m_number, m_replay->due.closedLoop));
    if (m_device)
    {
        rare::SendToDevice(m_device, packet);
    }
    else
    {
        DatagramSource::Deliver(packet);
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
    m_replay->CheckFits(*record);
    m_replay->due = *record;
    SendAfter(m_replay->start + NanoSeconds(static_cast<uint64_t>(record->time)) -
              Simulator::Now());
}

} // namespace ns3
