// SPDX-License-Identifier: GPL-2.0-only

#include "online-answers.h"

#include "ns3/estimate-making.h"
#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"

#include <numeric>

namespace ns3::rare
{
namespace
{

/// Busy periods that must have exceeded a level for its measured share to be trusted
constexpr uint64_t ENOUGH_PERIODS = 100;
/// Busy periods above a level for its measured share to be preferred to the exact counter
constexpr uint64_t AMPLE_PERIODS = 2000;
/// No level is searched for above this
constexpr double LEVEL_LIMIT = 0x1p40;
/// An estimate that a trace's clock may have moved by a larger factor is not trusted
constexpr double MOST_CLOCK_FACTOR = 2;
/// Packets in a window of a bound, as in a study
constexpr uint64_t WINDOW_PACKETS = 3000;
/// The longest busy period fits so often into a window
constexpr uint64_t WINDOW_PERIODS = 10;

/// @return a reason to watch for longer
RareEventWarning
NotReady(const std::string& why)
{
    return {"not-ready", why + " Watch for longer."};
}

/// @return the least whole level at which `holds`, taken as monotone, is true; or LEVEL_LIMIT
template <typename Predicate>
double
LeastLevel(Predicate holds)
{
    double low = -1;
    double high = 0;
    while (high < LEVEL_LIMIT && !holds(high))
    {
        low = high;
        high = std::max(2 * high, 64.0);
    }
    while (high - low > 1)
    {
        const double middle = std::floor((low + high) / 2);
        (holds(middle) ? high : low) = middle;
    }
    return high;
}

} // namespace

OnlineAnswers::OnlineAnswers(const TrafficRecord& record,
                             Isql::Estimator estimator,
                             double confidence,
                             Finding unfit,
                             TraceDoubts doubts)
    : m_record(record),
      m_checks(record),
      m_estimator(estimator),
      m_confidence(confidence),
      m_unfit(std::move(unfit)),
      m_doubts(std::move(doubts)),
      m_deep(estimator),
      m_handover(0)
{
    if (estimator == Isql::AUTO)
    {
        m_deep = m_checks.notPoisson ? Isql::PEAK_FIT : Isql::EXACT;
        m_handover = record.history.LevelReachedBy(AMPLE_PERIODS);
        if (m_deep != Isql::EXACT || !Exact(ExactCounter::Quantity::BACKLOG, m_handover).trusted)
        {
            m_handover = record.history.LevelReachedBy(ENOUGH_PERIODS);
            // Sizes without a bound, such as exponential ones, keep the exact counter from ever
            // being ready.
            if (Exact(ExactCounter::Quantity::BACKLOG, m_handover).reason == "not-ready" &&
                Fitted(m_handover).trusted)
            {
                m_deep = Isql::PEAK_FIT;
            }
        }
    }
    else if (estimator == Isql::PEAK_FIT && m_checks.fit)
    {
        m_handover = m_checks.fit->Threshold();
    }
    if (m_handover > 0)
    {
        m_ceiling = Measured(m_handover - 1).value.value_or(1);
    }
}

RareEventEstimate
OnlineAnswers::Tail(double level) const
{
    RareEventEstimate estimate = Estimate(level);
    if (!estimate.value && m_estimator != Isql::PUBLISHED && !Measured(level).value)
    {
        estimate.upper = Bound(level);
    }
    return estimate;
}

RareEventEstimate
OnlineAnswers::Estimate(double level) const
{
    Isql::Estimator estimator = level < m_handover ? Isql::MEASURED : m_deep;
    RareEventEstimate estimate = TailFrom(estimator, level);
    if (level >= m_handover && estimate.value)
    {
        // Noise must not make the curve rise where its estimator changes.
        estimate.value = std::min(*estimate.value, m_ceiling);
        estimate.lower = std::min(estimate.lower, estimate.value);
    }
    if (!estimate.value && m_estimator == Isql::AUTO)
    {
        // The estimator for deep levels has no value, so fall back on the measured share.
        if (const RareEventEstimate seen = Measured(level); seen.value)
        {
            estimate = seen;
            estimator = Isql::MEASURED;
        }
    }
    AllowForClock(estimator, level, estimate);
    if (!m_unfit)
    {
        // What the checks found may be no more than a symptom of a misread or paced trace.
        const bool blamesPacing = !m_doubts.misleading && !estimate.value;
        ReplaceDoubt(estimate, blamesPacing ? m_doubts.smooth : m_doubts.misleading);
    }
    return Labelled(estimate, "backlog-tail", level, "B");
}

void
OnlineAnswers::AllowForClock(Isql::Estimator estimator,
                             double level,
                             RareEventEstimate& estimate) const
{
    const auto blameClock = [&] {
        // Rounded stamps look like bursts to the checks, and more of them do not help.
        if (estimate.trusted || estimate.reason == "not-ready" ||
            estimate.reason == "not-poisson" || estimate.reason == "not-exponential")
        {
            ReplaceDoubt(estimate, m_doubts.coarse);
        }
    };
    if (!estimate.value && m_doubts.spoilsChecks && m_checks.notPoisson)
    {
        blameClock();
    }
    if (m_doubts.slack == 0 || !(estimate.value > 0) || !estimate.lower || !estimate.upper)
    {
        return;
    }
    // The work that a packet meets is a sum of sizes less one difference of two stamps, so it is
    // off by less than the slack. The other backlogs move by whole packets, and that much seldom.
    const bool work = m_record.settings.backlog == Isql::WORK;
    const double span = std::ceil(std::max(m_doubts.slack, work ? 0 : m_checks.mix.LargestSize()));
    const auto at = [&](double other) { return TailFrom(estimator, other).value.value_or(0); };
    const double here = at(level);
    const double fall = std::pow(here / at(level + span), m_doubts.slack / span);
    const double rise =
        level < span ? fall : std::pow(at(level - span) / here, m_doubts.slack / span);
    *estimate.lower /= std::max(fall, 1.0);
    estimate.upper = std::min(*estimate.upper * std::max(rise, 1.0), 1.0);
    if (std::max(fall, rise) > MOST_CLOCK_FACTOR && (estimate.trusted || m_doubts.spoilsChecks))
    {
        blameClock();
    }
}

std::optional<double>
OnlineAnswers::Bound(double level) const
{
    if (m_unfit || m_doubts.misleading || m_checks.overloaded || m_checks.overflowed)
    {
        return std::nullopt;
    }
    // A tail never rises, so a trusted level below bounds it.
    std::optional<double> bound;
    const double doubtful =
        LeastLevel([&](double at) { return at >= level || !Estimate(at).trusted; });
    if (doubtful > 0)
    {
        bound = Estimate(doubtful - 1).upper;
    }
    // Clopper and Pearson's bound on the share of windows that get there, as in a study. They are
    // independent only if they outlast the busy periods, and those have no heavy tail.
    const BacklogHistory& history = m_record.history;
    const uint64_t windows =
        m_record.packets / std::max(WINDOW_PACKETS, WINDOW_PERIODS * history.LongestPeriod());
    if (windows > 0 && !m_checks.heavyPeaks && level >= m_doubts.slack &&
        !Measured(level - m_doubts.slack).value)
    {
        bound =
            std::min(bound.value_or(1), BoundOnUnseen(static_cast<double>(windows), m_confidence));
    }
    return bound;
}

RareEventEstimate
OnlineAnswers::TailFrom(Isql::Estimator estimator, double level) const
{
    switch (estimator)
    {
    case Isql::EXACT:
        return Exact(ExactCounter::Quantity::BACKLOG, level);
    case Isql::PEAK_FIT:
        return Fitted(level);
    case Isql::PUBLISHED:
        return Published(level);
    default:
        return Measured(level);
    }
}

RareEventEstimate
OnlineAnswers::Measured(double level) const
{
    const BacklogHistory& history = m_record.history;
    RareEventEstimate estimate = ProbabilityEstimate(
        "measured",
        "The share of packets that met such a backlog. Used where it happened often enough.",
        history.Share(level, m_record.settings.backlog != Isql::WORK),
        m_confidence);
    Withhold(estimate, m_unfit);
    Distrust(estimate, m_checks.overloaded);
    Distrust(estimate, m_checks.overflowed);

    // The interval takes the batches as independent and alike, which long bursts prevent.
    const std::vector<double> hits = history.Hits(level);
    const bool lumpy = *std::max_element(hits.begin(), hits.end()) >
                       0.25 * std::accumulate(hits.begin(), hits.end(), 0.0);
    if (!estimate.value || level >= history.LevelReachedBy(ENOUGH_PERIODS) || lumpy)
    {
        Distrust(estimate,
                 NotReady("A measured share is what this run saw, but where it comes from only a "
                          "few separate bursts, the long run may differ."));
    }
    return estimate;
}

OnlineAnswers::Finding
OnlineAnswers::PoissonObstacle() const
{
    for (const Finding* finding : {&m_unfit,
                                   &m_checks.overloaded,
                                   &m_checks.unsettled,
                                   &m_checks.notPoisson,
                                   &m_checks.unknownRates})
    {
        if (*finding)
        {
            return *finding;
        }
    }
    return std::nullopt;
}

RareEventEstimate
OnlineAnswers::Exact(ExactCounter::Quantity quantity, double level) const
{
    const auto& rates = m_checks.rates;
    const bool inRange = rates && level <= ExactCounter::HighestLevel(quantity, *rates);
    const auto result = inRange ? m_record.exact.Tail(quantity, level, *rates) : std::nullopt;
    RareEventEstimate estimate = ProbabilityEstimate(
        "exact-counter",
        "A slowed copy of the queue, fed with the same packets, reaches high backlogs often; each "
        "visit is weighted by its real chance. Used because the packets arrive independently at "
        "random (Poisson), as far as the checks can tell.",
        result ? std::optional(result->tail) : std::nullopt,
        m_confidence);
    Withhold(estimate, PoissonObstacle());
    if (!inRange)
    {
        Distrust(estimate,
                 {{"out-of-range",
                   "The level lies beyond the exact counter's reach, which ends at chances of "
                   "about 1e-45. Ask for a lower level."}});
    }
    else if (m_record.settings.theta > 0 && !result)
    {
        Distrust(estimate,
                 {{"not-ready",
                   Text("No cycle got there with Theta = ",
                        m_record.settings.theta,
                        ", which must be within 15% of the traffic's decay rate, ",
                        rates->theta,
                        ". Leave Theta at 0 or watch for longer.")}});
    }
    // Past these bounds the intervals were seen to cover too seldom.
    else if (!result || result->samplingVariance >= 0.04 || result->tail.LogHalfWidth(0.95) >= 1)
    {
        Distrust(estimate, NotReady("Too few packets were seen for so deep a level."));
    }
    return estimate;
}

RareEventEstimate
OnlineAnswers::Fitted(double level) const
{
    const auto tail = m_checks.fit ? std::optional(m_checks.fit->Tail(level)) : std::nullopt;
    RareEventEstimate estimate = ProbabilityEstimate(
        "peak-fit",
        "The rate at which the highest backlogs thin out, extended to levels that were not seen. "
        "Used because it needs no model of the traffic, and the peaks look exponential.",
        tail,
        m_confidence);
    Withhold(estimate, m_unfit);
    Withhold(estimate, m_checks.overloaded);
    Withhold(estimate, m_checks.unsettled);
    Withhold(estimate, m_checks.badFit);
    if (!tail || tail->value < 1e-45)
    {
        Withhold(estimate,
                 {{"out-of-range",
                   "The level lies beyond the peak fit's reach, which ends at chances of 1e-45. "
                   "Ask for a lower level."}});
    }
    else if (tail->LogHalfWidth(0.95) >= 3)
    {
        Distrust(estimate, NotReady("The peak fit is too uncertain at so deep a level."));
    }
    return estimate;
}

RareEventEstimate
OnlineAnswers::Published(double level) const
{
    const PublishedCounter* counter = m_record.Published();
    RareEventEstimate estimate = ProbabilityEstimate("published",
                                                     "",
                                                     counter ? counter->Tail(level) : std::nullopt,
                                                     m_confidence);
    Withhold(estimate, m_unfit);
    Withhold(estimate, m_checks.overloaded);
    Distrust(estimate,
             {{"biased",
               "The published ISQL counter gives the slope of a Poisson queue's tail, whatever "
               "the traffic, and misses the probability even then. It is here for comparison; "
               "use the estimator 'auto' for results."}});
    return estimate;
}

void
OnlineAnswers::DoubtTraces(RareEventEstimate& estimate) const
{
    Distrust(estimate, m_doubts.misleading);
    if (m_checks.rates && m_checks.rates->theta * m_doubts.slack > std::log(MOST_CLOCK_FACTOR))
    {
        Distrust(estimate, m_doubts.coarse);
    }
}

RareEventEstimate
OnlineAnswers::Level(double probability) const
{
    RareEventEstimate estimate;
    estimate.trusted = true;
    // Each end of the interval is where that end of the tail's interval crosses the probability.
    for (const auto end :
         {&RareEventEstimate::value, &RareEventEstimate::lower, &RareEventEstimate::upper})
    {
        const double level =
            LeastLevel([&](double at) { return (Estimate(at).*end).value_or(0) <= probability; });
        const RareEventEstimate tail = Estimate(level);
        if (tail.value)
        {
            estimate.*end = level;
        }
        if (end == &RareEventEstimate::value)
        {
            estimate.estimator = tail.estimator;
            estimate.note = tail.note;
        }
        if (!tail.trusted)
        {
            Distrust(estimate, {{tail.reason, tail.note}});
        }
    }
    return Labelled(estimate, "backlog-quantile", probability, "");
}

std::vector<RareEventEstimate>
OnlineAnswers::Curve() const
{
    const double last =
        LeastLevel([&](double level) { return Estimate(level).value.value_or(0) <= 1e-12; });
    // A round step that gives 8 to 20 rows.
    const double rough = std::max(last / 8, 1.0);
    const double decade = std::pow(10, std::floor(std::log10(rough)));
    const double step = decade * (rough >= 5 * decade ? 5 : rough >= 2 * decade ? 2 : 1);
    std::vector<RareEventEstimate> curve;
    for (int i = 0; i <= static_cast<int>(std::ceil(last / step)); ++i)
    {
        curve.push_back(Tail(i * step));
    }
    return curve;
}

std::vector<RareEventWarning>
OnlineAnswers::Warnings() const
{
    if (m_unfit)
    {
        return {*m_unfit};
    }
    // What the checks find in such traffic are only signs of the one cause.
    if (const Finding& cause = m_doubts.misleading ? m_doubts.misleading : m_doubts.smooth)
    {
        return {*cause};
    }
    const bool fitted = m_deep == Isql::PEAK_FIT && !m_checks.overloaded;

    std::vector<RareEventWarning> warnings;
    for (const Finding& finding :
         {m_checks.overloaded,
          m_doubts.spoilsChecks ? m_doubts.coarse : Finding(),
          m_checks.notPoisson,
          m_checks.overloaded && !m_checks.notPoisson ? Finding() : m_checks.unsettled,
          fitted && !m_doubts.spoilsChecks ? m_checks.badFit : Finding()})
    {
        if (finding)
        {
            warnings.push_back(*finding);
        }
    }
    return warnings;
}

const TrafficRecord&
OnlineAnswers::Record() const
{
    return m_record;
}

const TrafficDiagnosis&
OnlineAnswers::Diagnosis() const
{
    return m_checks;
}

} // namespace ns3::rare
