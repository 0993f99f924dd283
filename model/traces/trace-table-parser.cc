// SPDX-License-Identifier: GPL-2.0-only

#include "trace-table-parser.h"

#include "column-names.h"
#include "text-scanning.h"
#include "text-selection.h"
#include "trace-columns.h"
#include "trace-numbers.h"

#include "ns3/quoted-text.h"
#include "ns3/rare-event-error.h"

#include <algorithm>
#include <cmath>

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

/// Whether a line is one of the summaries that tcpdump and tshark print.
bool
IsPacketSummary(std::string_view line)
{
    const auto has = [line](std::string_view part) { return line.find(part) != line.npos; };
    auto rest = line;
    return LooksNumeric(TakeWord(rest)) && !has("\"") && !has("\t") &&
           (((has(" IP ") || has(" IP6 ") || has(", ethertype ")) &&
             (has(" > ") || has("proto "))) ||
            has(" ARP, ") ||
            (has(" \u2192 ") && !has(";") && line.find(',') > line.find(" \u2192 ")));
}

/// The first of the sizes that tshark lists for a tunnel. Each is smaller than the one before.
std::string_view
Outermost(std::string_view cell)
{
    auto rest = cell;
    const int outer = TakeInteger(rest, 1 << 20);
    const bool list = Take(rest, ",") && !Take(rest, "0") && TakeInteger(rest, 1 << 20) < outer;
    return list ? cell.substr(0, cell.find(',')) : cell;
}

/// What a protocol's name or number, or Wireshark's name of one above it, tells of the transport.
TraceRecord
ReadProtocol(std::string_view cell)
{
    TraceRecord record;
    for (const std::string& word : Words(cell))
    {
        for (const auto start : {"tcp", "tls", "ssl", "http", "ssh", "ftp", "smb", "smtp", "imap"})
        {
            record.tcp = record.tcp || word.rfind(start, 0) == 0;
        }
    }
    const bool overUdp = Mentions(cell, {"quic", "gquic", "http3"});
    record.tcp = (record.tcp && !overUdp) || cell == "6";
    record.closedLoop = record.tcp || overUdp || Mentions(cell, {"sctp", "dccp"});
    return record;
}

class TableParser : public TraceParser
{
  public:
    TableParser(TraceLines lines, TraceAccount& account)
        : m_lines(std::move(lines)),
          m_account(account),
          m_settings(account.settings),
          m_numbers(account.settings),
          m_selection(account)
    {
        account.format = "a table";
    }

    bool Next(TraceRow& row) override
    {
        while (m_lines.Next(m_line))
        {
            auto text = TrimBlanks(m_line);
            // Spreadsheets save an empty row as its separators; dashes underline a header. Files
            // that were joined repeat it.
            if (text.find_first_not_of(" \t,;|\"-=+") == std::string_view::npos ||
                (m_columns && m_line == m_title))
            {
                continue;
            }
            if (IsComment(text))
            {
                text.remove_prefix(std::min(text.find_first_not_of("#%/"), text.size()));
                Remember(text);
            }
            else if ((m_columns || FindColumns()) &&
                     ReadRow(*m_columns, row)) // NOLINT(bugprone-unchecked-optional-access)
            {
                return true;
            }
        }
        return false;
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
        if (m_settings.sizeColumn.empty() && IsPacketSummary(m_line))
        {
            Refuse(Quote(m_line),
                   " is what tcpdump or tshark prints, which lacks sizes on the link; give the "
                   "pcap file itself, as from tcpdump -w");
        }
        if (!IsTraceData(m_line, m_preamble, m_settings))
        {
            if (++m_titles > MAX_PREAMBLE)
            {
                Refuse("still no time and size, in ",
                       Quote(m_line),
                       "; start a long introduction's lines with #, or set ",
                       Setting("TimeColumn"),
                       " and ",
                       Setting("SizeColumn"),
                       " to numbers");
            }
            Remember(m_line);
            m_title = m_line;
            return false;
        }
        const TraceColumns& columns =
            m_columns.emplace(FindTraceColumns(FindTraceHeader(m_line, m_preamble, m_settings),
                                               m_preamble,
                                               m_settings));
        if (columns.separator == ';')
        {
            m_numbers.ExpectDecimalCommas();
        }
        if (!columns.source || !columns.destination)
        {
            m_selection.ExpectNoAddresses();
        }
        CheckTitle(columns);
        m_preamble = {};
        return true;
    }

    /// Only the first good row shows that the title above it was a row with a bad time.
    void CheckTitle(const TraceColumns& columns)
    {
        SplitFields(m_title, columns.separator, m_fields);
        if (m_fields.size() == columns.width && LooksNumeric(Cell(columns.size)) &&
            m_title.find(": ") == std::string::npos)
        {
            Refuse("the earlier line ",
                   Quote(m_title),
                   " has a size but no time; correct it, or start it with # to skip it");
        }
    }

    std::string_view Cell(TraceColumns::Index column) const
    {
        return column && *column < m_fields.size() ? m_fields[*column] : "";
    }

