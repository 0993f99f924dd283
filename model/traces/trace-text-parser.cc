// SPDX-License-Identifier: GPL-2.0-only

#include "trace-text-parser.h"

#include "trace-columns.h"
#include "trace-lines.h"
#include "trace-numbers.h"
#include "trace-quote.h"

#include "ns3/rare-event-error.h"

#include <algorithm>

namespace ns3::rare
{
namespace
{

/// Lines kept from before the data, and the most titles that may stand there.
constexpr size_t MAX_PREAMBLE = 50;

bool
IsComment(std::string_view text)
{
    // A spreadsheet's error value in the first column is a bad row, not a comment.
    for (const std::string_view error : {"#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"})
    {
        if (text.substr(0, error.size()) == error)
        {
            return false;
        }
    }
    return text[0] == '#' || text[0] == '%' || text.substr(0, 2) == "//";
}

class TextParser : public TraceParser
{
  public:
    TextParser(const TraceInput& input, const TraceFormat& format)
        : m_lines(input),
          m_format(format),
          m_numbers(format.decimalMark)
    {
    }

    std::optional<TraceRecord> Next() override
    {
        while (m_lines.Next(m_line))
        {
            auto text = TrimBlanks(m_line);
            // Spreadsheets save an empty row as its separators; dashes underline a header.
            if (text.find_first_not_of(" \t,;|\"-=+") == std::string_view::npos)
            {
                continue;
            }
            if (IsComment(text))
            {
                text.remove_prefix(std::min(text.find_first_not_of("#%/"), text.size()));
                Remember(text);
            }
            else if (m_columns || FindColumns())
            {
                return ParseRow(*m_columns); // NOLINT(bugprone-unchecked-optional-access)
            }
        }
        return std::nullopt;
    }

    uint64_t GetPosition() const override
    {
        return m_lines.GetNumber();
    }

  private:
    /// Keeps a line that may turn out to be the header.
    void Remember(std::string_view text)
    {
        if (m_columns)
        {
            return;
        }
        if (m_preamble.size() == MAX_PREAMBLE)
        {
            m_preamble.erase(m_preamble.begin());
        }
        m_preamble.emplace_back(text);
    }

    /// Takes the columns from the current line, unless that is a title or header.
    bool FindColumns()
    {
        if (!IsTraceData(m_line, m_preamble, m_format))
        {
            if (++m_titles > MAX_PREAMBLE)
            {
                Refuse("still no time and size, in ",
                       Quote(m_line),
                       "; start a long introduction's lines with #, or set TimeColumn and "
                       "SizeColumn to numbers");
            }
            Remember(m_line);
            m_title = m_line;
            return false;
        }
        m_columns = FindTraceColumns(m_line, m_preamble, m_format);
        if (m_columns->separator == ';')
        {
            m_numbers.ExpectDecimalCommas();
        }
        CheckTitle(*m_columns);
        m_preamble = {};
        return true;
    }

    /// Only the first good row shows that the title above it was a row with a bad time.
    void CheckTitle(const TraceColumns& columns)
    {
        SplitFields(m_title, columns.separator, m_fields);
        if (m_fields.size() == columns.width && LooksNumeric(m_fields[columns.size]) &&
            m_title.find(": ") == std::string::npos)
        {
            Refuse("the earlier line ",
                   Quote(m_title),
                   " has a size but no time; correct it, or start it with # to skip it");
        }
    }

    TraceRecord ParseRow(const TraceColumns& columns)
    {
        if (!SplitFields(m_line, columns.separator, m_fields) && columns.separator != ' ')
        {
            Refuse("a quote is left open in ", Quote(m_line), "; keep each packet on one line");
        }
        const size_t needed = std::max(columns.time, columns.size) + 1;
        const size_t found = m_fields.size();
        // A separator inside a number, or a blank cell among blanks, shifts the columns.
        const bool split = found > columns.width && LooksNumeric(m_fields[needed]);
        const bool shifted =
            found < columns.width && columns.separator == ' ' && !columns.endsInText;
        if (found < needed || split || shifted)
        {
            Refuse("expected ",
                   columns.width,
                   " columns but found ",
                   found,
                   " in ",
                   Quote(m_line),
                   split ? "; remove or quote the separators inside its fields"
                         : "; correct the row, or start it with # to skip it");
        }
        return {m_numbers.ParseTime(m_fields[columns.time], columns.unit),
                m_numbers.ParseSize(m_fields[columns.size])};
    }

    TraceLines m_lines;
    TraceFormat m_format;
    TraceNumbers m_numbers;
    std::vector<std::string> m_preamble;
    size_t m_titles{0};
    std::string m_title;
    std::optional<TraceColumns> m_columns;
    std::string m_line;
    TraceFields m_fields;
};

} // namespace

std::unique_ptr<TraceParser>
MakeTextParser(const TraceInput& input, const TraceFormat& format)
{
    return std::make_unique<TextParser>(input, format);
}

} // namespace ns3::rare
