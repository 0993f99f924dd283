// SPDX-License-Identifier: GPL-2.0-only

#ifndef PATH_SAMPLE_H
#define PATH_SAMPLE_H

#include "path-check.h"

#include "ns3/study-session.h"

namespace ns3::rare
{

/// Those of a measure's picked paths that were checked, and that an ordinary run has followed.
struct PathSample
{
    /// One of them.
    struct Path
    {
        const PathPool::Path* picked; //!< The trial's
        CheckedPath checked;          //!< What the run made of it
    };

    /// @return what its runs need to see the event
    PathTarget Target() const
    {
        const TrialPlan& plan = picked->plan;
        return {picked->pool.level, plan.horizon, plan.secondsPerByte, plan.memory};
    }

    /// @return whether an early event may come about otherwise than a late one
    bool DependsOnTime() const
    {
        return picked->plan.horizon || picked->plan.stagger > 0;
    }

    const PickedPaths* picked;         //!< All that were picked
    std::vector<Path> paths{};         //!< The highest keys first
    std::size_t failures{0};           //!< Runs that did not come to the event
    bool favoursEarly{false};          //!< Whether a path was passed over, as its event comes late
    std::vector<PathStory> ordinary{}; //!< Of runs that were left to chance
};

/// The paths of a whole study, as far as a small share of its cost goes.
struct PathSamples
{
    /// @param common of the study, whose rounds are over; it must outlive the result @return its
    /// paths
    static PathSamples Make(StudySession::Common& common);

    std::vector<PathSample> samples;    //!< By the number of their measure
    double events{0};                   //!< That the runs took
    std::optional<JobSeries::End> stop; //!< Why they were cut short, if they were
};

} // namespace ns3::rare

#endif // PATH_SAMPLE_H
