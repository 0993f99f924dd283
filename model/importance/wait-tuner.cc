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

/// @return two knobs for each group of like on-off sources; the other feeds go to a list
std::vector<TiltKnob>
WaitKnobs(const std::vector<TiltedFeed>& feeds, std::vector<TiltedFeed>& others)
{
    const std::vector<ListedSource> sources = ListSources();
    std::map<std::tuple<double, double, long>, std::vector<std::size_t>> groups;
    for (const TiltedFeed& feed : feeds)
    {
        RateSource* source =
            feed.key.listed < sources.size() ? sources[feed.key.listed].source.get() : nullptr;
        if (source && source->ScalableWait(false) && source->ScalableWait(true))
        {
            // Sources are alike if they grow alike under two tilts, and get about the same one.
            const WorkGain& gain = feeds[0].climb;
            groups[{source->Growth(gain),
                    source->Growth({gain.perPacket / 2, gain.perByte / 2}),
                    std::lround(2 * std::log2((feed.climb.perPacket + feed.climb.perByte) /
                                              (gain.perPacket + gain.perByte)))}]
                .push_back(feed.key.listed);
        }
        else
        {
            others.push_back(feed);
        }
    }
    std::vector<TiltKnob> knobs;
    for (const auto& group : groups)
    {
        knobs.push_back({TiltKnob::OFF_WAITS, 1});
        knobs.back().members = group.second;
        knobs.push_back({TiltKnob::ON_WAITS, 1});
    }
    return knobs;
}

/// Fit the factors of a table to some elite trials.
void
Update(TiltTable& table, const EliteSums& elite)
{
    const std::size_t knobs = table.knobs.size();
    const double unit = elite.squares / elite.weight;
    for (std::size_t knob = 0; knob < knobs; ++knob)
    {
        EliteMean pooled{};
        for (std::size_t cell = knob; cell < table.tilts.size(); cell += knobs)
        {
            pooled.Add(elite.cells[cell]);
        }
        for (std::size_t cell = knob; cell < table.tilts.size(); cell += knobs)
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
LearnWaitTilt(StudyPlan& plan, double top, StudyRunner& runner)
{
    StudyPlan learning = plan;
    TiltPlan& tilt = *learning.tilt;
    TiltTable& table = tilt.table.emplace();
    std::vector<TiltedFeed> others;
    table.knobs = WaitKnobs(tilt.feeds, others);
    // The tilt is fitted to the goal, and would miss the ways to levels far below it.
    const bool narrow = plan.measure->curve == MeasureSpec::REWEIGHTED ||
                        plan.grid.front() >= 0.8 * plan.grid[plan.goal];
    if (table.knobs.empty() || table.knobs.size() > 2 * MOST_GROUPS || !narrow ||
        plan.grid.size() > MeasureSpec::MAX_POINTS || tilt.rareBase || !(top > 0))
    {
        return false;
    }
    table.top = top;
    table.layers = LAYERS;
    table.tilts.resize(LAYERS * table.knobs.size());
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
        tilt.feeds = others;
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
