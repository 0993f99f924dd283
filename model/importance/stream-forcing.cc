// SPDX-License-Identifier: GPL-2.0-only

#include "stream-forcing.h"

#include "ns3/draw-band.h"
#include "ns3/forcing-effort.h"
#include "ns3/log.h"

namespace ns3::rare
{

NS_LOG_COMPONENT_DEFINE("RareEventStreamForcing");

namespace
{

/// A draw whose effect lasts for more events than this is no jump of the level.
constexpr double LONGEST_EPISODE = 3000;

/// Climbs end where a build-up adds less than this share to the hits of unlikely draws. It is so
/// small because one excursion may have a burst of hits.
constexpr double NEGLIGIBLE_SHARE = 1e-4;
/// If climbs end there, the pilots must put less than this share of the value down to other causes.
constexpr double UNSEEN_SHARE = 3e-3;

constexpr double PILOT_EVENTS = 40000; //!< The least events in a pilot
constexpr uint64_t MOST_JOBS = 8;      //!< The most jobs in a pilot
constexpr int COSTING_PILOTS = 2;      //!< Pilots with climbs, each of which corrects the effort
constexpr double FIRST_EFFORT = 3;     //!< See ForcingEffort
constexpr double NO_CLIMBS = 1e-12;    //!< The chance of a start in the pilot without climbs

constexpr double ENOUGH_HITS = 60;   //!< Effective hits in a replication, twice those of climbs
constexpr double DIRECT_REACH = 3;   //!< Under this reach, a draw has the event by itself
constexpr double LEAST_CLIMBS = 0.2; //!< The share of the planned climbs that stay in any case

/// A band sets StreamPlan::forcedReach only if it gives this share of the value.
constexpr double TELLING_SHARE = 0.03;

/// The windows of an episode, over those that would make its hits as heavy as those of climbs
constexpr double EPISODE_WINDOW = 2;

/// @return what some jobs of a task have counted together
std::unique_ptr<StreamPilot>
RunPilot(StreamTuning& task, StudyRunner& runner)
{
    auto sum = std::make_unique<StreamPilot>();
    runner.Run(task, MOST_JOBS, [&](const StreamPilot& pilot) {
        sum->Add(pilot);
        return static_cast<double>(sum->counters.events) < PILOT_EVENTS;
    });
    return sum;
}

/**
 * Hits that take both a draw and a build-up are too few in a pilot to share out the work by. The
 * level that the draw leads to tells their chance better.
 * @param[in,out] pilot one without climbs; its hits become those that are to be expected
 * @param[in,out] plan gets its window and its reach, and may get fewer climbs
 */
void
Foresee(StreamPilot& pilot, const Causes& causes, StreamPlan& plan)
{
    Counters& counters = pilot.counters;
    const double buildUp = counters.climbs.starts * std::exp(-plan.eventRarity);
    double all = buildUp;
    std::vector<double> reaches;
    for (std::size_t i = 0; i < causes.bands.size(); ++i)
    {
        const double prospect = pilot.prospects[i];
        const double draws = causes.bands[i].rate * counters.denominator;
        reaches.push_back(prospect > 0 ? std::max(draws / prospect, 1.0) : 1);
        // The draw may as well come after any part of the build-up, of which each e-fold is a way.
        counters.causes[i].hits = prospect * (1 + std::log(reaches[i]) / 2);
        all += counters.causes[i].hits;
    }
    counters.above[plan.goal].sum = all;
    plan.episodeWindow = all > 0 ? EPISODE_WINDOW * buildUp / all : 0;
    plan.forcedReach = 1;
    for (std::size_t i = 0; i < reaches.size(); ++i)
    {
        if (counters.causes[i].hits >= TELLING_SHARE * all)
        {
            plan.forcedReach = std::max(plan.forcedReach, reaches[i]);
        }
    }
    // Where the draws need no build-up, climbs have only their own share to show.
    if (plan.forcedReach < DIRECT_REACH && all > 0)
    {
        const double kept = std::clamp(2 * buildUp / all, LEAST_CLIMBS, 1.0);
        plan.chance *= kept;
        plan.episodeWindow /= kept;
    }
}

} // namespace

std::string
UnsuitedCause(const Method::Brief& brief)
{
    const auto& causes = brief.survey.causes;
    std::string first = causes ? causes->FirstFor(Causes::ALL) : "";
    if (first.empty() || brief.rows.Aim() > 0 || brief.measure.Traits().branches ||
        causes->frame.keepsWaits || causes->warmUp > 0)
    {
        return first;
    }
    const auto band =
        std::find_if(causes->bands.begin(), causes->bands.end(), [](const Causes::Band& other) {
            return other.reach != Causes::Band::MARGIN &&
                   (other.lingers || other.common || other.events > LONGEST_EPISODE);
        });
    return band == causes->bands.end() ? "" : band->name.data();
}

double
NegligibleRarity(const Method::Brief& brief)
{
    const auto& causes = brief.survey.causes;
    const std::vector<double> given = brief.rows.GivenGrid();
    if (!causes || given.empty() || causes->FirstFor(Causes::ALL).empty())
    {
        return INFINITY;
    }
    double hits = 0; // For each event
    for (const Causes::Band& band : causes->bands)
    {
        if (band.reach == Causes::Band::FOLLOWED &&
            band.counted.At(given[brief.measure.Goal(given)]) > 0)
        {
            hits += DrawBand::From(band.band).Chance() / band.mainEvents;
        }
    }
    return -std::log(NEGLIGIBLE_SHARE * hits);
}

bool
TuneForcing(StreamPlan& plan, double rootEvents, const Method::Brief& brief)
{
    const Causes& causes = *brief.survey.causes;
    ForcingEffort effort(&causes, FIRST_EFFORT);
    brief.runner.status = "adding unlikely draws to the tilt";
    StreamTuning task;
    task.rootEvents = std::min(
        rootEvents,
        std::max(PILOT_EVENTS, StreamPlan::PILOT_OPENINGS * static_cast<double>(plan.opening)));
    task.mostEvents = task.rootEvents + 10 * PILOT_EVENTS;
    double surplus = 1;
    for (int number = 0; number <= COSTING_PILOTS; ++number)
    {
        task.plan = plan;
        task.plan.forcing = effort.Plan();
        task.plan.chance = number == 0 ? NO_CLIMBS : plan.chance;
        task.plan.workBound = std::min(plan.workBound, PILOT_EVENTS);
        const std::unique_ptr<StreamPilot> pilot = RunPilot(task, brief.runner);
        Counters& counters = pilot->counters;
        if (number == 0)
        {
            Foresee(*pilot, causes, plan);
        }
        else
        {
            const double hits = counters.above[plan.goal].Effective();
            surplus = hits * rootEvents / std::max(counters.climbs.starts, 1.0) / ENOUGH_HITS;
            // The shares of the bands stay as they were foreseen.
            counters.denominator = counters.above[plan.goal].sum = 0;
            for (Counters::Cause& cause : counters.causes)
            {
                cause.hits = 0;
            }
        }
        effort.Note(plan, counters);
    }
    plan.forcing = effort.Plan();
    for (ForcedBand& band : plan.forcing.bands)
    {
        band.copies /= std::max(surplus, 1.0);
    }
    NS_LOG_INFO("With forced draws, their share is " << effort.ForcedShare() << ", their window "
                                                     << plan.episodeWindow << " and their reach "
                                                     << plan.forcedReach);
    // NegligibleRarity() is too low if only a part of a band, or of a class, has the event.
    return std::isinf(plan.top) || 1 - effort.ForcedShare() < UNSEEN_SHARE;
}

} // namespace ns3::rare
