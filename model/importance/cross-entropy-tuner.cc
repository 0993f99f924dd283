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
PlainTable(const StudyPlan& plan)
{
    TiltTable table;
    table.knobs = ListKnobs();
    table.knobs.resize(std::min(table.knobs.size(), TiltTable::MAX_CELLS), {});
    table.wholeRuns = plan.horizon && plan.shortRuns;
    const std::vector<QueueSite> all = QueueSite::All();
    const auto usualOf = [&](const QueueSite& site) {
        for (std::size_t i = 0; i < plan.guides.sites.size(); ++i)
        {
            if (all[plan.guides.sites[i]].name == site.name)
            {
                return plan.usualPackets[i];
            }
        }
        return 0.0;
    };
    const auto add = [&](const QueueSite& site) {
        if (table.sites.size() < TiltTable::MAX_SITES &&
            std::none_of(table.sites.begin(), table.sites.end(), [&](const QueueSite& other) {
                return other.name == site.name;
            }))
        {
            table.sites.push_back(site);
            table.usual.push_back(usualOf(site));
        }
    };
    for (const Ptr<Object>& queue : plan.measure->queues)
    {
        add(QueueSite::Of(queue));
    }
    for (const std::size_t site : plan.guides.sites)
    {
        add(all[site]);
    }
    for (table.layers = TiltTable::EDGES.size() + 1;
         table.States() > TiltTable::MAX_STATES ||
         table.States() * table.knobs.size() > TiltTable::MAX_CELLS;)
    {
        --table.layers;
    }
    table.tilts.resize(table.States() * table.knobs.size());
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
 * @return by state, the mean of each knob in the elite trials
 */
std::vector<double>
EliteMeans(const TiltTable& table, const EliteSums& elite)
{
    const std::size_t knobs = table.knobs.size();
    std::vector<double> means;
    for (std::size_t cell = 0; cell < table.tilts.size(); ++cell)
    {
        means.push_back(table.knobs[cell % knobs].mean);
    }
    for (std::size_t depth = 0; depth < table.layers; ++depth)
    {
        std::vector<EliteMean> cells(means.size());
        std::vector<EliteMean> weights(table.States()); // Their mean is that of an event.
        for (std::size_t state = 0; state < table.States(); ++state)
        {
            const std::size_t pooled = Coarser(table, state, depth);
            weights[pooled].Add(elite.events[state]);
            for (std::size_t i = 0; i < knobs; ++i)
            {
                cells[pooled * knobs + i].Add(elite.cells[state * knobs + i]);
            }
        }
        for (std::size_t cell = 0; cell < means.size(); ++cell)
        {
            const std::size_t pooled = Coarser(table, cell / knobs, depth);
            const TiltKnob& knob = table.knobs[cell % knobs];
            if (depth == 0 || (knob.kind != TiltKnob::BURSTY &&
                               pooled != Coarser(table, cell / knobs, depth - 1)))
            {
                const double prior =
                    PRIOR_EVENTS * knob.UnitExposure(means[cell]) * weights[pooled].Shrunk(0, 0);
                means[cell] = cells[pooled * knobs + cell % knobs].Shrunk(means[cell], prior);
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
    const std::size_t knobs = table.knobs.size();
    for (std::size_t cell = 0; cell < fitted.size(); ++cell)
    {
        const TiltKnob& knob = table.knobs[cell % knobs];
        means[cell] = Smoothed(means[cell], std::max(fitted[cell], LEAST_SHARE * knob.mean), step);
        table.tilts[cell] = cell >= knobs && means[cell] == means[cell - knobs]
                                ? table.tilts[cell - knobs]
                                : knob.TiltFor(means[cell]);
    }
}

} // namespace

bool
HasRandomServerElsewhere(const StudyPlan& plan)
{
    const std::vector<QueueSite> all = QueueSite::All();
    const auto& measured = plan.measure->queues;
    return std::any_of(plan.guides.sites.begin(), plan.guides.sites.end(), [&](std::size_t index) {
        const Ptr<BareServer> server = all[index].server;
        const auto law =
            server ? VariableTilt::LawOf(*ServerTilt::ServiceTime(*server)) : std::nullopt;
        return law && !law->IsConstant() &&
               std::none_of(measured.begin(), measured.end(), [&](Ptr<Object> queue) {
                   return QueueSite::Of(queue).server == server;
               });
    });
}

std::optional<RareEventWarning>
LearnTilt(StudyPlan& plan, const StudySettings& settings, StudyRunner& runner)
{
    TiltPlan& tilt = plan.tilt.emplace();
    TiltTable& table = tilt.table.emplace(PlainTable(plan));
    if (table.knobs.empty())
    {
        return {{"not-tiltable",
                 "The simulation has no source, service time or variable that can be tilted. Use "
                 "this module's sources or TiltableRandomVariable, or the method 'split'."}};
    }
    tilt.rivalGap = INFINITY;
    tilt.minCycle = 0;
    tilt.atCycles = table.wholeRuns;
    tilt.startsPerRun = 1;
    tilt.startsPerSecond = 1 / plan.guides.gap;
    const double shortest = plan.horizon ? 1 : static_cast<double>(plan.warmUp) / 4;
    std::vector<double> means = EliteMeans(table, *std::make_unique<EliteSums>());
    const double enough = std::max(ENOUGH_ELITE, static_cast<double>(table.knobs.size()));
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
        return {{"unreachable",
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
