// SPDX-License-Identifier: GPL-2.0-only

// How a MeasureStudy chooses its method. All costs are counted in events, so the choice repeats.

#include "measure-study.h"

#include "ns3/number-text.h"
#include "ns3/tilt-fitness.h"

namespace ns3::rare
{

namespace
{

constexpr double COMMON_HITS = 20;             //!< Effective ones in two plain replications
constexpr std::size_t PILOT_REPLICATIONS = 24; //!< From which the cost of a split is foreseen

constexpr const char* FAILED = "the weights of a tilt failed their check"; //!< A reason to split

/// RESTART's events, for those of a tilted trial with even weights and each e-fold of rarity
constexpr double SPLIT_COST = 3;

/// @return a number of events, roughly
std::string
Events(double events)
{
    const double unit = std::pow(10, std::floor(std::log10(std::max(events, 10.0))) - 1);
    return Amount(std::round(events / unit) * unit);
}

} // namespace

void
MeasureStudy::RunByChoice()
{
    const std::string unfit =
        !m_settings.thresholds.empty() || m_settings.strategy != RareEvent::COMBINED ||
                m_settings.stoppingRule == RareEvent::LRE
            ? "settings for it are given"
        : m_spec.curve == MeasureSpec::INDIRECT ? "the indirect estimator needs no other"
        : NeedsDistribution() && DistributionAim().probability > 1e-4 ? "the levels are not deep"
                                                                      : CauseBeyondTilt(m_spec);
    if (!unfit.empty())
    {
        RunSplit(unfit);
    }
    else if (IsCommon())
    {
        Replicate();
    }
    else if (!m_runner.Stop())
    {
        RunTiltOrSplit();
    }
    m_obstacle = m_obstacle || m_results ? m_obstacle : m_runner.Stop();
}

bool
MeasureStudy::IsCommon()
{
    ListGrid();
    if (NeedsDistribution() || m_plan.grid.empty())
    {
        return false;
    }
    m_runner.status = "looking whether the event is rare";
    Contributions hits{};
    const bool done = m_runner.Replicate(
        m_plan,
        [](uint64_t) { return 1; },
        2,
        [&](const Ledger& ledger) {
            hits.Add(ledger.tally.above[m_plan.goal]);
            return hits.count > 0;
        });
    return done && (hits.Effective() >= COMMON_HITS || MostRunsHit(m_plan, hits, 2));
}

void
MeasureStudy::RunSplit(const std::string& why)
{
    m_why = why;
    if (Prepare())
    {
        Replicate();
    }
}

void
MeasureStudy::RunTiltOrSplit()
{
    Attempt other{m_plan, m_rows, std::nullopt, nullptr};
    const Attempt surveyed{m_plan, m_rows, std::nullopt, nullptr};
    const auto splitAfterAll = [&](const std::string& why) {
        other = {surveyed.plan, surveyed.rows, std::nullopt, nullptr};
        Exchange(other);
        RunSplit(why);
    };
    const bool prepared = PrepareTilt();
    if (m_runner.Stop() || (!prepared && !m_obstacle && !m_plan.tilt) ||
        (m_obstacle && m_obstacle->code == "overloaded"))
    {
        return;
    }
    if (!prepared || LostRowsSince(surveyed))
    {
        splitAfterAll(m_obstacle && m_obstacle->code == UNFIT ? m_obstacle->message
                                                              : "no tilt leads to the event");
        return;
    }
    m_why = "all that leads to the event can be tilted, and its weights promise fewer events than "
            "a split needs";
    // What is left is foreseen only roughly, so a tilt first gets half of what a rough split costs.
    const auto dear = [&] {
        return static_cast<double>(m_results->Total().events) >
                   SplitGuess(std::max(m_settings.precision, 0.1)) / 2 &&
               EventsLeft() > SplitGuess(m_settings.precision);
    };
    if (!Replicate(dear))
    {
        if (m_results->At(m_plan.goal).reason == "weights")
        {
            splitAfterAll(FAILED);
            return;
        }
        const double tiltLeft = EventsLeft();
        Exchange(other);
        if (RunSplitIfCheaper(surveyed, tiltLeft))
        {
            return;
        }
        Exchange(other);
        m_why = Text("it needed about ",
                     Events(tiltLeft),
                     " more events, and a pilot of split promised no fewer");
        Replicate();
    }
    LearnTiltIfHopeless();
    if (!m_runner.Stop() && m_results->IsHopeless() && WorstError() > m_settings.precision)
    {
        splitAfterAll(FAILED);
    }
}

bool
MeasureStudy::RunSplitIfCheaper(const Attempt& surveyed, double tiltLeft)
{
    m_runner.SetBudget(tiltLeft / 2);
    const bool prepared = Prepare();
    m_runner.SetBudget(INFINITY);
    if (!prepared || m_runner.Stop() || LostRowsSince(surveyed))
    {
        return false;
    }
    m_why = Text("its pilot promised fewer than the ",
                 Events(tiltLeft),
                 " further events that a tilt needed");
    return Replicate([&] {
               return m_results->Count() == PILOT_REPLICATIONS && EventsLeft() > tiltLeft;
           }) &&
           (m_results->Count() >= PILOT_REPLICATIONS || !m_runner.Stop());
}

bool
MeasureStudy::LostRowsSince(const Attempt& attempt) const
{
    const auto ruledOut = [](const std::vector<Row>& rows) {
        return std::count_if(rows.begin(), rows.end(), [](const Row& row) {
            return row.obstacle.has_value();
        });
    };
    return ruledOut(m_rows) > ruledOut(attempt.rows);
}

void
MeasureStudy::Exchange(Attempt& other)
{
    std::swap(m_plan, other.plan);
    std::swap(m_rows, other.rows);
    std::swap(m_obstacle, other.obstacle);
    std::swap(m_results, other.results);
}

double
MeasureStudy::EventsLeft() const
{
    // Results that have no trust yet need at least as much again.
    const double growth = std::max(
        std::pow(std::log1p(std::min(WorstError(true), 10.0)) / std::log1p(m_settings.precision),
                 2),
        std::isinf(WorstError()) ? 2.0 : 1.0);
    return static_cast<double>(m_results->Total().events) * (growth - 1);
}

double
MeasureStudy::SplitGuess(double precision) const
{
    const Tally& total = m_results->Total();
    const double chance = total.above[m_plan.goal].sum / total.base;
    const double rarity = chance > 0 ? std::max(-std::log(chance), 3.0) : 20;
    return SPLIT_COST * rarity * std::pow(2 / precision, 2) * total.climbs.events /
           std::max(total.climbs.count, 1.0);
}

} // namespace ns3::rare
