// SPDX-License-Identifier: GPL-2.0-only

#include "path-sample.h"

#include <set>

namespace ns3::rare
{
namespace
{

/// The share of the study's events that the checking runs may take. Each of their events costs half
/// as much again, as all queues are watched, and the journals add up to 4% to the trials. All that
/// must stay under a tenth of the study's time.
constexpr double SHARE = 0.03;

constexpr double CHECK_EVENTS = 450000; //!< The start and the checks of any study cost as many more
constexpr double JOB_EVENTS = 2500;     //!< Starting a worker and telling its story cost as many
constexpr double FRESH_EVENTS = 2000;   //!< Building a small network costs as many more
constexpr std::size_t MOST_OWED = 8;    //!< Causes that get a path whatever that costs
constexpr int MOST_TRIES = 4;           //!< For such a cause

/// What is ordinary is known well enough after so many build-ups' time without one.
constexpr double ORDINARY_SPANS = 20;
constexpr double ORDINARY_PACKETS = 400; //!< And after so many packets, which give a rate to 5%

/**
 * A hit that is heavier than the least key is picked only once, and must make up for that in a
 * mean: each weighs its weight over its chance to be picked (Horvitz and Thompson, 1952).
 * @param paths the highest keys first; their stories get those weights
 */
void
Weigh(std::vector<PathSample::Path>& paths)
{
    std::map<uint32_t, double> leastKeys;
    for (const PathSample::Path& path : paths)
    {
        leastKeys[path.picked->pick.cause] = path.picked->pick.key;
    }
    for (PathSample::Path& path : paths)
    {
        const double ratio = path.picked->pick.weight / leastKeys[path.picked->pick.cause];
        path.checked.story.weight = ratio / -std::expm1(-ratio);
    }
}

/// Chooses the paths to check, and has that done.
class Sampler
{
  public:
    explicit Sampler(StudySession::Common& common)
        : m_workforce(common.workforce),
          m_seed(common.seed),
          m_budget(SHARE * (common.events + CHECK_EVENTS)),
          m_mostOwed(m_budget)
    {
        for (const auto& [number, picked] : common.paths)
        {
            m_made.samples.push_back({&picked});
        }
    }

    /// @return the samples
    PathSamples Make()
    {
        // Of many queues, those that got furthest are the ones to see.
        std::vector<PathSample*> order;
        for (PathSample& sample : m_made.samples)
        {
            order.push_back(&sample);
        }
        std::stable_sort(order.begin(),
                         order.end(),
                         [](const PathSample* one, const PathSample* other) {
                             return one->picked->pool.level > other->picked->pool.level;
                         });
        for (int tries = 0; tries < MOST_TRIES; ++tries)
        {
            std::vector<Choice> choices = Owed(order);
            if (tries == 0)
            {
                AddAffordable(order, choices);
            }
            Check(choices);
        }
        for (PathSample& sample : m_made.samples)
        {
            std::stable_sort(sample.paths.begin(),
                             sample.paths.end(),
                             [](const auto& one, const auto& other) {
                                 return one.picked->pick.key > other.picked->pick.key;
                             });
            Weigh(sample.paths);
        }
        SeeOrdinary();
        return m_made;
    }

  private:
    using Choice = std::pair<PathSample*, const PathPool::Path*>; //!< A path to check

    /// @return about the cost of a run of so many ticks, in events
    double CostOf(const PathSample& sample, int64_t ticks) const
    {
        return JOB_EVENTS + (m_workforce.setUp == Workforce::FRESH ? FRESH_EVENTS : 0) +
               sample.picked->eventsPerTick * static_cast<double>(ticks);
    }

    /// Add a path to some choices.
    void Choose(PathSample* sample, const PathPool::Path& path, std::vector<Choice>& choices)
    {
        m_chosen.insert(&path);
        m_budget -= CostOf(*sample, path.pick.ticks);
        choices.emplace_back(sample, &path);
    }

    /// @return the unchecked path of a cause with the highest key that the budget allows; or else
    /// its cheapest
    const PathPool::Path* FirstOf(PathSample& sample, const PathPool::Cause& cause) const
    {
        const PathPool::Path* best = nullptr;
        bool passed = false;
        for (const PathPool::Path& path : cause.paths)
        {
            if (m_chosen.count(&path) == 0 &&
                (!best || (CostOf(sample, best->pick.ticks) > m_mostOwed &&
                           path.pick.ticks < best->pick.ticks)))
            {
                passed = std::exchange(best, &path) != nullptr;
            }
        }
        sample.favoursEarly = sample.favoursEarly || (passed && sample.DependsOnTime());
        return best;
    }

    /// @return the next path of each cause that has none yet
    std::vector<Choice> Owed(const std::vector<PathSample*>& order)
    {
        std::vector<Choice> choices;
        std::size_t owed = 0;
        for (PathSample* sample : order)
        {
            for (const auto& [number, cause] : sample->picked->pool.causes)
            {
                const auto isOwn = [own = number](const PathSample::Path& path) {
                    return path.picked->pick.cause == own;
                };
                const PathPool::Path* next =
                    std::none_of(sample->paths.begin(), sample->paths.end(), isOwn)
                        ? FirstOf(*sample, cause)
                        : nullptr;
                if (++owed <= MOST_OWED ? next != nullptr
                                        : next && m_budget >= CostOf(*sample, next->pick.ticks))
                {
                    Choose(sample, *next, choices);
                }
            }
        }
        return choices;
    }

