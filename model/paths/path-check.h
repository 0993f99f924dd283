// SPDX-License-Identifier: GPL-2.0-only

#ifndef PATH_CHECK_H
#define PATH_CHECK_H

#include "path-story.h"
#include "saved-path.h"

#include "ns3/study-task.h"

namespace ns3::rare
{

/// What an ordinary run made of a trial's journal.
struct CheckedPath
{
    /// @param archive writes or reads the fields
    void Transfer(PlanArchive& archive)
    {
        archive(events, hit, course, story);
    }

    double events{0};  //!< That it took
    bool hit{false};   //!< Whether it came to the event
    PathCourse course; //!< If so, what has made it do that
    PathStory story;   //!< And what happened on the way
};

/// A CheckedPath as the result of a job.
struct CheckedBytes
{
    std::size_t size;                 //!< Of those that are in use
    std::array<char, 32 << 20> bytes; //!< From a PlanArchive
};

/**
 * Each job turns the journal of a trial into states for the streams of an ordinary run, and makes
 * that run. Nothing is tilted or moved in it, so it shows whether the program itself can do what
 * the trial did. The states that it has set are the path.
 */
struct PathCheck : TaskOf<PathCheck, CheckedBytes>
{
    /// The work of one job.
    struct Attempt
    {
        /// @param archive writes or reads the fields
        void Transfer(PlanArchive& archive)
        {
            archive(measure, target, typical, ticks, setUpSeed, journal, queues);
        }

        const Measure* measure{nullptr}; //!< Whose event it is
        PathTarget target;               //!< See PathTarget
        double typical{0};               //!< See TrialPlan
        int64_t ticks{0};                //!< From the start to the trial's hit
        uint64_t setUpSeed{0};           //!< See Job::SetUpSeed()
        std::string journal;             //!< The bytes of its entries
        /// If it has any, the run is left to chance, and only tells what is ordinary at these
        /// queues
        std::vector<std::string> queues;
    };

    void Transfer(PlanArchive& archive) override;
    std::size_t Used(const void* results) const override;
    SetUpDraws SetUpOf(const Job& job) const override;

    /// @param job gives the number of its attempt @param result takes what it finds
    void Work(const Job& job, CheckedBytes* result) const;

    /// @param result of a job @return what it holds
    static CheckedPath Unpack(const void* result);

    std::vector<Attempt> attempts; //!< One for each job
};

} // namespace ns3::rare

#endif // PATH_CHECK_H
