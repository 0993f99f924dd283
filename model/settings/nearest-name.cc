// SPDX-License-Identifier: GPL-2.0-only

#include "nearest-name.h"

#include "ns3/classic-locale.h"

#include <algorithm>
#include <cstdint>
#include <numeric>

namespace ns3::rare
{
namespace
{

/// @return a name in lower case, without dashes and underscores
std::string
Folded(const std::string& name)
{
    constexpr std::size_t LONGEST = 100; // Bounds the time that a pasted page would take.
    std::string folded;
    for (const char letter : name.substr(0, LONGEST))
    {
        if (letter != '-' && letter != '_')
        {
            folded += LowerCase(letter);
        }
    }
    return folded;
}

/// @return how many letters must be added, removed, replaced or swapped to make one of the other
std::size_t
EditDistance(const std::string& a, const std::string& b)
{
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    std::vector<std::size_t> last = row;
    std::vector<std::size_t> before = row;
    for (std::size_t i = 1; i <= a.size(); ++i)
    {
        before.swap(last);
        last.swap(row);
        row[0] = i;
        for (std::size_t j = 1; j <= b.size(); ++j)
        {
            row[j] = std::min(
                {last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
            {
                row[j] = std::min(row[j], before[j - 2] + 1);
            }
        }
    }
    return row.back();
}

} // namespace

std::string
NearestName(const std::string& word, const std::vector<std::string>& names)
{
    const std::string written = Folded(word);
    const bool qualified = word.find("::") != std::string::npos;
    std::string nearest;
    std::pair<std::size_t, std::size_t> least{SIZE_MAX, 0};
    for (const std::string& name : names)
    {
        const std::string right = Folded(qualified ? name : name.substr(name.rfind(':') + 1));
        const std::size_t edits = EditDistance(written, right);
        // A part of a name, such as "conf" or "seed", ranks between one edit and two.
        const bool isPart = written.size() >= 3 && right.find(written) != std::string::npos;
        const std::pair rank{isPart && edits > 1 ? 3 : 2 * edits, edits};
        if (rank < least)
        {
            least = rank;
            nearest = name;
        }
    }
    return nearest;
}

} // namespace ns3::rare
