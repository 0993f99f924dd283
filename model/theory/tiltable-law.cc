// SPDX-License-Identifier: GPL-2.0-only

#include "tiltable-law.h"

#include "positive-root.h"

#include "ns3/number-list.h"
#include "ns3/rare-event-error.h"

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <set>

namespace ns3::rare
{

TiltableLaw::TiltableLaw(const std::string& text)
{
    std::string rest = text;
    rest.erase(std::remove(rest.begin(), rest.end(), ' '), rest.end());
    const std::string quoted = "the law '" + text.substr(0, 80) + (text.size() > 80 ? "...'" : "'");
    for (rest.insert(0, "+"); !rest.empty();)
    {
        const std::size_t open = rest.find('(');
        const std::size_t close = rest.find(')');
        const bool whole = rest[0] == '+' && open < close && close != std::string::npos;
        const std::string head = whole ? rest.substr(1, open - 1) : "";
        const std::size_t star = head.find('*');
        const std::string name = head.substr(star + 1);
        if (std::set<std::string>{"pareto", "lognormal", "weibull", "zeta"}.count(name) > 0)
        {
            Refuse(quoted,
                   " may have a heavy tail, which has no exponential tilt; use ns-3's own random "
                   "variable, with the Method 'split'");
        }
        const auto weight =
            ParseNumbers(quoted, star == std::string::npos ? "1" : head.substr(0, star));
        if (!whole || weight.size() != 1 || !(weight[0] > 0) ||
            !AddTerm(name,
                     ParseNumbers(quoted, rest.substr(open + 1, close - open - 1)),
                     weight[0]))
        {
            Refuse(quoted,
                   " is not valid; give constant(x), exponential(mean), erlang(stages,mean), "
                   "gamma(shape,mean), "
                   "uniform(min,max) or empirical(x1,x2,...) with no negative number, or a mixture "
                   "such as 0.9*constant(40)+0.1*constant(1500)");
        }
        rest.erase(0, close + 1);
    }
    Accumulate();
    if (std::abs(m_below.back() - 1) > 1e-6)
    {
        Refuse("the weights of ", quoted, " add up to ", m_below.back(), "; make that 1");
    }
    *this = Tilted(0);
}

bool
TiltableLaw::AddTerm(const std::string& name, const std::vector<double>& numbers, double weight)
{
    const std::size_t count = numbers.size();
    if (count == 0 || *std::min_element(numbers.begin(), numbers.end()) < 0)
    {
        return false;
    }
    if (name == "empirical" || (name == "constant" && count == 1))
    {
        for (const double value : numbers)
        {
            m_parts.push_back({weight / static_cast<double>(count), 0, value, 0});
        }
        return true;
    }
    if (name == "uniform" && count == 2)
    {
        m_parts.push_back({weight, 0, numbers[0], numbers[1] - numbers[0]});
        return numbers[0] <= numbers[1];
    }
    const double shape = count == 2 ? numbers[0] : 1;
    m_parts.push_back({weight, shape, 0, numbers.back() / shape});
    return shape > 0 && numbers.back() > 0 &&
           (count == 1 ? name == "exponential"
                       : count == 2 &&
                             (name == "gamma" || (name == "erlang" && shape == std::floor(shape))));
}

void
TiltableLaw::Accumulate()
{
    m_below.clear();
    for (const Part& part : m_parts)
    {
        m_below.push_back((m_below.empty() ? 0 : m_below.back()) + part.weight);
    }
}

double
TiltableLaw::Part::LogMgf(double theta) const
{
    const double z = theta * scale;
    if (shape > 0)
    {
        return z < 1 ? -shape * std::log1p(-z) : INFINITY;
    }
    return theta * least +
           (z == 0 ? 0 : std::max(z, 0.0) + std::log(-std::expm1(-std::abs(z)) / std::abs(z)));
}

double
TiltableLaw::Mean() const
{
    double mean = 0;
    for (const Part& part : m_parts)
    {
        const double z = m_tilt * part.scale;
        const double scales = part.shape > 0       ? part.shape / (1 - z)
                              : std::abs(z) < 1e-4 ? 0.5 + z / 12
                                                   : -1 / std::expm1(-z) - 1 / z;
        mean += part.weight * (part.least + part.scale * scales);
    }
    return mean;
}

bool
TiltableLaw::IsExponential() const
{
    return m_parts.size() == 1 && m_parts[0].shape == 1;
}

bool
TiltableLaw::IsConstant() const
{
    return std::all_of(m_parts.begin(), m_parts.end(), [&](const Part& part) {
        return part.scale == 0 && part.least == m_parts[0].least;
    });
}

double
TiltableLaw::LogMgf(double theta) const
{
    std::vector<double> terms;
    terms.reserve(m_parts.size());
    for (const Part& part : m_parts)
    {
        terms.push_back(std::log(part.weight) + part.LogMgf(m_tilt + theta) - part.LogMgf(m_tilt));
    }
    const double largest = *std::max_element(terms.begin(), terms.end());
    double sum = 0;
    for (const double term : terms)
    {
        sum += std::exp(term - largest);
    }
    return std::isinf(largest) ? largest : largest + std::log(sum);
}

TiltableLaw
TiltableLaw::Tilted(double theta) const
{
    const double total = LogMgf(theta);
    if (!std::isfinite(total))
    {
        Refuse("the law cannot be tilted by ",
               theta,
               ", where its generating function is infinite; tilt by less");
    }
    TiltableLaw tilted = *this;
    tilted.m_tilt += theta;
    for (Part& part : tilted.m_parts)
    {
        part.weight = std::exp(std::log(part.weight) + part.LogMgf(m_tilt + theta) -
                               part.LogMgf(m_tilt) - total);
    }
    tilted.Accumulate();
    return tilted;
}

std::size_t
TiltableLaw::PartOf(double uniform) const
{
    return static_cast<std::size_t>(std::upper_bound(m_below.begin(), m_below.end() - 1, uniform) -
                                    m_below.begin());
}

double
TiltableLaw::UniformLike(const TiltableLaw& tilted, double uniform) const
{
    const std::size_t index = tilted.PartOf(uniform);
    const Part& part = m_parts[index];
    const double value = tilted.Sample(uniform);
    const double below = part.scale == 0   ? 0.5
                         : part.shape == 0 ? (value - part.least) / part.scale
                         : part.shape == 1 ? -std::expm1(-value / part.scale)
                                           : boost::math::gamma_p(part.shape, value / part.scale);
    return m_below[index] - (1 - below) * part.weight;
}

double
TiltableLaw::Sample(double uniform) const
{
    const std::size_t index = PartOf(uniform);
    const Part& part = m_parts[index];
    // What is left of the variate is uniform within the part.
    const double u = std::clamp(1 - (m_below[index] - uniform) / part.weight, 1e-300, 1 - 1e-16);
    const double z = m_tilt * part.scale;
    if (part.shape > 0)
    {
        using InDoubles =
            boost::math::policies::policy<boost::math::policies::promote_double<false>>;
        return part.scale / (1 - z) *
               (part.shape == 1 ? -std::log1p(-u)
                                : boost::math::gamma_p_inv(part.shape, u, InDoubles()));
    }
    const double place = z == 0  ? u
                         : z < 0 ? std::log1p(u * std::expm1(z)) / z
                                 : 1 + std::log1p((1 - u) * std::expm1(-z)) / z;
    return part.least + part.scale * std::clamp(place, 0.0, 1.0);
}

double
DecayRate(const TiltableLaw& gap, const TiltableLaw& service)
{
    if (service.Mean() >= gap.Mean())
    {
        Refuse("the queue is unstable: the mean service, ",
               service.Mean(),
               ", is not under the mean gap, ",
               gap.Mean(),
               "; lower the load");
    }
    const auto root =
        PositiveRoot([&](double theta) { return gap.LogMgf(-theta) + service.LogMgf(theta); },
                     1 / gap.Mean());
    if (!root)
    {
        Refuse("no service is longer than any gap, so the probability of a wait is zero and has no "
               "decay rate");
    }
    return *root;
}

} // namespace ns3::rare
