// SPDX-License-Identifier: GPL-2.0-only

#include "poisson-mix.h"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>

namespace ns3::rare
{

double
PoissonMix::PacketRate() const
{
    return Sum([](double) { return 1.0; });
}

double
PoissonMix::Load() const
{
    return Sum([](double size) { return size; });
}

double
PoissonMix::Moment(int power, double theta) const
{
    return Sum([=](double size) { return std::pow(size, power) * std::exp(theta * size); });
}

double
PoissonMix::LargestSize() const
{
    uint32_t largest = 0;
    for (const Stream& stream : streams)
    {
        largest = std::max(largest, stream.size);
    }
    return largest;
}

std::optional<double>
PoissonMix::DecayRate() const
{
    const double load = Load();
    if (!(load > 0 && load < 1))
    {
        return std::nullopt;
    }
    // Dividing by theta removes the root at zero and leaves an increasing function.
    const auto excess = [&](double theta) {
        return theta == 0
                   ? load - 1
                   : Sum([theta](double size) { return std::expm1(theta * size); }) / theta - 1;
    };
    const double step = 4 / LargestSize();
    double high = step;
    while (excess(high) <= 0)
    {
        high += step;
    }
    std::uintmax_t iterations = 200;
    const boost::math::tools::eps_tolerance<double> tolerance(44);
    return boost::math::tools::toms748_solve(excess, high - step, high, tolerance, iterations)
        .second;
}

} // namespace ns3::rare
