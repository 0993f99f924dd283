// SPDX-License-Identifier: GPL-2.0-only

#include "trace-account.h"

#include "ns3/number-text.h"
#include "ns3/quoted-text.h"
#include "ns3/rare-event-error.h"

#include <algorithm>

namespace ns3::rare
{
namespace
{

/// A share of the packets that moves a chance of 1e-12 by a few percent
constexpr double NEGLIGIBLE = 1e-3;
/// Rows without a size are mostly short control frames, so more of them may be missing
constexpr double FEW_SIZELESS = 1e-2;
/// Below this load, times in milliseconds would give one that somebody might ask about
constexpr double IMPLAUSIBLE_LOAD = 1e-2;

/// Collects findings.
struct Findings
{
    template <typename... Parts>
    void Add(bool misleads, const char* code, const Parts&... parts)
    {
        list.push_back({{code, Text(parts...)}, misleads});
    }

    std::vector<TraceFinding> list;
};

double
Share(uint64_t part, uint64_t rest)
{
    return static_cast<double>(part) / static_cast<double>(part + rest);
}

/// Packets that never shared a queue.
void
FindMixtures(const TraceAccount& trace, Findings& found)
{
    if (trace.settings.oneQueue)
    {
        return;
    }
    const std::string pooled = "If they do share one queue, set " + Setting("OneQueue") + ".";
    if (const size_t count = trace.interfaces.CountKept(); count > 1)
    {
        found.Add(true,
                  "several-interfaces",
                  "The trace holds ",
                  count,
                  " interfaces or links, which were replayed as one. Pick one: ",
                  trace.interfaces.List(),
                  ". ",
                  pooled);
    }
    if (const double share = trace.directions.GetOpposedShare(); share > 0)
    {
        found.Add(share >= NEGLIGIBLE,
                  "two-directions",
                  "The trace holds two directions, which were replayed as one: ",
                  trace.directions.Describe(),
                  share >= NEGLIGIBLE ? ". Pick one. " + pooled : ". So few change little.");
    }
}

/// Times or sizes that may not be what they were taken for.
void
FindMisreadings(const TraceAccount& trace, double bitRate, Findings& found)
{
    const auto load = trace.GetLoad(bitRate);
    if (trace.assumesSeconds && load && *load < IMPLAUSIBLE_LOAD)
    {
        found.Add(
            true,
            "assumed-unit",
            "The trace names no unit of time, so seconds were assumed. The load is then only ",
            Percent(*load),
            "; in milliseconds it would be ",
            Percent(*load * 1e3),
            ". Say which is meant: ",
            Setting("TimeUnit", "s"),
            ", ms, us or ns.");
    }
    if (trace.span == 0 && trace.packets > 2)
    {
        found.Add(true,
                  "no-span",
                  "All packets of the trace have the same time. If those times are gaps, set ",
                  Setting("Times", "gaps"),
                  "; if they are in another column, set ",
                  Setting("TimeColumn"),
                  ".");
    }
    if (!trace.partialSizes.empty())
    {
        found.Add(true,
                  "partial-sizes",
                  "The column ",
                  Quote(trace.partialSizes),
                  " counts only a part of each frame, so the load is too low. Export the whole "
                  "size, which is frame.len in Wireshark; or name this column with ",
                  Setting("SizeColumn"),
                  " to take it as it is.");
    }
    if (!trace.unknownLink.empty())
    {
        found.Add(true,
                  "unknown-link",
                  "The link type ",
                  trace.unknownLink,
                  " is not known here, so the sizes may hold headers that are never sent. Export "
                  "the times and the sizes on the link as a table.");
    }
}

/// Packets that are missing.
void
FindOmissions(const TraceAccount& trace, Findings& found)
{
    if (trace.dropped > 0)
    {
        found.Add(Share(trace.dropped, trace.rows) >= NEGLIGIBLE,
                  "capture-drops",
                  "The capture says that it lost ",
                  Counted(trace.dropped, "packet"),
                  ", as happens in bursts. Capture again with a larger buffer or a shorter "
                  "snapshot length.");
    }
    if (trace.sizeless > 0)
    {
        found.Add(!trace.video && Share(trace.sizeless, trace.packets) >= FEW_SIZELESS,
                  "no-size",
                  Counted(trace.sizeless, "row"),
                  " of the trace had no size, and ",
                  trace.sizeless == 1 ? "was" : "were",
                  " left out.",
                  trace.links.empty() && !trace.video
                      ? " From Wireshark, export frame.len, which every frame has."
                      : "");
    }
    if (trace.cutShort)
    {
        found.Add(false,
                  "cut-short",
                  "The trace is cut short: it ends inside a record. The ",
                  Counted(trace.packets, "packet"),
                  " before that were replayed.");
    }
}

/// Packets that were not replayed just as they stand in the file.
void
FindChanges(const TraceAccount& trace, Findings& found)
{
    if (trace.moved > 0)
    {
        found.Add(false,
                  "reordered",
                  Counted(trace.moved, "row"),
                  " of the trace stepped back in time, by at most ",
                  Duration(static_cast<double>(trace.furthest) / 1e9),
                  ", and ",
                  trace.moved == 1 ? "was" : "were",
                  " moved into order.");
    }
    if (trace.cutFrames > 0)
    {
        found.Add(false,
                  "cut-frames",
                  Counted(trace.cutFrames, "frame"),
                  " of the trace did not fit in one packet, and went out as ",
                  Counted(trace.cutPackets, "packet"),
                  " of up to ",
                  Amount(trace.largestPiece),
                  " B. The chances count those packets. ",
                  Setting("Mtu"),
                  " sets their size.");
    }
    if (trace.padded > 0)
    {
        found.Add(false,
                  "padded",
                  Counted(trace.padded, "packet"),
                  " of the trace had no room for the ",
                  trace.paddedSize,
                  " bytes of headers, and went out with that size.");
    }
}

} // namespace

TraceAccount::TraceAccount(const std::string& file, const TraceSettings& chosen)
    : path(file),
      settings(chosen),
      interfaces(chosen.interface)
{
}

int64_t
TraceAccount::GetClockStep() const
{
    if (settings.clockStep)
    {
        return *settings.clockStep;
    }
    // The period of a video is its schedule, and no clock's rounding.
    const int64_t step = clock.GetStep();
    return step <= 1 || settings.frameRate > 0 || (video && clock.IsSchedule()) ? 0 : step;
}

std::optional<double>
TraceAccount::GetLoad(double bitRate) const
{
    if (span == 0 || !(bitRate > 0))
    {
        return std::nullopt;
    }
    // The span holds one gap fewer than there are packets.
    return static_cast<double>(bytes) * 8e9 * Share(packets - 1, 1) /
           (static_cast<double>(span) * bitRate);
}

std::string
TraceAccount::Describe(double bitRate) const
{
    std::string text = Text("Read ", path == "-" ? "standard input" : Quote(path, 200), " as ");
    text += format;
    for (auto layer = packing.rbegin(); layer != packing.rend(); ++layer)
    {
        text += " in " + *layer;
    }
    for (const std::string& link : links)
    {
        text += ", link type " + link;
    }
    text += layout.empty() ? "" : ", " + layout;
    text += doubtfulDate.empty() ? ""
                                 : Text(" (day and month of ",
                                        Quote(doubtfulDate),
                                        " could be swapped, which changes no gap)");
    text += settings.interface.empty() ? "" : ", interface " + Quote(settings.interface);
    text += settings.filter.empty() ? "" : ", filter " + Quote(settings.filter, 200);
    text += ": " + Counted(packets, video ? "frame" : "packet");
    if (!settings.filter.empty() || !settings.interface.empty())
    {
        text += " (of " + Amount(static_cast<double>(rows)) + ")";
    }
    text += Text(", ",
                 Amount(static_cast<double>(bytes)),
                 " B over ",
                 Amount(static_cast<double>(span) / 1e9),
                 " s");
    if (const auto load = GetLoad(bitRate))
    {
        text += ", a load of " + Percent(*load);
    }
    return text + ".";
}

std::vector<TraceFinding>
TraceAccount::GetFindings(double bitRate) const
{
    Findings found;
    FindMixtures(*this, found);
    FindMisreadings(*this, bitRate, found);
    FindOmissions(*this, found);
    FindChanges(*this, found);
    std::stable_partition(found.list.begin(), found.list.end(), [](const TraceFinding& finding) {
        return finding.misleads;
    });
    return found.list;
}

} // namespace ns3::rare
