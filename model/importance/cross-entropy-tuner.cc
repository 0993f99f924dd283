// SPDX-License-Identifier: GPL-2.0-only

#include "cross-entropy-tuner.h"

#include "tilt-tuner.h"
#include "tuning-round.h"

#include "ns3/number-text.h"
#include "ns3/variable-tilt.h"

namespace ns3::rare
{

namespace
{

constexpr double ENOUGH_ELITE = 70;   //!< Effective trials that a round aims for
constexpr double FIRST_TRIALS = 250;  //!< In a replication of the first round
constexpr double MOST_TRIALS = 40000; //!< In a round
constexpr double PRIOR_EVENTS = 15;   //!< That a coarser state's mean counts for
constexpr double LEAST_SHARE = 0.02;  //!< Of a plain mean, so that no path is ruled out
constexpr double ALL_TRIALS = 300000; //!< In all rounds
constexpr int MOST_ROUNDS = 80;       //!< Enough for 1e-130
constexpr int MOST_STALLS = 2;        //!< Rounds that reach no higher level
constexpr int MOST_FINAL_ROUNDS = 3;  //!< At the event itself

/// @return a table with no tilt: the measured queues make its state, and those that vary most
TiltTable
PlainTable(const ImportancePlan& plan)
{
    TiltTable table;
    table.parameters = ListTiltedParameters();
    table.parameters.resize(std::min(table.parameters.size(), TiltTable::MAX_CELLS), {});
    table.wholeRuns = plan.horizon && plan.shortRuns;
    const QueueList all = QueueAdapter::All();
    const auto usualOf = [&](const QueuePtr& queue) {
        for (std::size_t i = 0; i < plan.varied.size(); ++i)
        {
            if (all[plan.varied[i]]->name == queue->name)
            {
                return plan.usualPackets[i];
            }
        }
        return 0.0;
    };
    const auto add = [&](const QueuePtr& queue) {
        if (table.queues.size() < TiltTable::MAX_QUEUES &&
            std::none_of(table.queues.begin(), table.queues.end(), [&](const QueuePtr& other) {
                return other->name == queue->name;
            }))
        {
            table.queues.push_back(queue);
            table.usual.push_back(usualOf(queue));
        }
    };
    for (const QueuePtr& queue : plan.measure->queues)
    {
        add(queue);
    }
    for (const std::size_t queue : plan.varied)
    {
        add(all[queue]);
    }
    for (table.layers = TiltTable::EDGES.size() + 1;
         table.States() > TiltTable::MAX_STATES ||
         table.States() * table.parameters.size() > TiltTable::MAX_CELLS;)
    {
        --table.layers;
    }
    table.tilts.resize(table.States() * table.parameters.size());
    return table;
}

/// @return the state with no layer above some depth
std::size_t
Coarser(const TiltTable& table, std::size_t state, std::size_t depth)
{
    std::size_t coarser = 0;
    for (std::size_t unit = 1; state > 0; unit *= table.layers, state /= table.layers)
    {
        coarser += unit * std::min(state % table.layers, depth);
    }
    return coarser;
}

/**
 * Few trials pass some states. Each is therefore shrunk toward the state that tells fewer layers
 * apart, that toward the next, and the last, which is all states, toward the plain law.
 * @return by state, the mean of each parameter in the elite trials
 */
std::vector<double>
EliteMeans(const TiltTable& table, const EliteSums& elite)
{
    const std::size_t parameters = table.parameters.size();
    std::vector<double> means;
    for (std::size_t cell = 0; cell < table.tilts.size(); ++cell)
    {
        means.push_back(table.parameters[cell % parameters].mean);
    }
    for (std::size_t depth = 0; depth < table.layers; ++depth)
    {
        std::vector<EliteMean> cells(means.size());
        std::vector<EliteMean> weights(table.States()); // Their mean is that of an event.
        for (std::size_t state = 0; state < table.States(); ++state)
        {
            const std::size_t pooled = Coarser(table, state, depth);
            weights[pooled].Add(elite.events[state]);
            for (std::size_t i = 0; i < parameters; ++i)
            {
                cells[pooled * parameters + i].Add(elite.cells[state * parameters + i]);
            }
        }
        for (std::size_t cell = 0; cell < means.size(); ++cell)
        {
            const std::size_t pooled = Coarser(table, cell / parameters, depth);
            const TiltedParameter& parameter = table.parameters[cell % parameters];
            if (depth == 0 || (parameter.kind != TiltedParameter::BURSTY &&
                               pooled != Coarser(table, cell / parameters, depth - 1)))
            {
                const double prior = PRIOR_EVENTS * parameter.UnitExposure(means[cell]) *
                                     weights[pooled].Shrunk(0, 0);
                means[cell] =
                    cells[pooled * parameters + cell % parameters].Shrunk(means[cell], prior);
            }
        }
    }
    return means;
}

/// Move the means of a table, and its tilts, toward those of some elite trials.
void
Update(TiltTable& table, std::vector<double>& means, const EliteSums& elite, double step)
{
    const std::vector<double> fitted = EliteMeans(table, elite);
    const std::size_t parameters = table.parameters.size();
    for (std::size_t cell = 0; cell < fitted.size(); ++cell)
    {
        const TiltedParameter& parameter = table.parameters[cell % parameters];
        means[cell] =
            Smoothed(means[cell], std::max(fitted[cell], LEAST_SHARE * parameter.mean), step);
        table.tilts[cell] = cell >= parameters && means[cell] == means[cell - parameters]
                                ? table.tilts[cell - parameters]
                                : parameter.TiltFor(means[cell]);
    }
}

} // namespace

bool
HasRandomServerElsewhere(const ImportancePlan& plan)
{
    const QueueList all = QueueAdapter::All();
    const auto& measured = plan.measure->queues;
    return std::any_of(plan.varied.begin(), plan.varied.end(), [&](std::size_t index) {
        const Ptr<BareServer> server = all[index]->server;
        const auto law =
            server ? VariableTilt::LawOf(*ServerTilt::ServiceTime(*server)) : std::nullopt;
        return law && !law->IsConstant() &&
               std::none_of(measured.begin(), measured.end(), [&](const QueuePtr& queue) {
                   return queue->server == server;
               });
    });
}

std::optional<Diagnostic>
LearnTilt(ImportancePlan& plan, const StudySettings& settings, StudyRunner& runner)
{
    ChangeOfMeasure& tilt = plan.tilt = {};
    TiltTable& table = tilt.table.emplace(PlainTable(plan));
    if (table.parameters.empty())
    {
        return {{Diagnostic::NOT_TILTABLE,
                 "The simulation has no source, service time or variable that can be tilted. Use "
                 "this module's sources or TiltableRandomVariable, or the method 'split'."}};
    }
    tilt.rivalGap = INFINITY;
    tilt.minCycle = 0;
    tilt.atCycles = table.wholeRuns;
    tilt.startsPerRun = 1;
    tilt.startsPerSecond = 1 / plan.gap;
    const double shortest = plan.horizon ? 1 : static_cast<double>(plan.warmUp) / 4;
    std::vector<double> means = EliteMeans(table, *std::make_unique<EliteSums>());
    const double enough = std::max(ENOUGH_ELITE, static_cast<double>(table.parameters.size()));
    double level = plan.typical;
    double stride = plan.spread > 0 ? plan.spread : 1;
    double trials = FIRST_TRIALS;
    double used = 0;
    double variance = INFINITY; // relative, of one trial at the event
    for (int stalls = 0, finals = 0;
         tilt.rounds < MOST_ROUNDS && stalls < MOST_STALLS && used < ALL_TRIALS;
         ++tilt.rounds)
    {
        const bool atEvent = std::isinf(level);
        runner.status = atEvent ? "learning the tilt, at the event"
                                : "learning the tilt, at the level " + Amount(level);
        table.aims = {level, level + stride, level + 2 * stride, level + 4 * stride};
        plan.length = shortest;
        PlanTrials(plan, trials);
        const auto round = RunRound(plan, runner, [&](const TuningRound& sofar) {
            return sofar.elite[1].Effective() < (atEvent ? 2 : 1) * enough &&
                   sofar.trials < (sofar.elite[1].weight > 0 ? MOST_TRIALS : MOST_TRIALS / 20);
        });
        if (!round)
        {
            return runner.Stop();
        }
        const double starts = std::max(round->starts, 1.0) / round->length;
        tilt.startsPerRun = starts;
        tilt.startsPerSecond = starts / SecondsOf(1);
        used += round->trials;
        trials = std::clamp(round->trials / 6, FIRST_TRIALS, MOST_TRIALS / 16);

        const std::size_t best = round->Highest(0.7 * enough);
        const EliteSums& elite = round->elite[best];
        Update(table, means, elite, best > 0 ? 0.85 : 0.4);
        stalls = best > 0 ? 0 : stalls + 1;
        stride *= std::array{0.4, 1.0, 1.5, 3.0}[best];
        if (best > 0 && elite.hitWeight >= 0.9 * elite.weight)
        {
            const double before = std::exchange(variance, round->trials / elite.Effective());
            level = INFINITY;
            if (++finals > MOST_FINAL_ROUNDS || variance < 6 || variance > 0.8 * before)
            {
                break;
            }
        }
        else if (best > 0)
        {
            level = elite.lowest;
        }
    }
    if (std::isinf(variance))
    {
        return {{Diagnostic::UNREACHABLE,
                 Text("Cross-entropy found no tilt that takes the trials beyond the level ",
                      Amount(level),
                      ". The model may not allow the event, or something that cannot be tilted "
                      "causes it: try the method 'split'.")}};
    }
    table.aims.reset();
    tilt.common = settings.commonNumbers;
    plan.length = shortest;
    PlanTrials(plan, 12 * variance);
    return std::nullopt;
}

} // namespace ns3::rare
