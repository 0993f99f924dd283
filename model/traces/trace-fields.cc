// SPDX-License-Identifier: GPL-2.0-only

#include "trace-fields.h"

#include "trace-numbers.h"

#include <algorithm>

namespace ns3::rare
{
namespace
{

constexpr auto NONE = std::string_view::npos;

/// The position of the quote that closes the one at the front: the first that ends a field.
size_t
FindClosingQuote(std::string_view text, std::string_view separators)
{
    for (size_t i = text.find('"', 1); i != NONE; i = text.find('"', i + 1))
    {
        const size_t next = text.find_first_not_of(' ', i + 1);
        if (next == NONE || separators.find(text[i + 1]) != NONE ||
            separators.find(text[next]) != NONE)
        {
            return i;
        }
        i += text[i + 1] == '"' ? 1 : 0;
    }
    return NONE;
}

/// Whether a blank lies inside one field: "Time (s)", or a date, its time of day and its UTC
/// offset.
bool
Continues(std::string_view previous, std::string_view field)
{
    if (previous.empty() || field.empty())
    {
        return false;
    }
    if (field[0] == '(' || field[0] == '[')
    {
        return !LooksNumeric(previous);
    }
    if (field[0] == '+' || field[0] == '-')
    {
        return field.size() >= 5 && previous.find(':') != NONE && previous.size() > 10;
    }
    if (field == "AM" || field == "PM")
    {
        return IsClockTime(previous);
    }
    return field.find(':') != NONE && previous.size() <= 10 &&
           previous.find_first_not_of("0123456789-/.") == NONE &&
           (previous.find_first_of("-/") != NONE ||
            (std::count(previous.begin(), previous.end(), '.') == 2));
}

} // namespace

std::string_view
TrimBlanks(std::string_view text)
{
    for (size_t before = NONE; before != text.size();)
    {
        before = text.size();
        text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
        text.remove_suffix(text.size() - (text.find_last_not_of(" \t") + 1));
        constexpr std::string_view noBreak = "\u00a0";
        if (text.substr(0, 2) == noBreak)
        {
            text.remove_prefix(2);
        }
        if (text.size() >= 2 && text.substr(text.size() - 2) == noBreak)
        {
            text.remove_suffix(2);
        }
    }
    return text;
}

bool
SplitFields(std::string_view line, char separator, TraceFields& fields)
{
    fields.clear();
    const bool blanks = separator == ' ';
    const std::string_view separators = blanks ? " \t" : std::string_view(&separator, 1);
    const std::string_view padding = separator == '\t' ? " " : " \t";
    bool closed = true;
    while (line.find_first_not_of(padding) != NONE)
    {
        line.remove_prefix(line.find_first_not_of(padding));
        if (blanks && line[0] == '#')
        {
            break;
        }
        const size_t quote = line[0] == '"' ? FindClosingQuote(line, separators) : 0;
        const bool quoted = quote != 0 && quote != NONE;
        closed = closed && quote != NONE;
        const size_t end = line.find_first_of(separators, quoted ? quote : 0);
        auto field = quoted ? line.substr(1, quote - 1) : line.substr(0, end);
        const size_t hash = quoted ? NONE : field.find('#');
        const bool comment = hash != NONE && LooksNumeric(TrimBlanks(field.substr(0, hash)));
        field = TrimBlanks(field.substr(0, comment ? hash : NONE));
        if (blanks && !quoted && !fields.empty() && Continues(fields.back(), field))
        {
            const char* start = fields.back().data();
            fields.back() = {start, static_cast<size_t>(field.data() - start) + field.size()};
        }
        else
        {
            fields.push_back(field);
        }
        line.remove_prefix(end == NONE || comment ? line.size() : end + 1);
    }
    while (!fields.empty() && fields.back().empty())
    {
        fields.pop_back();
    }
    return closed;
}

void
DropEmptyFields(TraceFields& fields)
{
    fields.erase(std::remove(fields.begin(), fields.end(), std::string_view()), fields.end());
}

size_t
CountNumbers(const TraceFields& fields)
{
    return static_cast<size_t>(std::count_if(fields.begin(), fields.end(), LooksNumeric));
}

char
FindSeparator(std::string_view line)
{
    char best = ' ';
    size_t most = 0;
    TraceFields fields;
    for (const char separator : TRACE_SEPARATORS)
    {
        SplitFields(line, separator, fields);
        const size_t count = fields.size() > 1 ? CountNumbers(fields) : 0;
        // Two numbers settle it, so that free text cannot outvote them, unless the commas turn
        // out to be decimal marks.
        const bool decimalCommas = best == ',' && separator == ' ' && count == fields.size();
        if (count > most && (most < 2 || decimalCommas))
        {
            best = separator;
            most = count;
        }
    }
    return best;
}

} // namespace ns3::rare