    /// Add the next paths of each measure in turn, by their keys, while the budget lasts.
    void AddAffordable(const std::vector<PathSample*>& order, std::vector<Choice>& choices)
    {
        for (std::size_t turn = 1; turn < PathPool::MOST; ++turn)
        {
            for (PathSample* sample : order)
            {
                const PathPool::Path* best = nullptr;
                for (const auto& [number, cause] : sample->picked->pool.causes)
                {
                    for (const PathPool::Path& path : cause.paths)
                    {
                        const bool isOpen =
                            m_chosen.count(&path) == 0 &&
                            (sample->DependsOnTime() || CostOf(*sample, path.pick.ticks) <=
                                                            std::min(m_budget, m_mostOwed / 3));
                        best = isOpen && (!best || path.pick.key > best->pick.key) ? &path : best;
                    }
                }
                // To pass over a costly path would favour events that come early.
                if (best && m_budget < CostOf(*sample, best->pick.ticks))
                {
                    return;
                }
                if (best)
                {
                    Choose(sample, *best, choices);
                }
            }
        }
    }

    /// @return an attempt at a sample's measure, still without a journal
    static PathCheck::Attempt AttemptOf(const PathSample& sample, int64_t ticks)
    {
        return {sample.picked->measure.get(),
                sample.Target(),
                sample.picked->plan.typical,
                ticks,
                0,
                "",
                {}};
    }

    /// Run the jobs of a task. @param take gets the number and the result of each that has one
    void Run(PathCheck& task, const std::function<void(std::size_t, CheckedPath)>& take)
    {
        JobSeries series =
            m_workforce.SeriesOf(task, Mixed(m_seed, ++m_series), {}, m_workforce.setUp);
        series.end = task.attempts.size();
        std::size_t number = 0;
        series.take = [&](const void* result) {
            CheckedPath checked = PathCheck::Unpack(result);
            m_made.events += checked.events;
            take(number++, std::move(checked));
            return true;
        };
        while (!m_made.stop && number < series.end)
        {
            if (const JobSeries::End end = m_workforce.Run(series); end == JobSeries::CRASHED)
            {
                take(number++, {});
                series.next = number;
            }
            else if (end != JobSeries::DONE)
            {
                m_made.stop = end;
            }
        }
    }

    /// Check some paths.
    void Check(const std::vector<Choice>& choices)
    {
        PathCheck task;
        for (const auto& [sample, path] : choices)
        {
            PathCheck::Attempt& attempt =
                task.attempts.emplace_back(AttemptOf(*sample, path->pick.ticks));
            attempt.setUpSeed = path->setUpSeed;
            attempt.journal.assign(reinterpret_cast<const char*>(path->journal.data()),
                                   path->journal.size() * sizeof(DrawJournal::Entry));
        }
        Run(task, [&](std::size_t number, CheckedPath checked) {
            const auto [sample, path] = choices[number];
            if (checked.hit)
            {
                sample->paths.push_back({path, std::move(checked)});
            }
            else
            {
                ++sample->failures;
            }
        });
    }

    /// Make a run that is left to chance, for each sample whose events come too early to compare
    /// with.
    void SeeOrdinary()
    {
        PathCheck task;
        std::vector<PathSample*> samples;
        for (PathSample& sample : m_made.samples)
        {
            std::set<std::string> queues;
            double seen = 0;
            double buildUp = 0;
            for (const PathSample::Path& path : sample.paths)
            {
                const PathStory& story = path.checked.story;
                buildUp += story.buildUp / static_cast<double>(sample.paths.size());
                seen += story.queues.empty() ? 0 : story.queues[0].ordinary.ticks;
                for (const PathStory::Queue& queue : story.queues)
                {
                    queues.insert(queue.name);
                }
            }
            const double wanted =
                std::max(ORDINARY_SPANS * buildUp,
                         ORDINARY_PACKETS * sample.picked->plan.gap / SecondsOf(1));
            if (!queues.empty() && seen < wanted && samples.size() < MOST_OWED)
            {
                const double affordable = m_mostOwed / 2 / sample.picked->eventsPerTick;
                const int64_t ticks = sample.paths[0].picked->pick.ticks +
                                      std::llround(std::min({wanted, affordable, 0x1p60}));
                task.attempts.emplace_back(AttemptOf(sample, ticks))
                    .queues.assign(queues.begin(), queues.end());
                samples.push_back(&sample);
            }
        }
        Run(task, [&](std::size_t number, CheckedPath checked) {
            samples[number]->ordinary.push_back(std::move(checked.story));
        });
    }

    Workforce& m_workforce;                   //!< Runs the jobs
    const uint64_t m_seed;                    //!< Of the study
    double m_budget;                          //!< The events that are left
    const double m_mostOwed;                  //!< Those that there were at first
    uint64_t m_series{0};                     //!< That were run
    std::set<const PathPool::Path*> m_chosen; //!< So far
    PathSamples m_made;                       //!< So far
};

} // namespace

PathSamples
PathSamples::Make(StudySession::Common& common)
{
    return Sampler(common).Make();
}

} // namespace ns3::rare
