// SPDX-License-Identifier: GPL-2.0-only

#include "buffer-curve.h"

#include "feedback-check.h"

#include "ns3/estimate-making.h"
#include "ns3/loss-measure.h"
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
    return spec.measure->unit == Measure::BYTES ? QueueSizeUnit::BYTES : QueueSizeUnit::PACKETS;
}

/**
 * @param spec a loss with sizes
 * @param session runs the studies
 * @param precision as for StudySession::Study()
 * @return the estimates of the largest sizes, as many as one study with branches can give
 */
RareEventReport
StudyWithBranches(const MeasureSpec& spec, StudySession& session, double precision)
{
    const auto* loss = dynamic_cast<const LossMeasure*>(spec.measure.get());
    if (spec.sizes.size() < 2 || !loss || loss->unit != Measure::PACKETS || !loss->reason.empty() ||
        !loss->queues[0]->IsDropTail() || loss->queues[0]->RoomVaries() ||
        session.Shared().workforce.setUp == Workforce::FRESH)
    {
        return {};
    }
    LossMeasure roomy = *loss;
    roomy.buffer = QueueSize(QueueSizeUnit::PACKETS, 1U << 31);
    FeedbackCheck check;
    check.plan.measure = &roomy;
    bool ignored = false;
    session.NextRunner(roomy).Run(check, 1, [&](bool result) { return ignored = result; });
    for (double margin = 0; ignored;)
    {
        const std::vector<double> sizes(
            std::upper_bound(spec.sizes.begin(), spec.sizes.end(), margin),
            spec.sizes.end());
        if (sizes.size() < 2)
        {
            break;
        }
        StudySession::Result result = session.Study({roomy.Branched(sizes, margin)},
                                                    sizes.size() < spec.sizes.size() ? 2 : 1,
                                                    precision);
        if (result.overshoot == 0)
        {
            result.reports[0].parameters.push_back({"branchMarginPackets", margin});
            return result.reports[0];
        }
        margin = 2 * std::max(result.overshoot, margin);
    }
    return {};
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
        estimate.trusted = true;
        Distrust(estimate,
                 Diagnostic{Diagnostic::EXTRAPOLATED,
                            "The values from 'fit' were not simulated. They lie on the line "
                            "through the logarithms "
                            "at the larger trusted sizes, if there are two, and their intervals "
                            "hold only if the "
                            "loss goes on falling at that rate. Study those sizes to be sure."});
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
        report.Add(Labelled(estimate, spec.measure->name, size, spec.measure->UnitName()));
    }
}

} // namespace

double
LeastBufferSize(const MeasureSpec& spec)
{
    const double least =
        spec.measure->fluid ? 1 : spec.measure->queues[0]->FixedRoom(UnitOf(spec)) + 1.0;
    if (!spec.sizes.empty() && spec.sizes[0] < least)
    {
        Refuse("the buffer size ",
               Amount(spec.sizes[0]),
               " ",
               spec.measure->UnitName(),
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
        const auto single = spec.measure->Clone();
        single->buffer = QueueSize(UnitOf(spec), static_cast<uint32_t>(spec.sizes[i]));
        RareEventReport part = session.Study({single}, singles - i, precision).reports.at(0);
        part.estimates[0] = Labelled(part.estimates[0],
                                     spec.measure->name,
                                     spec.sizes[i],
                                     spec.measure->UnitName());
        Append(part, Text("size", *single->buffer, "."), report);
    }
    Append(branched, "", report);
    report.parameters.push_back({"branchedSizes", static_cast<double>(branched.estimates.size())});
    Extrapolate(spec, report);
    return report;
}

} // namespace ns3::rare
