// SPDX-License-Identifier: GPL-2.0-only

#include "wait-tuner.h"

#include "tilt-tuner.h"
#include "tuning-round.h"

#include <map>

namespace ns3::rare
{

namespace
{

constexpr std::size_t LAYERS = 12;     //!< Of the backlog
constexpr std::size_t MOST_GROUPS = 8; //!< Of like sources; more would be fitted to noise
constexpr double TRIALS = 250;         //!< In a replication
constexpr double ENOUGH_ELITE = 45;    //!< Effective trials for a fit
constexpr double PRIOR_EVENTS = 5;     //!< That a layer's earlier factor counts for
constexpr double LEAST_FACTOR = 0.01;  //!< So that no path is ruled out
constexpr int MOST_ROUNDS = 12;        //!< Before the tilt is used as it is

/// @return two parameters for each group of like on-off sources; the other sources go to a list
std::vector<TiltedParameter>
WaitParameters(const std::vector<TiltedSource>& tilted, std::vector<TiltedSource>& others)
{
    const std::vector<ListedSource> sources = ListSources();
    std::map<std::tuple<double, double, long>, std::vector<std::size_t>> groups;
    for (const TiltedSource& sender : tilted)
    {
        RateSource* source =
            sender.key.listed < sources.size() ? sources[sender.key.listed].source.get() : nullptr;
        if (source && source->ScalableWait(false) && source->ScalableWait(true))
        {
            // Sources are alike if their cumulant generating functions agree at two tilts, and get
            // about the same one.
            const WorkTheta& theta = tilted[0].climb;
            groups[{source->Growth(theta),
                    source->Growth({theta.perPacket / 2, theta.perByte / 2}),
                    std::lround(2 * std::log2((sender.climb.perPacket + sender.climb.perByte) /
                                              (theta.perPacket + theta.perByte)))}]
                .push_back(sender.key.listed);
        }
        else
        {
            others.push_back(sender);
        }
    }
    std::vector<TiltedParameter> parameters;
    for (const auto& group : groups)
    {
        parameters.push_back({TiltedParameter::OFF_WAITS, 1});
        parameters.back().members = group.second;
        parameters.push_back({TiltedParameter::ON_WAITS, 1});
    }
    return parameters;
}

/// Fit the factors of a table to some elite trials.
void
Update(TiltTable& table, const EliteSums& elite)
{
    const std::size_t parameters = table.parameters.size();
    const double unit = elite.squares / elite.weight;
    for (std::size_t parameter = 0; parameter < parameters; ++parameter)
    {
        EliteMean pooled{};
        for (std::size_t cell = parameter; cell < table.tilts.size(); cell += parameters)
        {
            pooled.Add(elite.cells[cell]);
        }
        for (std::size_t cell = parameter; cell < table.tilts.size(); cell += parameters)
        {
            const double prior =
                std::max(table.tilts[cell] > 0 ? table.tilts[cell] : pooled.Shrunk(1, unit),
                         LEAST_FACTOR);
            table.tilts[cell] =
                std::max(elite.cells[cell].Shrunk(prior, PRIOR_EVENTS * unit / prior),
                         LEAST_FACTOR);
        }
    }
}

} // namespace

bool
LearnWaitTilt(ImportancePlan& plan, double top, StudyRunner& runner)
{
    ImportancePlan learning = plan;
    ChangeOfMeasure& tilt = learning.tilt;
    TiltTable& table = tilt.table.emplace();
    std::vector<TiltedSource> others;
    table.parameters = WaitParameters(tilt.sources, others);
    // The tilt is fitted to the goal, and would miss the ways to levels far below it.
    const bool narrow =
        plan.measure->Traits().reweights || plan.grid.front() >= 0.8 * plan.grid[plan.goal];
    if (table.parameters.empty() || table.parameters.size() > 2 * MOST_GROUPS || !narrow ||
        plan.grid.size() > Measure::MAX_POINTS || tilt.rareCycles || !(top > 0))
    {
        return false;
    }
    table.top = top;
    table.layers = LAYERS;
    table.tilts.resize(LAYERS * table.parameters.size());
    table.aims.emplace().fill(INFINITY);
    table.powers = {0.2, 0.35, 0.6, 1};
    learning.length = plan.horizon ? 1 : std::min(plan.length, static_cast<double>(plan.warmUp));
    PlanTrials(learning, TRIALS);
    double first = 0; // the effective share of the trials under theta*
    double share = 0; // and under the latest tilt
    for (int whole = 0; whole < 2 && tilt.rounds < MOST_ROUNDS; ++tilt.rounds)
    {
        runner.status = Text("learning the tilt, in round ", tilt.rounds + 1);
        const auto round = RunRound(learning, runner, [&](const TuningRound& sofar) {
            return sofar.elite[1].Effective() < ENOUGH_ELITE && sofar.trials < 4 * TRIALS;
        });
        if (!round || round->elite[0].weight == 0)
        {
            return false;
        }
        share = round->elite.back().Effective() / round->trials;
        first = tilt.rounds == 0 ? share : first;
        if (first > 0.3)
        {
            return false;
        }
        const std::size_t best = round->Highest(ENOUGH_ELITE);
        Update(table, round->elite[best]);
        whole += share > 0.25 ? 2 : table.powers[best] == 1 ? 1 : 0;
        tilt.sources = others;
    }
    if (share < first)
    {
        return false;
    }
    table.aims.reset();
    PlanTrials(learning, std::min(20 / share, 4 * TRIALS));
    plan = learning;
    return true;
}

} // namespace ns3::rare
