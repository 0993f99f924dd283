// SPDX-License-Identifier: GPL-2.0-only

#include "buffer-curve.h"

#include "ns3/estimate-making.h"
#include "ns3/number-text.h"

#include <numeric>

namespace ns3::rare
{

namespace
{

/// @return the unit of a measure's sizes
QueueSizeUnit
UnitOf(const MeasureSpec& spec)
{
    return spec.unit == "B" ? QueueSizeUnit::BYTES : QueueSizeUnit::PACKETS;
}

/**
 * @param spec a loss with sizes
 * @param session runs the studies
 * @param precision as for StudySession::Study()
 * @return the estimates of the largest sizes, as many as one study with branches can give
 */
RareEventReport
StudyWithBranches(MeasureSpec spec, StudySession& session, double precision)
{
    if (spec.sizes.size() < 2 || spec.unit != "p" || !spec.reason.empty() ||
        !QueueSite::Of(spec.queues[0]).IsDropTail())
    {
        return {};
    }
    const std::vector<double> sizes = std::exchange(spec.sizes, {});
    spec.buffer = QueueSize(QueueSizeUnit::PACKETS, 1U << 31);
    if (!session.ArrivalsIgnoreLosses(spec))
    {
        return {};
    }
    for (spec.curve = MeasureSpec::BRANCHED;;)
    {
        spec.levels.assign(std::upper_bound(sizes.begin(), sizes.end(), spec.margin), sizes.end());
        if (spec.levels.size() < 2)
        {
            return {};
        }
        try
        {
            RareEventReport report =
                session.Study(spec, spec.levels.size() < sizes.size() ? 2 : 1, precision);
            report.parameters.push_back({"branchMarginPackets", spec.margin});
            return report;
        }
        catch (const OvershootFound& found)
        {
            spec.margin = 2 * std::max(found.rise, spec.margin);
        }
    }
}

/// Add the values of the line through the logarithms of the upper half of the trusted estimates.
void
Extrapolate(const MeasureSpec& spec, RareEventReport& report)
{
    std::vector<RareEventEstimate> points;
    std::copy_if(report.estimates.begin(),
                 report.estimates.end(),
                 std::back_inserter(points),
                 std::mem_fn(&RareEventEstimate::trusted));
    points.erase(points.begin(),
                 points.begin() +
                     (std::max<std::ptrdiff_t>(points.end() - points.begin(), 1) - 1) / 2);
    double mean = 0;
    double squares = 0;
    const auto count = static_cast<double>(points.size());
    for (const RareEventEstimate& point : points)
    {
        mean += point.level.value_or(0) / count;
    }
    for (const RareEventEstimate& point : points)
    {
        squares += std::pow(point.level.value_or(0) - mean, 2);
    }
    for (const double size : spec.extrapolated)
    {
        RareEventEstimate estimate;
        estimate.estimator = "fit";
        estimate.subject = report.estimates.front().subject;
        estimate.reason = "extrapolated";
        estimate.note =
            "The values from 'fit' were not simulated. They lie on the line through the logarithms "
            "at the larger trusted sizes, if there are two, and their intervals hold only if the "
            "loss goes on falling at that rate. Study those sizes to be sure.";
        if (points.size() >= 2)
        {
            double logValue = 0;
            double logWidth = 0;
            for (const RareEventEstimate& point : points)
            {
                const double weight =
                    1 / count + (size - mean) * (point.level.value_or(0) - mean) / squares;
                logValue += weight * std::log(point.value.value_or(1));
                // The points share their trials, so their errors are added at their worst.
                logWidth +=
                    std::abs(weight) * std::log(point.value.value_or(1) / point.lower.value_or(1));
            }
            estimate.value = std::exp(std::min(logValue, 0.0));
            estimate.lower = std::exp(std::min(logValue - logWidth, 0.0));
            estimate.upper = std::exp(std::min(logValue + logWidth, 0.0));
        }
        report.Add(Labelled(estimate, spec.name, size, spec.unit));
    }
}

} // namespace

double
LeastBufferSize(const MeasureSpec& spec)
{
    const double least =
        spec.fluid ? 1 : QueueSite::Of(spec.queues[0]).FixedRoom(UnitOf(spec)) + 1.0;
    if (!spec.sizes.empty() && spec.sizes[0] < least)
    {
        Refuse("the buffer size ",
               Amount(spec.sizes[0]),
               " ",
               spec.unit,
               " is too small; give at least ",
               Amount(least),
               least > 1 ? ", since the device queue and the packet being sent count too, or make "
                           "the device queue smaller"
                         : "");
    }
    return least;
}

RareEventReport
StudyBufferCurve(const MeasureSpec& spec, StudySession& session, double precision)
{
    const RareEventReport branched = StudyWithBranches(spec, session, precision);
    const std::size_t singles = spec.sizes.size() - branched.estimates.size();
    RareEventReport report;
    for (std::size_t i = 0; i < singles; ++i)
    {
        MeasureSpec single = spec;
        single.sizes.clear();
        single.buffer = QueueSize(UnitOf(spec), static_cast<uint32_t>(spec.sizes[i]));
        RareEventReport part = session.Study(single, singles - i, precision);
        part.estimates[0] = Labelled(part.estimates[0], spec.name, spec.sizes[i], spec.unit);
        Append(part, Text("size", *single.buffer, "."), report);
    }
    Append(branched, "", report);
    report.parameters.push_back({"branchedSizes", static_cast<double>(branched.estimates.size())});
    Extrapolate(spec, report);
    return report;
}

} // namespace ns3::rare
