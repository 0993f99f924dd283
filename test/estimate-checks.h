// SPDX-License-Identifier: GPL-2.0-only

#ifndef ESTIMATE_CHECKS_H
#define ESTIMATE_CHECKS_H

#include "ns3/rare-event-error.h"
#include "ns3/rare-event-report.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace ns3::rare::test
{

/// @return h, where the interval is about value * exp(+-h)
inline double
LogHalfWidth(const RareEventEstimate& estimate)
{
    return std::log(estimate.upper.value_or(NAN) / estimate.lower.value_or(NAN)) / 2;
}

inline bool
Covers(const RareEventEstimate& estimate, double exact)
{
    return estimate.lower.value_or(NAN) <= exact && exact <= estimate.upper.value_or(NAN);
}

/**
 * @param estimate an estimate with a 95% interval
 * @param exact the independent value
 * @param widest the greatest LogHalfWidth() allowed
 * @param exactError the relative standard error of the independent value
 * @return what is wrong, unless it is trusted, narrow enough and within four standard errors
 */
inline std::string
Disagreement(const RareEventEstimate& estimate, double exact, double widest, double exactError = 0)
{
    const double width = LogHalfWidth(estimate);
    const double error = std::abs(std::log(estimate.value.value_or(NAN) / exact));
    if (estimate.trusted && width <= widest && error <= 4 * std::hypot(width / 1.96, exactError))
    {
        return "";
    }
    return Text(estimate.measure,
                " at ",
                estimate.level.value_or(0),
                " is ",
                estimate.value.value_or(NAN),
                " * exp(+-",
                width,
                "), not ",
                exact,
                " * exp(+-",
                widest,
                " at most) ",
                estimate.reason);
}

inline bool
Warns(const std::vector<RareEventWarning>& warnings, const std::string& code)
{
    return std::any_of(warnings.begin(), warnings.end(), [&](const auto& w) {
        return w.code == code;
    });
}

/// @return the message of the RareEventError that the action throws, or "none"
inline std::string
RefusalOf(const std::function<void()>& action)
{
    try
    {
        action();
    }
    catch (const RareEventError& error)
    {
        return error.what();
    }
    return "none";
}

/// Counts how often trusted intervals hold the exact value.
struct Coverage
{
    void Add(const RareEventEstimate& estimate, double exact)
    {
        ++asked;
        if (estimate.trusted)
        {
            ++trusted;
            covered += Covers(estimate, exact) ? 1 : 0;
            widths += LogHalfWidth(estimate);
        }
    }

    double asked{0};
    double trusted{0};
    double covered{0};
    double widths{0};
};

} // namespace ns3::rare::test

#endif // ESTIMATE_CHECKS_H
