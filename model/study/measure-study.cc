// SPDX-License-Identifier: GPL-2.0-only

#include "measure-study.h"

#include "rare-causes.h"

#include "ns3/estimate-making.h"
#include "ns3/log.h"
#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"
#include "ns3/sums-estimate.h"

namespace ns3::rare
{

NS_LOG_COMPONENT_DEFINE("RareEventMeasureStudy");

namespace
{

/// Effective hits in an ordinary replication, with which some 40 of them reach 10%: about what
/// the tuning of any other method costs.
constexpr double COMMON_HITS = 10;

/// If this share of the runs over a horizon have the event, nothing can make it much commoner.
constexpr double MOST_RUNS = 0.4;

/// With so many excursions in each set-up that hits, the variance is mostly between the set-ups,
/// where no method lowers it.
constexpr double SET_UP_HITS = 3;

/// Ordinary runs are made if they can be trusted within this multiple of the methods' events.
/// Those cost about twice an ordinary one, so waiting longer could double the time.
constexpr double WITHIN_REACH = 4;

/// Replaces WITHIN_REACH once a tilt lacks little more than its check.
constexpr double NEAR_REACH = 0.5;

/// Where no method can go on, ordinary runs look for an unseen event for so many simulator events
/// per second of MaxSeconds. That is about a fifth of the time, in which an event that counting
/// could answer would show.
constexpr double PATIENCE = 3e5;

/// Ordinary replications that show whether counting has a chance, where each is long
constexpr double LONG_REPLICATIONS = 2;

/// A method that has been tried takes over only if it promises this much less: forecasts are rough.
constexpr double SWITCH_GAIN = 1.5;

/// @return whether more replications of the same sort would leave an answer's trust as it is
bool
IsSettled(const Answer& answer)
{
    const auto doubt = DoubtOf(answer.estimate);
    return !doubt || !(Diagnostic::IsMendedByMoreRuns(*doubt) || *doubt == Diagnostic::TOO_FAR);
}

} // namespace

MeasureStudy::MeasureStudy(const Measure& measure,
                           const ModelSurvey& model,
                           const MeasureSurvey& survey,
                           const StudySettings& settings,
                           Workforce& workforce,
                           uint64_t seed)
    : runner(workforce, seed),
      verdict(survey.verdict),
      m_rows(measure, settings.minProbability, survey.capacity),
      m_brief{measure, model, survey, settings, m_counts, m_rows, runner}
{
    m_rows.top = m_rows.Aim() > 0 ? m_rows.TopOf(RoundPool({survey.counts}), verdict.has_value())
                                  : m_rows.top;
    plain = std::make_unique<PlainMethod>(m_brief);
    if (!verdict)
    {
        plain->TakeStored();
    }
    m_counts = plain->rounds;
    const bool nothingRare = (survey.remark && survey.remark->kind == Diagnostic::OVERLOADED &&
                              (!model.horizon || !settings.Chooses())) ||
                             measure.Traits().countedOnly || (!model.draws && model.fresh) ||
                             workforce.ordinaryOnly;
    for (const auto& [rank, kind] : MethodKind::All())
    {
        if (!verdict && !nothingRare && (settings.Chooses() || settings.method == kind->name))
        {
            Candidate& candidate =
                m_candidates.emplace_back(Candidate{kind->make(m_brief), kind->name});
            candidate.hasStored = candidate.method->HasStored();
            m_current = candidate.hasStored ? m_candidates.size() - 1 : m_current;
            NS_LOG_INFO(kind->name
                        << " for " << measure.name << " at " << measure.Subject() << ": "
                        << (candidate.method->objection.empty() ? "a candidate"
                                                                : candidate.method->objection));
        }
    }
}

std::vector<Target>
MeasureStudy::Targets() const
{
    std::vector<Target> targets;
    // A measure that reweights waits for its other factors only until the simulated factor, 1, is
    // three times as precise as was asked.
    if (verdict || (m_brief.measure.Traits().reweights && IsDone(Best({1, false})) &&
                    Best({1, false}).error <= m_brief.settings.precision / 3))
    {
        return targets;
    }
    for (const StudyRows::Row& row : m_rows.Rows())
    {
        if (row.required && !m_rows.Impossibility(row.level))
        {
            targets.push_back({row.level, false});
        }
    }
    for (const double probability : m_brief.measure.quantiles)
    {
        targets.push_back({probability, true});
    }
    return targets;
}

Answer
MeasureStudy::Best(const Target& target) const
{
    Answer best = RowEstimator(m_brief, nullptr).Of(target);
    for (const Candidate& candidate : m_candidates)
    {
        if (candidate.method->rounds.empty())
        {
            continue;
        }
        // Where none is trusted, the later method has got further, unless counting does well.
        Answer other = RowEstimator(m_brief, candidate.method.get()).Of(target);
        Distrust(other.estimate, DoubtOfRivals(other));
        const auto rank = [this](const Answer& answer) {
            return std::tuple(IsDone(answer),
                              answer.estimate.trusted,
                              answer.estimate.value.has_value(),
                              !IsDoubtedFor(answer.estimate, {Diagnostic::RARE_CAUSE}),
                              answer.estimate.trusted ||
                                      EffectiveParts(answer.sums) >= LEAST_PARTS / 4
                                  ? -answer.error
                                  : -INFINITY);
        };
        if (rank(other) >= rank(best))
        {
            best = std::move(other);
        }
    }
    return best;
}

std::optional<Diagnostic>
MeasureStudy::DoubtOfRivals(const Answer& answer) const
{
    if (!answer.estimate.trusted)
    {
        return std::nullopt;
    }
    const RareEventSums& own = answer.sums;
    for (const Candidate& rival : m_candidates)
    {
        if (rival.method.get() == answer.method || rival.method->rounds.empty())
        {
            continue;
        }
        // A method that misses a way to the event is too low, so only a higher value is evidence.
        const RareEventSums found =
            RoundPool(rival.method->rounds).SumsAt(m_brief.measure.Grid({answer.level}).back());
        if (found.numerator * own.denominator > own.numerator * found.denominator &&
            Contradicts(found, own))
        {
            return {{Diagnostic::COUNTS_DISAGREE,
                     Text("The method '",
                          rival.name,
                          "' has found ",
                          Chance(found.numerator / found.denominator),
                          " where this one gives ",
                          Chance(own.numerator / own.denominator),
                          ", which may miss a way to the event. Allow more time, or ask for that "
                          "method.")}};
        }
    }
    return std::nullopt;
}

bool
MeasureStudy::IsDone(const Answer& answer) const
{
    return answer.estimate.trusted && GrowthOf(answer) <= 1;
}

double
MeasureStudy::GrowthOf(const Answer& answer) const
{
    const double forError =
        std::pow(std::log1p(std::min(answer.error, 10.0)) / std::log1p(m_brief.settings.precision),
                 2);
    // Half as many long replications do if they give twice the precision, which luck would not.
    const double enough = ENOUGH_REPLICATIONS / (m_brief.model.IsLong() && forError < 0.25 ? 2 : 1);
    return std::max({forError,
                     enough / std::max(answer.sums.replications, 1.0),
                     IsSettled(answer) ? 0.0 : 2.0});
}

bool
MeasureStudy::IsSameInAllRuns(const Answer& answer) const
{
    return m_brief.survey.identical && m_brief.model.horizon && answer.estimate.value &&
           answer.sums.replications >= 2 && answer.error < 1e-6;
}

bool
MeasureStudy::IsMature(const Method& method)
{
    return method.Production() &&
           static_cast<double>(method.Production()->Count()) >= ENOUGH_REPLICATIONS;
}

void
MeasureStudy::Evaluate()
{
    m_counts = plain->rounds;
    if (m_running)
    {
        m_running->events += runner.events - std::exchange(m_eventsBefore, runner.events);
    }
    bool tuned = false;
    bool young = false;
    for (const Candidate& candidate : m_candidates)
    {
        tuned = tuned || candidate.method->Production();
        young = young || (candidate.method->Production() && !IsMature(*candidate.method));
    }
    for (Candidate& candidate : m_candidates)
    {
        // How far a distribution reaches is known only once a method has tuned for it.
        candidate.hasWork =
            m_rows.Aim() > 0 && m_rows.top.bounded && !tuned && CanServe(*candidate.method, 0);
        candidate.growth = 1;
    }
    wants = NONE;
    for (const Target& target : Targets())
    {
        const Answer best = Best(target);
        Remember(target, best);
        // Of a whole distribution, levels that a pilot passed but no packet does are left out.
        const bool leftOut = m_rows.IsWhole() && !target.isQuantile && !best.estimate.value &&
                             !young && target.level > m_rows.Rows()[0].level;
        const bool repeats = IsSameInAllRuns(best) && best.sums.replications >= ENOUGH_REPLICATIONS;
        if (!IsDone(best) && !leftOut && !repeats)
        {
            Assign(target, best);
        }
    }
    Choose();
    // Counting would catch up with a long tuning before the method had shown what it can do.
    if (next && next->IsQuick() && next->Production() && !IsMature(*next))
    {
        wants = std::min(wants, WHEN_IDLE);
    }
}

void
MeasureStudy::Remember(const Target& target, const Answer& best)
{
    constexpr double LEAST_GROWTH = 1.05;
    const RareEventEstimate& estimate = best.estimate;
    if (target.isQuantile || !(estimate.value > 0.0) || !estimate.lower || !estimate.upper)
    {
        return;
    }
    const double events = plain->events + MethodEvents();
    std::vector<Stage>& stages = history[target.level];
    // The last stage is always the present one.
    if (stages.size() > 1 && stages.back().events < LEAST_GROWTH * stages[stages.size() - 2].events)
    {
        stages.pop_back();
    }
    stages.push_back(
        {events, estimate.value.value_or(0), *estimate.lower, *estimate.upper, estimate.trusted});
}

std::optional<PickedPaths>
MeasureStudy::Paths() const
{
    const auto poolOf = [](const Method* method) -> const PathPool& {
        return method->paths.causes.empty() ? method->tuningPaths : method->paths;
    };
    const auto rank = [&](const Method* method) {
        const double level = poolOf(method).level;
        return std::pair(level, std::isfinite(level) && Best({level, false}).method == method);
    };
    const Method* source = plain.get();
    for (const Candidate& candidate : m_candidates)
    {
        source = rank(candidate.method.get()) > rank(source) ? candidate.method.get() : source;
    }
    if (poolOf(source).causes.empty())
    {
        return std::nullopt;
    }
    const ModelSurvey& model = m_brief.model;
    PickedPaths picked;
    picked.pool = poolOf(source);
    picked.measure = m_brief.measure.OfPathsAt(picked.pool.level);
    picked.plan = model.PlanOf(*picked.measure, m_brief.survey);
    picked.eventsPerTick =
        model.horizon ? model.runEvents * SecondsOf(1) / std::max(model.seconds, SecondsOf(1))
                      : model.eventsPerTick;
    picked.trusted = Best({picked.pool.level, false}).estimate.trusted;
    picked.precision = m_brief.settings.precision;
    for (const auto& [number, cause] : picked.pool.causes)
    {
        if (number > 0 && !cause.paths.empty())
        {
            picked.causeNames[number] =
                m_brief.survey.causes->bands[cause.paths[0].pick.band].name.data();
        }
    }
    // A measure that branches has a size for its level, and any loss there is the event.
    picked.pool.level = m_brief.measure.Traits().branches ? Measure::ONLY_LEVEL : picked.pool.level;
    return picked;
}

bool
MeasureStudy::CanServe(const Method& method, double level) const
{
    const auto& stop = runner.Stop();
    return method.objection.empty() && !method.ObstacleAt(level) &&
           !(stop && stop->kind == Diagnostic::WORKER_CRASHED);
}

void
MeasureStudy::Assign(const Target& target, const Answer& best)
{
    const Answer counted = RowEstimator(m_brief, nullptr).Of(target);
    const bool chooses = m_brief.settings.Chooses();
    const Method* server = nullptr;
    bool stored = false;
    for (Candidate& candidate : m_candidates)
    {
        const Method& method = *candidate.method;
        if ((chooses && IsCommon(counted) && !candidate.hasStored) ||
            !CanServe(method, target.isQuantile ? 0 : target.level))
        {
            continue;
        }
        const Answer own = RowEstimator(m_brief, &method).Of(target);
        if (IsDoubtedFor(own.estimate, {Diagnostic::WEIGHTS, Diagnostic::COUNTS_DISAGREE}) ||
            (GrowthOf(own) <= 1 && method.Production()))
        {
            // No other method is spared these doubts.
            if (IsDoubtedFor(own.estimate, {Diagnostic::RARE_CAUSE, Diagnostic::OUT_OF_RANGE}))
            {
                break;
            }
            continue;
        }
        candidate.hasWork = true;
        server = server ? server : &method;
        candidate.growth = std::max(candidate.growth, GrowthOf(own));
        stored = stored || candidate.hasStored;
    }
    if (!IsSettled(counted) || GrowthOf(counted) > 1)
    {
        // A tilt that goes on for a deeper row makes this one more precise on its way.
        const bool comes = best.estimate.trusted && best.method && best.method == next &&
                           next->IsQuick() && !server;
        wants = std::max(wants,
                         m_candidates.empty() ? SHARED
                         : !chooses || stored ? NONE
                         : comes              ? WHEN_IDLE
                                              : WantOf(counted, best, server));
    }
}

bool
MeasureStudy::IsCommon(const Answer& counted) const
{
    const RareEventSums& sums = counted.sums;
    if (!(sums.numerator > 0) || RowEstimator(m_brief, nullptr).DoubtOfCauses(counted.level))
    {
        return false;
    }
    const RoundPool counts(m_counts);
    const double excursions = counts.ExcursionsAt(counted.level).Effective();
    const double runs = m_brief.model.horizon ? counts.Exposure() : sums.replications;
    const double carrying = sums.numerator * sums.numerator / sums.numeratorSquares;
    // A replication of several runs hides which of them hit; there, excursions stand for runs.
    const double hitting = runs > sums.replications ? excursions : carrying;
    return excursions >= COMMON_HITS * sums.replications ||
           (m_brief.model.horizon && hitting >= std::max(MOST_RUNS * runs, 1.2)) ||
           (m_brief.model.fresh && excursions >= SET_UP_HITS * carrying);
}

MeasureStudy::Want
MeasureStudy::WantOf(const Answer& counted, const Answer& best, const Method* server) const
{
    const double spent = plain->events;
    const double patience = PATIENCE * m_brief.settings.maxSeconds;
    const bool seen = counted.sums.numerator > 0;
    // The best value tells how many hits the ordinary runs were to expect. Their denominator may be
    // bytes or seconds, and so is taken for a number of trials only within the range of their
    // events.
    const double value = best.sums.numerator / best.sums.denominator;
    const double hits =
        seen ? EffectiveParts(counted.sums) * value * counted.sums.denominator /
                   counted.sums.numerator
             : std::min(value * std::clamp(counted.sums.denominator, spent / 100, spent), 1.0);
    const double toTrust = spent * (LEAST_PARTS / hits - 1);
    if (!server)
    {
        if (seen && (toTrust < patience || !IsSettled(best)))
        {
            return SHARED;
        }
        const bool outOfReach = toTrust > patience && value > 0;
        return spent < patience && !outOfReach ? WHEN_IDLE : NONE;
    }
    // The main trials of a method pass through all phases too, and count what ordinary runs would.
    if (m_brief.model.IsLong() && plain->Replications() >= LONG_REPLICATIONS &&
        (!seen || EffectiveParts(RoundPool(server->rounds).SumsAt(counted.level)) * spent >
                      SWITCH_GAIN * EffectiveParts(counted.sums) * server->events))
    {
        return NONE;
    }
    // Until a method has found its way, only one that knows the model can say that counting is
    // slow. Nor can it be trusted before it has met the draws that the method forces.
    const auto& causes = m_brief.survey.causes;
    const bool forces = !seen && causes && !causes->FirstFor(Causes::ALL).empty();
    if (!server->IsQuick() && !forces && EffectiveParts(best.sums) < LEAST_PARTS / 2)
    {
        return SHARED;
    }
    if (!best.estimate.trusted || !best.method)
    {
        const double reach =
            best.method && best.method->IsQuick() && EffectiveParts(best.sums) >= LEAST_PARTS / 2
                ? NEAR_REACH
                : WITHIN_REACH;
        return (seen && !best.method) || toTrust < reach * MethodEvents() ? SHARED : NONE;
    }
    const bool isCheaper =
        seen && spent * (GrowthOf(counted) - 1) < 2 * best.method->events * (GrowthOf(best) - 1);
    return isCheaper && counted.estimate.trusted ? SHARED : NONE;
}

double
MeasureStudy::EventsLeft(const Candidate& candidate) const
{
    const Method& method = *candidate.method;
    if (IsMature(method))
    {
        return static_cast<double>(method.Production()->Total().events) * (candidate.growth - 1);
    }
    // One that is still young needs as much again, at least.
    double guess = INFINITY;
    for (const Candidate& other : m_candidates)
    {
        if (const double perPath = other.method->EventsPerPath();
            perPath > 0 && &other != &candidate)
        {
            const Round& round = *other.method->Production();
            const double chance = RoundPool(other.method->rounds)
                                      .ValueAt(round.grid[m_brief.measure.Goal(round.grid)]);
            guess = method.Guess(chance, perPath, m_brief.settings.precision);
        }
    }
    return method.events > 0 && std::isinf(guess) ? method.events
                                                  : std::max(guess - method.events, method.events);
}

void
MeasureStudy::Choose()
{
    next = nullptr;
    for (std::size_t i = 0; i < m_candidates.size() && !next && !verdict; ++i)
    {
        const std::size_t index = (m_current + i) % m_candidates.size();
        if (m_candidates[index].hasWork)
        {
            m_current = index;
            next = m_candidates[index].method.get();
        }
    }
    for (std::size_t i = 0; next && i < m_candidates.size(); ++i)
    {
        const Candidate& current = m_candidates[m_current];
        const Candidate& rival = m_candidates[i];
        if (i == m_current || !rival.hasWork || current.hasStored)
        {
            continue;
        }
        // What is left is foreseen only roughly, so a rival that is new first lets the other spend
        // half of what a precision of 10% would cost it.
        const double rough = std::pow(std::min(m_brief.settings.precision / 0.1, 1.0), 2);
        const bool tried = rival.method->events > 0;
        const double left = EventsLeft(rival);
        if (tried ? SWITCH_GAIN * left < EventsLeft(current)
                  : left < EventsLeft(current) && next->events > rough * left / 2)
        {
            NS_LOG_INFO("Changing the method for " << m_brief.measure.name << ": " << left
                                                   << " events left, against "
                                                   << EventsLeft(current));
            m_current = i;
            next = rival.method.get();
        }
    }
}

void
MeasureStudy::Advance(const Method::GoOn& goOn)
{
    NS_ASSERT(next && !verdict);
    m_running = next;
    m_eventsBefore = runner.events;
    m_running->Advance(goOn);
    // A queue that theory finds unstable has no steady state, whatever its survey seemed to show.
    if (const auto obstacle = m_running->ObstacleAt(0);
        obstacle && obstacle->kind == Diagnostic::OVERLOADED && !m_brief.model.horizon)
    {
        verdict = obstacle;
    }
    Evaluate();
    m_running = nullptr;
    next = runner.Stop() ? nullptr : next;
}

double
MeasureStudy::MethodEvents() const
{
    return runner.events;
}

std::optional<Diagnostic>
MeasureStudy::ObstacleAt(double level) const
{
    std::optional<Diagnostic> last;
    std::string name;
    for (const Candidate& candidate : m_candidates)
    {
        const auto obstacle = candidate.method->ObstacleAt(level);
        if (!obstacle && candidate.method->objection.empty())
        {
            return std::nullopt;
        }
        if (obstacle && std::exchange(name, candidate.name) == candidate.name && last)
        {
            last->message += " " + obstacle->message; // To the user the two are one method.
        }
        else if (obstacle)
        {
            last = obstacle;
        }
    }
    return last;
}

std::string
MeasureStudy::ReasonFor(const Method& method) const
{
    std::string reason = method.Merit();
    const auto own = std::find_if(m_candidates.begin(), m_candidates.end(), [&](const auto& other) {
        return other.method.get() == &method;
    });
    // One that goes by the same name is no other method to the user.
    for (auto other = m_candidates.begin(); other->name != own->name; ++other)
    {
        if (other->method->objection == Method::UNSUITED)
        {
            continue;
        }
        reason = !other->method->objection.empty() ? other->method->objection
                 : other->method->events == 0      ? reason
                 : other->method->Production()
                     ? "the method before it needed more events, or failed its check"
                     : "the method before it found no way to the event";
    }
    return reason;
}

} // namespace ns3::rare
