// SPDX-License-Identifier: GPL-2.0-only

#include "number-text.h"

#include "ns3/rare-event-error.h"

#include <algorithm>
#include <cmath>
#include <iomanip>

namespace ns3::rare
{

std::string
Amount(double number)
{
    if (!(number >= 1000 && number < 1e15))
    {
        return Text(std::setprecision(4), number);
    }
    std::string digits = std::to_string(std::llround(number));
    for (std::size_t end = digits.size(); end > 3; end -= 3)
    {
        digits.insert(end - 3, ",");
    }
    return digits;
}

std::string
Percent(double share)
{
    return (share < 9 ? Text(std::setprecision(3), 100 * share) : Amount(100 * share)) + "%";
}

std::string
Chance(double chance)
{
    return chance == 0      ? "0"
           : chance >= 0.01 ? Text(std::setprecision(3), std::showpoint, chance)
                            : Text(std::setprecision(2), std::scientific, chance);
}

std::string
Printable(std::string text)
{
    std::replace_if(
        text.begin(),
        text.end(),
        [](unsigned char c) { return c < ' ' || c == 127; },
        '?');
    return text;
}

} // namespace ns3::rare
