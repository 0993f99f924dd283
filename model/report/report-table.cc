// SPDX-License-Identifier: GPL-2.0-only

#include "number-text.h"
#include "report-layout.h"

#include "ns3/rare-event-error.h"

#include <algorithm>
#include <array>
#include <iomanip>

namespace ns3
{
namespace
{

using Row = rare::Table::Row;

/// Print text after a label, folded at blanks to the width of a terminal.
void
PrintParagraph(std::ostream& out, const std::string& label, const std::string& text)
{
    constexpr std::size_t WIDTH = 80;

    std::istringstream words(rare::Printable(text));
    words.imbue(std::locale::classic());
    std::string line = label;
    for (std::string word; words >> word;)
    {
        // A flag with a quoted value stays whole, so that it can be copied.
        const bool quoted = word.find("='") != std::string::npos;
        for (std::string more;
             quoted && std::count(word.begin(), word.end(), '\'') == 1 && words >> more;)
        {
            word += " " + more;
        }
        if (!line.empty() && line.size() + 1 + word.size() > WIDTH)
        {
            out << line << '\n';
            line = label.empty() ? "" : "   ";
        }
        line += (line.empty() ? "" : " ") + word;
    }
    out << line << '\n';
}

/// Print rows in columns: the numbers to the right, the words to the left.
void
PrintRows(std::ostream& out, const rare::Table& table)
{
    std::array<std::size_t, 5> widths{};
    for (const Row& row : table.rows)
    {
        for (std::size_t i = 0; i < row.size(); ++i)
        {
            widths[i] = std::max(widths[i], row[i].size());
        }
    }
    for (const Row& row : table.rows)
    {
        for (std::size_t i = table.FirstColumn(); i + 1 < row.size(); ++i)
        {
            const std::string padding(widths[i] - row[i].size(), ' ');
            out << "  " << (i < 2 ? padding + row[i] : row[i] + padding);
        }
        out << "  " << row.back() << '\n';
    }
}

} // namespace

std::ostream&
operator<<(std::ostream& out, const RareEventReport& report)
{
    if (report.silent)
    {
        return out;
    }
    for (const std::string& sentence : report.summary)
    {
        PrintParagraph(out, "", sentence);
    }

    for (const rare::Table& table : rare::TablesOf(report))
    {
        out << '\n';
        PrintParagraph(out, "", table.title);
        PrintRows(out, table);
    }

    const auto legend = rare::EstimatorsOf(report);
    out << (legend.empty() ? "" : "\nWhere the numbers come from\n");
    for (const auto& [estimator, note] : legend)
    {
        PrintParagraph(out, "  " + estimator + ":", note);
    }
    out << (report.warnings.empty() ? "" : "\nWarnings\n");
    for (const RareEventWarning& warning : report.warnings)
    {
        PrintParagraph(out, "  " + warning.code + ":", warning.message);
    }
    return out;
}

} // namespace ns3
