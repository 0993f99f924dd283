// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_FIELDS_H
#define TRACE_FIELDS_H

#include <string_view>
#include <vector>

namespace ns3::rare
{

/** The fields of a line, as views into it. */
using TraceFields = std::vector<std::string_view>;

/** The separators of fields, the least ambiguous first. A space stands for any run of blanks. */
constexpr std::string_view TRACE_SEPARATORS = ";\t|, ";

/**
 * @param text any text
 * @return it without blanks, no-break spaces included, at either end
 */
std::string_view TrimBlanks(std::string_view text);

/**
 * Split a line. Quotes, padding, a closing comment and empty fields at the end are dropped.
 * @param line the line
 * @param separator one of TRACE_SEPARATORS
 * @param[out] fields the result
 * @return false if a quote is left open
 */
bool SplitFields(std::string_view line, char separator, TraceFields& fields);

/** @param[in,out] fields those of a line, which lose the empty ones */
void DropEmptyFields(TraceFields& fields);

/**
 * @param fields the fields of a line
 * @return how many of them look like numbers
 */
size_t CountNumbers(const TraceFields& fields);

/**
 * @param line a row of data
 * @return the first separator that finds a time and a size in it, or else the nearest to doing so
 */
char FindSeparator(std::string_view line);

} // namespace ns3::rare

#endif // TRACE_FIELDS_H
