// SPDX-License-Identifier: GPL-2.0-only

#include "number-text.h"
#include "output-file.h"
#include "rare-event-report.h"

#include <charconv>

namespace ns3
{
namespace
{

/// @return a text as a quoted cell (RFC 4180) that no spreadsheet takes for a formula
std::string
Cell(const std::string& text)
{
    const std::size_t first = text.find_first_not_of(' ');
    const bool formula = first != std::string::npos &&
                         std::string_view("=+-@\t\r\n").find(text[first]) != std::string::npos;
    std::string cell = formula ? "\"'" : "\"";
    for (const char letter : rare::Utf8(text))
    {
        cell.append(letter == '"' ? 2 : 1, letter);
    }
    return text.empty() ? "" : cell + '"';
}

/// @return a number with all its digits, in any locale
std::string
Cell(std::optional<double> number)
{
    std::array<char, 32> digits{};
    return number ? std::string(digits.data(),
                                std::to_chars(digits.begin(), digits.end(), *number).ptr)
                  : "";
}

} // namespace

void
RareEventReport::WriteCsv(const std::string& file) const
{
    std::string text =
        "measure,subject,level,unit,value,lower,upper,confidence,trusted,reason,estimator\n";
    for (const RareEventEstimate& row : estimates)
    {
        for (const std::string& cell : {Cell(row.measure),
                                        Cell(row.subject),
                                        Cell(row.level),
                                        Cell(row.unit),
                                        Cell(row.value),
                                        Cell(row.lower),
                                        Cell(row.upper),
                                        Cell(confidence),
                                        std::string(row.trusted ? "true" : "false"),
                                        Cell(row.reason)})
        {
            text.append(cell).append(",");
        }
        text.append(Cell(row.estimator)).append("\n");
    }
    if (!silent)
    {
        rare::WriteFile(file, text);
    }
}

} // namespace ns3
