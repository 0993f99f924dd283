// SPDX-License-Identifier: GPL-2.0-only

#ifndef POSITIVE_ROOT_H
#define POSITIVE_ROOT_H

#include <boost/math/tools/roots.hpp>
#include <optional>

namespace ns3::rare
{

/**
 * @param function is at most 0 from 0 up to its root, and above that positive, infinite or NaN
 * @param scale a guess of the root, good to a factor of a billion
 * @return the root, from below; 0 if the function is positive at once; nothing if it never is
 */
template <typename Function>
std::optional<double>
PositiveRoot(const Function& function, double scale)
{
    const auto sign = [&](double x) { return function(x) <= 0 ? -1.0 : 1.0; };
    double low = scale;
    while (sign(low) > 0)
    {
        low /= 2;
        if (low < scale * 0x1p-40)
        {
            return 0;
        }
    }
    while (sign(2 * low) < 0)
    {
        low *= 2;
        if (low > scale * 0x1p30)
        {
            return std::nullopt;
        }
    }
    return boost::math::tools::bisect(sign,
                                      low,
                                      2 * low,
                                      boost::math::tools::eps_tolerance<double>(42))
        .first;
}

} // namespace ns3::rare

#endif // POSITIVE_ROOT_H
