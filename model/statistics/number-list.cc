// SPDX-License-Identifier: GPL-2.0-only

#include "number-list.h"

#include "rare-event-error.h"

#include <cmath>
#include <iomanip>

namespace ns3::rare
{

std::vector<double>
ParseNumbers(const std::string& name, const std::string& text)
{
    std::vector<double> numbers;
    std::istringstream list(text);
    for (std::string item; std::getline(list, item, ',');)
    {
        std::istringstream in(item);
        in.imbue(std::locale::classic());
        double number = 0;
        std::string rest;
        if (!(in >> number) || in >> rest || !std::isfinite(number))
        {
            Refuse(name, " has '", item, "', which is no number; write numbers like 128,2.5,1e6");
        }
        // "1,000" would otherwise pass as the two numbers 1 and 0.
        if (!numbers.empty() && item.size() == 3 && item[0] == '0' && item[1] != '.')
        {
            Refuse(name, " is '", text, "'; commas separate numbers, so do not group thousands");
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
