// SPDX-License-Identifier: GPL-2.0-only

#include "number-list.h"

#include "rare-event-error.h"

#include <algorithm>
#include <cmath>
#include <iomanip>

namespace ns3::rare
{

std::string
Trimmed(const std::string& text)
{
    constexpr const char* BLANKS = " \t\n\v\f\r";
    const std::size_t begin = std::min(text.find_first_not_of(BLANKS), text.size());
    return text.substr(begin, text.find_last_not_of(BLANKS) + 1 - begin);
}

std::vector<std::string>
ItemsOf(const std::string& list)
{
    std::vector<std::string> items;
    std::istringstream stream(list);
    for (std::string item; std::getline(stream, item, ',');)
    {
        items.push_back(item);
    }
    return items;
}

void
CheckNotGrouped(const std::string& name, const std::string& quotedList, std::string_view number)
{
    if (number.size() == 3 && number[0] == '0' && number[1] != '.')
    {
        Refuse(name, " is ", quotedList, "; commas separate numbers, so do not group thousands");
    }
}

std::vector<double>
ParseNumbers(const std::string& name, const std::string& text)
{
    const std::string quoted = "'" + text + "'";
    std::vector<double> numbers;
    for (const std::string& item : ItemsOf(text))
    {
        std::istringstream in(item);
        in.imbue(std::locale::classic());
        double number = 0;
        std::string rest;
        if (!(in >> number) || in >> rest || !std::isfinite(number))
        {
            Refuse(name, " has '", item, "', which is no number; write numbers like 128,2.5,1e6");
        }
        if (!numbers.empty())
        {
            CheckNotGrouped(name, quoted, item);
        }
        numbers.push_back(number);
    }
    return numbers;
}

uint64_t
WholeNumber(const std::string& name, double number, uint64_t least, uint64_t greatest)
{
    if (!(number >= static_cast<double>(least) && number <= static_cast<double>(greatest)) ||
        number != std::floor(number))
    {
        Refuse(name,
               " has ",
               std::setprecision(15),
               number,
               "; give a whole number from ",
               least,
               " to ",
               greatest);
    }
    return static_cast<uint64_t>(number);
}

} // namespace ns3::rare