    /// Splits the current line; false if it is the stump of a file that is cut short.
    bool SplitRow(const TraceColumns& columns)
    {
        const bool open =
            !SplitFields(m_line, columns.separator, m_fields) && columns.separator != ' ';
        if (columns.aligned)
        {
            DropEmptyFields(m_fields);
        }
        const size_t needed = std::max(columns.time.value_or(0), columns.size.value_or(0)) + 1;
        const size_t found = m_fields.size();
        // A separator inside a number, or a blank cell among blanks, shifts the columns.
        const bool split = found > columns.width && LooksNumeric(m_fields[needed]);
        const bool loose = columns.separator == ' ' || columns.aligned;
        const bool shifted = found < columns.width && loose && !columns.endsInText;
        // tshark leaves a field empty where a frame has none.
        const bool sizeless = columns.sizeIsField && found == columns.size && found > columns.time;
        const bool lacking = (found < needed || shifted) && !(sizeless && found + 1 == needed);
        if ((open || lacking) && m_lines.IsUnfinished() && m_rows > 0)
        {
            m_account.cutShort = true;
            return false;
        }
        if (open)
        {
            Refuse("a quote is left open in ", Quote(m_line), "; keep each packet on one line");
        }
        if (auto label = Cell(0);
            TakeAnyCase(label, "total") || (TakeAnyCase(label, "sum") && label.empty()))
        {
            Refuse(Quote(m_line), " is a total and no packet; start it with # to skip it");
        }
        if (lacking || split)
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
        return true;
    }

    int64_t ReadTime(const TraceColumns& columns)
    {
        if (!columns.time)
        {
            const double time = static_cast<double>(m_rows) * 1e9 / m_settings.frameRate;
            return std::llround(std::min(time, 9e18)); // The replay refuses so late a time
        }
        const int64_t time = m_numbers.ParseTime(Cell(columns.time), columns.timeUnit);
        if (!columns.gaps)
        {
            return time;
        }
        if (__builtin_add_overflow(m_elapsed, time, &m_elapsed))
        {
            Refuse("the gaps add up to over 292 years; check ",
                   Setting("Times"),
                   " and ",
                   Setting("TimeUnit"));
        }
        return m_elapsed;
    }

    /// The size of the current row; 0 if it has none, and may be left out.
    uint32_t ReadSize(const TraceColumns& columns) const
    {
        if (!columns.size)
        {
            return m_settings.packetSize;
        }
        const auto cell = columns.sizeIsField ? Outermost(Cell(columns.size)) : Cell(columns.size);
        if (cell.empty() && columns.sizeIsField)
        {
            return 0;
        }
        const uint32_t size = m_numbers.ParseSize(cell, columns.sizeUnit);
        if (size == 0 && !columns.video)
        {
            Refuse("the size ",
                   Quote(cell),
                   " is not positive; ",
                   columns.sizeIsPart ? Quote(columns.sizeName) +
                                            " leaves out the headers, so export frame.len instead"
                                      : "give a packet's size on the link, and no row without one");
        }
        return size;
    }

    void ReadTransport(const TraceColumns& columns, TraceRow& row)
    {
        if (const auto cell = Cell(columns.tcpField).empty() ? Cell(columns.protocol) : "tcp";
            cell != m_protocolCell)
        {
            m_protocolCell = cell;
            m_protocol = ReadProtocol(cell);
        }
        row.record = m_protocol;
        row.network = ReadEndpoints(Cell(columns.source), Cell(columns.destination));
        // An export does not tell the link or the headers, so the commonest are taken.
        if (columns.wireshark && row.record.tcp && !columns.sizeIsField &&
            (row.network.kind == Endpoints::NONE || row.network.source != row.network.destination))
        {
            row.record.ethernet = true;
            row.record.linkBytes = 14;
            row.record.headerBytes = 54;
        }
    }

    /// Tell the account how the table is read, which only the first row shows in full.
    void Describe(const TraceColumns& columns)
    {
        static constexpr const char* UNITS[] = {"ns", "us", "ms", "s"};
        m_account.video = columns.video;
        m_account.assumesSeconds = columns.assumesUnit && !m_numbers.HasUnit();
        m_account.partialSizes =
            columns.sizeIsPart && m_settings.sizeColumn.empty() ? columns.sizeName : "";
        const char* unit =
            m_account.assumesSeconds ? "seconds assumed" : UNITS[columns.timeUnit / 3];
        m_account.layout = Text(columns.timeWords,
                                columns.time && !m_numbers.HasUnit() ? Text(" (", unit, ")") : "",
                                ", ",
                                columns.sizeWords);
    }

    bool ReadRow(const TraceColumns& columns, TraceRow& row)
    {
        if (!SplitRow(columns))
        {
            return false;
        }
        ReadTransport(columns, row);
        row.record.time = ReadTime(columns);
        row.record.size = ReadSize(columns);
        if (m_rows++ == 0)
        {
            Describe(columns);
        }
        m_account.doubtfulDate = m_numbers.GetDates().GetDoubtful();
        if (!m_selection.Keeps(row, Cell(columns.interface), false))
        {
            return false;
        }
        m_account.sizeless += row.record.size == 0 ? 1 : 0;
        return row.record.size > 0;
    }

    TraceLines m_lines;
    TraceAccount& m_account;
    const TraceSettings& m_settings;
    TraceNumbers m_numbers;
    TextSelection m_selection;
    std::vector<std::string> m_preamble;
    size_t m_titles{0};
    std::string m_title; ///< The last line before the data that is no comment
    std::optional<TraceColumns> m_columns;
    std::string m_line;
    TraceFields m_fields;
    uint64_t m_rows{0};
    int64_t m_elapsed{0};       ///< The sum of the gaps
    std::string m_protocolCell; ///< That of the latest row
    TraceRecord m_protocol;     ///< What it told
};

} // namespace

std::unique_ptr<TraceParser>
MakeTableParser(TraceLines lines, TraceAccount& account)
{
    return std::make_unique<TableParser>(std::move(lines), account);
}

} // namespace ns3::rare
