// SPDX-License-Identifier: GPL-2.0-only

#include "trace-header.h"

#include "column-names.h"
#include "trace-numbers.h"

#include <algorithm>
#include <charconv>

namespace ns3::rare
{
namespace
{

bool
NamesTime(std::string_view name)
{
    return ReadTimeName(name) != TimeName::NONE;
}

bool
NamesSize(std::string_view name)
{
    return ReadSizeName(name) != SizeName::NONE;
}

bool
NamesTimeAndSize(const TraceFields& names)
{
    return names.size() > 1 && std::any_of(names.begin(), names.end(), NamesTime) &&
           std::any_of(names.begin(), names.end(), NamesSize);
}

bool
HasKnownName(const TraceFields& names, const TraceSettings& settings)
{
    return std::any_of(names.begin(), names.end(), [&settings](std::string_view name) {
        const auto words = Words(name);
        // A bare unit may be from a row of units below the header.
        return (NamesTime(name) && !FindTimeUnit(name)) || NamesSize(name) ||
               (!words.empty() &&
                (words == Words(settings.timeColumn) || words == Words(settings.sizeColumn)));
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
           const TraceSettings& settings)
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
            if (names.size() == width && HasKnownName(names, settings))
            {
                return names;
            }
        }
        // What is plainly a header counts at any width, so that the rows are checked against it.
        // Among blanks, a longer line is a sentence.
        SplitFields(*line, separator, names);
        if ((separator != ' ' || names.size() < width) && NamesTimeAndSize(names))
        {
            return names;
        }
    }
    return {};
}

/// Take the separator from a header with a time and a size, as a row with empty cells hides it.
bool
SplitAsHeader(std::string_view line, const std::vector<std::string>& preamble, TraceHeader& header)
{
    TraceFields names;
    for (const char separator : TRACE_SEPARATORS.substr(0, TRACE_SEPARATORS.find(' ')))
    {
        SplitFields(preamble.empty() ? "" : std::string_view(preamble.back()), separator, names);
        if (NamesTimeAndSize(names))
        {
            header = {separator, false, names, {}};
            SplitFields(line, separator, header.row);
            return true;
        }
    }
    return false;
}

/// Doubled tabs only align the columns, unless the header has a name for an empty cell.
void
TakeTabsForAlignment(const std::vector<std::string>& preamble,
                     const TraceSettings& settings,
                     TraceHeader& header)
{
    const TraceFields& row = header.row;
    TraceFields filled = row;
    DropEmptyFields(filled);
    TraceFields names;
    SplitFields(preamble.empty() ? "" : std::string_view(preamble.back()), '\t', names);
    const auto alike = [](auto name, auto cell) { return name.empty() == cell.empty(); };
    const bool namesEmptyCell =
        names.size() == row.size() && !std::equal(names.begin(), names.end(), row.begin(), alike);
    names = FindHeader(preamble, '\t', filled.size(), settings);
    DropEmptyFields(names);
    const bool video = std::any_of(row.begin(), row.end(), IsFrameType);
    if (filled.size() < row.size() && !namesEmptyCell &&
        (names.empty() ? video && !NumberedColumn(settings.sizeColumn)
                       : names.size() == filled.size()))
    {
        header = {'\t', true, names, filled};
    }
}

} // namespace

bool
IsFrameType(std::string_view field)
{
    return field == "I" || field == "IDR" || field == "H";
}

std::optional<size_t>
NumberedColumn(const std::string& choice)
{
    size_t number = 0;
    const char* end = choice.data() + choice.size();
    const auto [stop, error] = std::from_chars(choice.data(), end, number);
    return error == std::errc() && stop == end ? std::optional(number - 1) : std::nullopt;
}

bool
IsTraceData(std::string_view line,
            const std::vector<std::string>& preamble,
            const TraceSettings& settings)
{
    TraceFields fields;
    const char separator = FindSeparator(line);
    SplitFields(line, separator, fields);
    const size_t numbers = CountNumbers(fields);
    if (numbers == 0)
    {
        return false;
    }
    if (std::any_of(fields.begin(), fields.end(), IsFrameType) && fields.size() == numbers + 1)
    {
        return true;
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
    const auto time = NumberedColumn(settings.timeColumn);
    if (time && *time < fields.size() && LooksNumeric(fields[*time]) && numbers > 1)
    {
        return true;
    }
    return !preamble.empty() &&
           FindHeader({preamble.back()}, separator, fields.size(), settings).size() > 1;
}

TraceHeader
FindTraceHeader(std::string_view line,
                const std::vector<std::string>& preamble,
                const TraceSettings& settings)
{
    TraceHeader header{FindSeparator(line), false, {}, {}};
    auto& [separator, aligned, names, row] = header;
    SplitFields(line, separator, row);
    if (CountNumbers(row) < 2 && SplitAsHeader(line, preamble, header))
    {
        return header;
    }
    names = FindHeader(preamble, separator, row.size(), settings);
    if (separator != '\t')
    {
        return header;
    }
    const bool mayBeEmpty = std::any_of(names.begin(), names.end(), NamesProtocolField);
    if (TraceFields words;
        names.size() <= 2 && !mayBeEmpty && SplitFields(line, ' ', words) && words.size() == 2)
    {
        // Tabs that only align two columns may vary in number, or give way to spaces.
        separator = ' ';
        row = words;
    }
    else
    {
        TakeTabsForAlignment(preamble, settings, header);
    }
    return header;
}

} // namespace ns3::rare
