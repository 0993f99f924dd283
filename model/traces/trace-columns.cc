// SPDX-License-Identifier: GPL-2.0-only

#include "trace-columns.h"

#include "trace-numbers.h"
#include "trace-quote.h"

#include "ns3/rare-event-error.h"

#include <algorithm>
#include <charconv>

namespace ns3::rare
{
namespace
{

using Index = std::optional<size_t>;

/// The words of a name in lower case: "arrivalTime (ms)" has three.
std::vector<std::string>
Words(std::string_view name)
{
    std::vector<std::string> words;
    bool inWord = false;
    bool afterLower = false;
    for (const char c : name)
    {
        const bool upper = c >= 'A' && c <= 'Z';
        const bool lower = c >= 'a' && c <= 'z';
        const bool letter = upper || lower || (c >= '0' && c <= '9') || (c & 0x80) != 0;
        if (letter && (!inWord || (upper && afterLower && words.back().size() > 1)))
        {
            words.emplace_back();
        }
        if (letter)
        {
            words.back() += upper ? static_cast<char>(c - 'A' + 'a') : c;
        }
        inWord = letter;
        afterLower = lower;
    }
    return words;
}

bool
Mentions(std::string_view name, std::initializer_list<std::string_view> any)
{
    const auto words = Words(name);
    return std::find_first_of(words.begin(), words.end(), any.begin(), any.end()) != words.end();
}

/// The finest unit of time that a text names.
std::optional<int>
MentionedUnit(std::string_view text)
{
    std::optional<int> finest;
    const auto words = Words(text);
    for (size_t i = 0; i < words.size(); ++i)
    {
        const bool simulator = words[i] == "ns" && i + 1 < words.size() && words[i + 1] == "3";
        const auto unit = FindTimeUnit(words[i]);
        if (unit && !simulator && (!finest || *unit < *finest))
        {
            finest = unit;
        }
    }
    return finest;
}

bool
NamesGap(std::string_view name)
{
    return Mentions(name, {"delta", "gap", "iat", "inter", "interarrival", "interval", "dt"});
}

bool
NamesTime(std::string_view name)
{
    const auto words = Words(name);
    return (Mentions(name, {"time", "timestamp", "datetime", "t", "ts", "epoch", "arrival"}) ||
            (words.size() == 1 && FindTimeUnit(words[0]))) &&
           !NamesGap(name) && !Mentions(name, {"live"});
}

bool
NamesSize(std::string_view name)
{
    return Mentions(name, {"size", "length", "len", "bytes", "octets", "pktsize", "packetsize"});
}

/// The index that a column's number stands for; nothing for a name.
Index
NumberedColumn(const std::string& choice)
{
    size_t number = 0;
    const char* end = choice.data() + choice.size();
    const auto [stop, error] = std::from_chars(choice.data(), end, number);
    return error == std::errc() && stop == end ? Index(number - 1) : std::nullopt;
}

bool
HasKnownName(const TraceFields& names, const TraceFormat& format)
{
    return std::any_of(names.begin(), names.end(), [&format](std::string_view name) {
        const auto words = Words(name);
        // A bare unit may be from a row of units below the header.
        return (NamesTime(name) && !FindTimeUnit(name)) || NamesSize(name) ||
               (!words.empty() &&
                (words == Words(format.timeColumn) || words == Words(format.sizeColumn)));
    });
}

/// Splits a header whose names hold single spaces.
TraceFields
SplitAligned(std::string_view line)
{
    TraceFields names;
    for (line = TrimBlanks(line); !line.empty(); line = TrimBlanks(line))
    {
        names.push_back(line.substr(0, std::min(line.find("  "), line.find('\t'))));
        line.remove_prefix(names.back().size());
    }
    return names;
}

/// The names in the last line that has a known one and fits rows of this separator and width.
TraceFields
FindHeader(const std::vector<std::string>& preamble,
           char separator,
           size_t width,
           const TraceFormat& format)
{
    TraceFields names;
    for (auto line = preamble.rbegin(); line != preamble.rend(); ++line)
    {
        for (const char other : separator + std::string(TRACE_SEPARATORS))
        {
            SplitFields(*line, other, names);
            if (other == ' ' && names.size() != width)
            {
                names = SplitAligned(*line);
            }
            if (names.size() == width && HasKnownName(names, format))
            {
                return names;
            }
        }
        // What is plainly a header counts at any width, so that the rows are checked against it.
        // Among blanks, a longer line is a sentence.
        SplitFields(*line, separator, names);
        if (names.size() > 1 && (separator != ' ' || names.size() < width) &&
            std::any_of(names.begin(), names.end(), NamesTime) &&
            std::any_of(names.begin(), names.end(), NamesSize))
        {
            return names;
        }
    }
    return {};
}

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

/// The column that the user chose, or else the only one whose name fits.
Index
Choose(const char* attribute,
       const std::string& choice,
       bool (*fits)(std::string_view),
       const TraceFields& names,
       size_t width)
{
    if (const Index index = NumberedColumn(choice))
    {
        if (*index >= width)
        {
            Refuse(attribute, " is ", Quote(choice), ", but the columns are 1 to ", width);
        }
        return index;
    }
    Index found;
    for (size_t i = 0; i < names.size(); ++i)
    {
        if (choice.empty() ? fits(names[i]) : Words(names[i]) == Words(choice))
        {
            if (found)
            {
                Refuse("both ",
                       Quote(names[*found]),
                       " and ",
                       Quote(names[i]),
                       " could be meant; set ",
                       attribute,
                       " to ",
                       *found + 1,
                       " or ",
                       i + 1);
            }
            found = i;
        }
    }
    if (!found && !choice.empty())
    {
        Refuse(attribute,
               " is ",
               Quote(choice),
               names.empty() ? ", but no header has that name"
                             : ", but the header is " + List(names),
               "; give a column's name or its number from 1");
    }
    return found;
}

int
ChooseUnit(std::string_view name,
           const std::vector<std::string>& preamble,
           const std::string& stated)
{
    if (!stated.empty())
    {
        const auto unit = FindTimeUnit(stated);
        if (!unit)
        {
            Refuse("TimeUnit is ", Quote(stated), "; give s, ms, us or ns");
        }
        return *unit;
    }
    if (const auto unit = MentionedUnit(name))
    {
        return *unit;
    }
    if (Mentions(name, {"ps", "min", "minutes", "h", "hours", "days", "ticks", "slots"}))
    {
        Refuse("the unit of ", Quote(name), " is not s, ms, us or ns; convert the times");
    }
    constexpr int seconds = 9;
    for (const auto& line : preamble)
    {
        // A unit in the name of another column says nothing about the time.
        const bool isHeader = !name.empty() && line.find(name) != std::string::npos;
        if (!isHeader && MentionedUnit(line).value_or(seconds) != seconds)
        {
            Refuse("the earlier line ",
                   Quote(line),
                   " suggests that times are not in seconds; set TimeUnit to s, ms, us or ns");
        }
    }
    return seconds;
}

} // namespace

bool
IsTraceData(std::string_view line,
            const std::vector<std::string>& preamble,
            const TraceFormat& format)
{
    TraceFields fields;
    const char separator = FindSeparator(line);
    SplitFields(line, separator, fields);
    const size_t numbers = CountNumbers(fields);
    if (numbers == 0)
    {
        return false;
    }
    // A title may hold a number or a date, but a damaged first row must not pass for a title.
    if (numbers > 1 && (separator != ' ' || 2 * numbers > fields.size()))
    {
        return true;
    }
    if (LooksNumeric(fields[0]) &&
        (numbers > 1 || fields[0].find_first_of("-:", 2) == fields[0].npos))
    {
        return true;
    }
    const Index time = NumberedColumn(format.timeColumn);
    if (time && *time < fields.size() && LooksNumeric(fields[*time]) && numbers > 1)
    {
        return true;
    }
    return !preamble.empty() &&
           FindHeader({preamble.back()}, separator, fields.size(), format).size() > 1;
}

TraceColumns
FindTraceColumns(std::string_view line,
                 const std::vector<std::string>& preamble,
                 const TraceFormat& format)
{
    TraceFields row;
    char separator = FindSeparator(line);
    SplitFields(line, separator, row);
    const TraceFields names = FindHeader(preamble, separator, row.size(), format);
    if (TraceFields words; separator == '\t' && names.size() <= 2 &&
                           SplitFields(line, ' ', words) && words.size() == 2)
    {
        // Tabs that only align two columns may vary in number, or give way to spaces.
        separator = ' ';
        row = words;
    }
    if (row.size() < 2)
    {
        Refuse("expected a time and a size, but found ", Quote(line));
    }

    const bool numbered = NumberedColumn(format.timeColumn) && NumberedColumn(format.sizeColumn);
    const size_t width = names.empty() || numbered ? row.size() : names.size();
    Index time = Choose("TimeColumn", format.timeColumn, NamesTime, names, width);
    Index size = Choose("SizeColumn", format.sizeColumn, NamesSize, names, width);
    // Of two columns, the other one is meant, unless the header calls it something else.
    if (width == 2 && (names.empty() || !format.timeColumn.empty() || !format.sizeColumn.empty()))
    {
        time = time.value_or(1 - size.value_or(1));
        size = size.value_or(1 - *time);
    }
    if (!time || !size || *time == *size)
    {
        Refuse("cannot tell which of the columns ",
               List(names.empty() ? row : names),
               " are the arrival time and the size; set TimeColumn and SizeColumn to names or "
               "numbers from 1");
    }

    const auto name = [&names](size_t i) { return i < names.size() ? names[i] : ""; };
    if (NamesGap(name(*time)))
    {
        Refuse("the column ", Quote(name(*time)), " holds gaps; give arrival times");
    }
    if (Mentions(name(*size), {"bit", "bits", "kb", "kib", "kbytes", "kilobytes"}))
    {
        Refuse("the column ", Quote(name(*size)), " is not in bytes; convert the sizes");
    }
    const int unit = ChooseUnit(name(*time), preamble, format.timeUnit);
    return {separator, width, !LooksNumeric(row.back()), *time, *size, unit};
}

} // namespace ns3::rare
