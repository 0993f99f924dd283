// SPDX-License-Identifier: GPL-2.0-only

#include "replay-watch.h"

#include "ns3/number-text.h"
#include "ns3/packet.h"
#include "ns3/rare-event-error.h"
#include "ns3/replay-tag.h"
#include "ns3/trace-account.h"

#include <algorithm>
#include <numeric>

namespace ns3::rare
{

void
ReplayWatch::Add(const Packet& packet, OnlineArrival& arrival)
{
    constexpr double JITTER = 0.03; // Of a packet's time, in a capture's stamps
    constexpr double UNSEEN = 24;   // Bytes of Ethernet's preamble, checksum and gap
    if (ReplayTag tag; packet.PeekPacketTag(tag))
    {
        if (m_traces.count(tag.GetNumber()) == 0 && tag.GetAccount())
        {
            m_traces[tag.GetNumber()] = tag.GetAccount();
        }
        arrival.tcp = arrival.tcp || tag.IsClosedLoop();
        // A stamp may be that of a packet's start, or of its end.
        const auto takes = [&arrival](double size) {
            return arrival.gap >= size * (1 - JITTER) &&
                   arrival.gap <= size * (1 + JITTER) + UNSEEN;
        };
        ++m_packets;
        m_backToBack += takes(m_lastSize) || takes(arrival.size) ? 1 : 0;
    }
    m_lastSize = arrival.size;
}

void
ReplayWatch::CheckPace(const TrafficRecord& record, DataRate rate, TraceDoubts& doubts) const
{
    constexpr double AMPLE = 50; // Packets that would have queued under Poisson arrivals
    constexpr double FEW = 0.1;  // Of those, as the jitter of a capture's stamps may leave
    const PoissonMix mix = record.counts.Mix();
    const auto theta = mix.DecayRate();
    if (!theta || 2 * m_packets < record.packets || doubts.slack > mix.LargestSize())
    {
        return;
    }
    // Behind a link, a packet meets at most what is left of one other.
    const double packets = record.settings.backlog == Isql::DEPARTURE ? 2 : 1;
    const double level = packets * mix.LargestSize() + doubts.slack;
    const std::vector<double> hits = record.history.Hits(level);
    const double queued = std::accumulate(hits.begin(), hits.end(), 0.0);
    // In M/D/1 the work exceeds one packet with a chance of load^2 / 2 or more.
    const double load = mix.Load();
    const double poisson = static_cast<double>(record.packets) * load * load / 2 *
                           std::exp(-*theta * (level - load / mix.PacketRate()));
    if (poisson < AMPLE || queued > FEW * poisson)
    {
        return;
    }
    const std::string link = Amount(static_cast<double>(rate.GetBitRate()) / 1e6) + " Mb/s";
    // The share of the packets that leave a queue back to back is about its load.
    if (static_cast<double>(m_backToBack) >= load / 2 * static_cast<double>(m_packets))
    {
        doubts.misleading = {
            "paced",
            Text("The trace is already paced at the link's rate, ",
                 link,
                 ": its packets follow each other as that link sends them. A capture behind a link "
                 "does not show the queue before it, however long it is. Capture before the queue, "
                 "or ask about a slower link.")};
    }
    else if (queued == 0)
    {
        doubts.smooth = {"paced",
                         Text("The trace is paced below the link's rate, ",
                              link,
                              ": no packet had to wait for more than one other, and more of this "
                              "traffic would not change that. If it was captured behind a slower "
                              "link, ask about a link that is slower still.")};
    }
}

TraceDoubts
ReplayWatch::Doubts(const TrafficRecord& record, DataRate rate) const
{
    constexpr uint64_t FEWEST_PACKETS = 100; // Fewer gaps do not tell a clock from a schedule
    const auto bitRate = static_cast<double>(rate.GetBitRate());
    TraceDoubts doubts;
    int64_t step = 0;
    bool scheduled = m_traces.size() == 1;
    for (const auto& [number, trace] : m_traces)
    {
        const std::vector<TraceFinding> findings = trace->GetFindings(bitRate);
        if (!doubts.misleading && !findings.empty() && findings.front().misleads)
        {
            doubts.misleading = findings.front().warning;
        }
        scheduled = scheduled && trace->clock.IsSchedule() && !trace->settings.clockStep;
        step = std::max(step, trace->packets < FEWEST_PACKETS ? 0 : trace->GetClockStep());
    }
    const double seconds = static_cast<double>(step) / 1e9;

    if (step > 0)
    {
        const PoissonMix mix = record.counts.Mix();
        // No more can have moved than what one step holds.
        const double bytes = seconds * bitRate / 8;
        doubts.slack = scheduled ? std::min(bytes, mix.LargestSize()) : bytes;
        doubts.spoilsChecks = doubts.slack * mix.PacketRate() > mix.Load() / 2;
        doubts.coarse = {"coarse-clock",
                         Text("The clock of the trace has a step of ",
                              Duration(seconds),
                              ", in which the link sends ",
                              Amount(bytes),
                              " B. Any backlog may be off by that much, which the intervals allow "
                              "for. Take a trace with finer stamps; or, if these times are exact, "
                              "set ",
                              Setting("ClockStep", "0"),
                              ".")};
    }
    if (!doubts.misleading && !m_traces.empty())
    {
        CheckPace(record, rate, doubts);
    }
    return doubts;
}

void
ReplayWatch::Describe(DataRate rate, RareEventReport& report) const
{
    const auto bitRate = static_cast<double>(rate.GetBitRate());
    for (const auto& [number, trace] : m_traces)
    {
        report.summary.push_back(trace->Describe(bitRate));
        for (const TraceFinding& finding : trace->GetFindings(bitRate))
        {
            report.Warn(finding.warning);
        }
    }
    if (m_traces.size() == 1)
    {
        const TraceAccount& trace = *m_traces.begin()->second;
        report.parameters.insert(
            report.parameters.end(),
            {{"traceRecords", static_cast<double>(trace.packets)},
             {"traceBytes", static_cast<double>(trace.bytes)},
             {"clockStepSeconds", static_cast<double>(trace.GetClockStep()) / 1e9}});
    }
}

} // namespace ns3::rare
