// SPDX-License-Identifier: GPL-2.0-only

#include "trace-columns.h"

#include "column-names.h"
#include "text-scanning.h"
#include "trace-numbers.h"

#include "ns3/number-text.h"
#include "ns3/quoted-text.h"
#include "ns3/rare-event-error.h"

#include <algorithm>
#include <functional>

namespace ns3::rare
{
namespace
{

using Index = TraceColumns::Index;
/// How well a name fits a purpose; 0 for not at all
using Fit = std::function<int(std::string_view)>;

std::string
List(const TraceFields& fields)
{
    std::string list;
    for (const auto field : fields)
    {
        list += list.empty() ? "" : " | ";
        list += field;
    }
    return Quote(list, 160);
}

/// The first of the names that fit best.
Index
FindBest(const TraceFields& names, const Fit& fit)
{
    const auto best = std::max_element(names.begin(), names.end(), [&fit](auto a, auto b) {
        return fit(a) < fit(b);
    });
    return best != names.end() && fit(*best) > 0 ? Index(best - names.begin()) : std::nullopt;
}

/// The column that the user chose, or else the one whose name fits better than all others.
Index
Choose(const char* attribute,
       const std::string& choice,
       const Fit& usual,
       const TraceFields& names,
       size_t width)
{
    const std::string setting = Setting(attribute);
    if (const Index index = NumberedColumn(choice))
    {
        if (*index >= width)
        {
            Refuse(setting, " is ", Quote(choice), ", but the columns are 1 to ", width);
        }
        return index;
    }
    const Fit fit = choice.empty() ? usual : [&choice](std::string_view name) {
        return Words(name) == Words(choice) ? 1 : 0;
    };
    const Index found = FindBest(names, fit);
    for (size_t i = found.value_or(names.size()) + 1; found && i < names.size(); ++i)
    {
        if (fit(names[i]) == fit(names[*found]))
        {
            Refuse("both ",
                   Quote(names[*found]),
                   " and ",
                   Quote(names[i]),
                   " could be meant; set ",
                   setting,
                   " to ",
                   *found + 1,
                   " or ",
                   i + 1);
        }
    }
    if (!found && !choice.empty())
    {
        Refuse(setting,
               " is ",
               Quote(choice),
               names.empty() ? ", but no header has that name"
                             : ", but the header is " + List(names),
               "; give a column's name or its number from 1");
    }
    return found;
}

/// Whether a table without a header is one for ns-3's UdpTraceClient: index, type, ms and bytes.
bool
IsFrameTable(const TraceHeader& header)
{
    const TraceFields& row = header.row;
    return header.names.empty() && row.size() == 4 && IsFrameType(row[1]) && CountNumbers(row) == 3;
}

/// Fill in the columns that the shape of a table tells, where no name does.
void
ChooseByShape(const TraceHeader& header, const TraceSettings& settings, TraceColumns& columns)
{
    const bool timed = settings.frameRate == 0;
    const bool sized = settings.packetSize == 0;
    const TraceFields& row = header.row;
    const bool chosen = !settings.timeColumn.empty() || !settings.sizeColumn.empty();
    if (IsFrameTable(header) && !chosen)
    {
        columns.time = 2;
        columns.size = 3;
    }
    else if (timed != sized && CountNumbers(row) == 1 && !columns.time && !columns.size)
    {
        (timed ? columns.time : columns.size) =
            std::find_if(row.begin(), row.end(), LooksNumeric) - row.begin();
    }
    // Of two columns, the other one is meant, unless the header calls it something else.
    else if (timed && sized && columns.width == 2 && (header.names.empty() || chosen))
    {
        columns.time = columns.time.value_or(1 - columns.size.value_or(1));
        columns.size = columns.size.value_or(1 - *columns.time);
    }
    columns.time = timed ? columns.time : std::nullopt;
    columns.size = sized ? columns.size : std::nullopt;
    if (timed == columns.time.has_value() && sized == columns.size.has_value() &&
        columns.time != columns.size)
    {
        return;
    }
    const std::string alone = Text("For times alone set ",
                                   Setting("PacketSize"),
                                   ", and for the sizes of frames alone ",
                                   Setting("FrameRate"));
    if (columns.width == 1 && timed && sized)
    {
        Refuse("expected a time and a size, but found ",
               List(row),
               ". ",
               alone,
               "; a Mahimahi trace takes ",
               Setting("PacketSize", "1500"),
               " ",
               Setting("TimeUnit", "ms"));
    }
    Refuse("cannot tell which of the columns ",
           List(header.names.empty() ? row : header.names),
           " are the arrival time and the size; set ",
           Setting("TimeColumn"),
           " and ",
           Setting("SizeColumn"),
           " to names or numbers from 1",
           timed && sized ? ". " + alone : "");
}

/// The unit of the times that the user or the column's name gives.
std::optional<int>
FindStatedUnit(std::string_view name, const std::string& stated)
{
    if (!stated.empty())
    {
        const auto unit = FindTimeUnit(stated);
        if (!unit)
        {
            Refuse(Setting("TimeUnit"), " is ", Quote(stated), "; give s, ms, us or ns");
        }
        return unit;
    }
    const auto unit = FindMentionedTimeUnit(name);
    const auto words = Words(name);
    // As in "time (100 ns)" and "time_10us".
    const bool multiple = std::any_of(words.begin(), words.end(), [&](std::string_view word) {
        return TakeDigits(word).size() > 1 && (word.empty() ? unit : FindTimeUnit(word));
    });
    if (multiple || (!unit && Mentions(name,
                                       {"ps",
                                        "min",
                                        "minutes",
                                        "h",
                                        "hours",
                                        "days",
                                        "ticks",
                                        "slots",
                                        "cycles",
                                        "jiffies"})))
    {
        Refuse("the unit of ", Quote(name), " is not s, ms, us or ns; convert the times");
    }
    return unit;
}

/// Refuse to assume seconds below a title that names another unit.
void
CheckTitles(std::string_view name, const std::vector<std::string>& preamble)
{
    for (const auto& line : preamble)
    {
        // A unit in the name of another column says nothing about the time.
        const bool isHeader = !name.empty() && line.find(name) != std::string::npos;
        if (!isHeader && FindMentionedTimeUnit(line).value_or(UNIT_SECONDS) != UNIT_SECONDS)
        {
            Refuse("the earlier line ",
                   Quote(line),
                   " suggests that times are not in seconds; set ",
                   Setting("TimeUnit"),
                   " to s, ms, us or ns");
        }
    }
}

std::string_view
NameOf(const TraceHeader& header, size_t column)
{
    return column < header.names.size() ? header.names[column] : "";
}

std::string
ColumnWords(const TraceHeader& header, size_t column)
{
    const auto name = NameOf(header, column);
    return Text("column ", column + 1, name.empty() ? "" : " " + Quote(name));
}

void
InterpretTimes(const TraceHeader& header,
               const std::vector<std::string>& preamble,
               const TraceSettings& settings,
               TraceColumns& columns)
{
    if (!columns.time)
    {
        columns.timeWords = Amount(settings.frameRate) + " frames a second";
        return;
    }
    const auto name = NameOf(header, *columns.time);
    const auto first = *columns.time < header.row.size() ? header.row[*columns.time] : "";
    const TimeName meaning = first.find(':') == first.npos ? ReadTimeName(name) : TimeName::STAMP;
    if (meaning == TimeName::INTERVAL && settings.times.empty())
    {
        Refuse("the column ",
               Quote(name),
               " may hold gaps or times of arrival; set ",
               Setting("Times", "gaps"),
               " or stamps");
    }
    columns.gaps = settings.times.empty() ? meaning == TimeName::GAP : settings.times == "gaps";
    columns.timeWords =
        (columns.gaps ? "gaps in " : "times in ") + ColumnWords(header, *columns.time);

    auto unit = FindStatedUnit(name, settings.timeUnit);
    if (!unit && IsFrameTable(header) && columns.time == 2U)
    {
        unit = UNIT_MILLISECONDS;
    }
    if (!unit)
    {
        CheckTitles(name, preamble);
    }
    // Ten digits and a fraction are seconds since 1970.
    columns.assumesUnit = !unit && !columns.wireshark && first.find_first_of(".,") != 10;
    columns.timeUnit = unit.value_or(UNIT_SECONDS);
}

void
InterpretSizes(const TraceHeader& header, const TraceSettings& settings, TraceColumns& columns)
{
    if (!columns.size)
    {
        columns.sizeWords = Amount(settings.packetSize) + " B for each packet";
        return;
    }
    const auto name = NameOf(header, *columns.size);
    const std::string unit =
        settings.sizeUnit.empty() ? FindMentionedSizeUnit(name) : settings.sizeUnit;
    const auto bits = FindSizeUnit(unit.empty() ? "B" : unit);
    if (!bits)
    {
        Refuse(Setting("SizeUnit"), " is ", Quote(unit), "; give B, bit, kbit, Mbit, kB or KiB");
    }
    const SizeName meaning = ReadSizeName(name);
    columns.sizeUnit = *bits;
    columns.sizeName = name;
    columns.sizeIsPart = meaning == SizeName::PART;
    columns.sizeIsField = NamesProtocolField(name);
    columns.sizeWords = Text("sizes in ",
                             ColumnWords(header, *columns.size),
                             " (",
                             unit.empty() && !columns.wireshark ? "bytes assumed"
                             : *bits == 8                       ? "bytes"
                                                                : unit,
                             meaning == SizeName::IP ? ", without the link's header)" : ")");
}

/// Find the columns that tell directions, interfaces and senders that react.
void
FindOtherColumns(const TraceHeader& header, TraceColumns& columns)
{
    const TraceFields& names = header.names;
    const auto mentioning = [&names](std::initializer_list<std::string_view> any) {
        return FindBest(names, [&any](auto name) { return Mentions(name, any) ? 1 : 0; });
    };
    const auto starting = [&names](std::string_view start) {
        return FindBest(names, [&start](auto name) { return Take(name, start) ? 1 : 0; });
    };
    columns.source = FindBest(names, [](auto name) { return ReadAddressName(name, true); });
    columns.destination = FindBest(names, [](auto name) { return ReadAddressName(name, false); });
    columns.protocol = mentioning({"protocol", "protocols", "proto"});
    columns.tcpField = starting("tcp.");
    columns.interface = mentioning({"interface", "iface", "ifindex", "direction", "dir"});
    columns.wireshark = starting("frame.") || (starting("No.") && starting("Time"));
    const auto type = std::find_if(header.row.begin(), header.row.end(), IsFrameType);
    const auto name = NameOf(header, static_cast<size_t>(type - header.row.begin()));
    columns.video =
        type != header.row.end() && (name.empty() || Mentions(name, {"type", "frame", "pict"}));
}

} // namespace

TraceColumns
FindTraceColumns(const TraceHeader& header,
                 const std::vector<std::string>& preamble,
                 const TraceSettings& settings)
{
    if (!settings.times.empty() && settings.times != "gaps" && settings.times != "stamps")
    {
        Refuse(Setting("Times"), " is ", Quote(settings.times), "; give stamps or gaps");
    }
    if (settings.frameRate > 0 && settings.packetSize > 0)
    {
        Refuse(Setting("FrameRate"),
               " and ",
               Setting("PacketSize"),
               " together leave nothing to read; give one");
    }
    TraceColumns columns;
    columns.separator = header.separator;
    columns.aligned = header.aligned;
    columns.endsInText = header.row.empty() || !LooksNumeric(header.row.back());
    const bool numbered =
        NumberedColumn(settings.timeColumn) && NumberedColumn(settings.sizeColumn);
    columns.width = header.names.empty() || numbered ? header.row.size() : header.names.size();
    const Fit timeFit = [&settings](std::string_view name) {
        const TimeName meaning = ReadTimeName(name);
        return meaning == TimeName::GAP && settings.times == "gaps"
                   ? static_cast<int>(TimeName::STAMP) + 1
                   : static_cast<int>(meaning);
    };
    const Fit sizeFit = [](std::string_view name) { return static_cast<int>(ReadSizeName(name)); };
    if (settings.frameRate == 0)
    {
        columns.time =
            Choose("TimeColumn", settings.timeColumn, timeFit, header.names, columns.width);
    }
    if (settings.packetSize == 0)
    {
        columns.size =
            Choose("SizeColumn", settings.sizeColumn, sizeFit, header.names, columns.width);
    }
    ChooseByShape(header, settings, columns);
    FindOtherColumns(header, columns);
    columns.video = columns.video || settings.frameRate > 0;
    InterpretTimes(header, preamble, settings, columns);
    InterpretSizes(header, settings, columns);
    return columns;
}

} // namespace ns3::rare
