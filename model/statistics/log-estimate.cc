// SPDX-License-Identifier: GPL-2.0-only

#include "log-estimate.h"

#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <numeric>

namespace ns3::rare
{

double
LogEstimate::LogHalfWidth(double confidence) const
{
    using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
    const boost::math::students_t_distribution<double, InDoubles> law(freedom);
    return quantile(complement(law, (1 - confidence) / 2)) * std::sqrt(logVariance);
}

double
JackknifeVariance(const std::vector<double>& leaveOneOut)
{
    const auto count = static_cast<double>(leaveOneOut.size());
    const double mean = std::accumulate(leaveOneOut.begin(), leaveOneOut.end(), 0.0) / count;
    double squares = 0;
    for (double x : leaveOneOut)
    {
        squares += (x - mean) * (x - mean);
    }
    return squares * (count - 1) / count;
}

LogEstimate
RatioOfBatches(const std::vector<double>& numerators, const std::vector<double>& denominators)
{
    const auto count = static_cast<double>(numerators.size());
    const double top = std::accumulate(numerators.begin(), numerators.end(), 0.0);
    const double bottom = std::accumulate(denominators.begin(), denominators.end(), 0.0);
    double squares = 0;
    for (std::size_t i = 0; i < numerators.size(); ++i)
    {
        const double residual = numerators[i] / top - denominators[i] / bottom;
        squares += residual * residual;
    }
    return {top / bottom, squares * count / (count - 1), count - 1};
}

double
BoundOnUnseen(double trials, double confidence)
{
    return trials > 0 ? -std::expm1(std::log1p(-confidence) / trials) : 1;
}

} // namespace ns3::rare
