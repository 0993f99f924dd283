// SPDX-License-Identifier: GPL-2.0-only

#ifndef PATH_POOL_H
#define PATH_POOL_H

#include "ns3/path-haul.h"

#include <map>

namespace ns3::rare
{

/// The paths to the event of one measure that the jobs of one method have picked; see PathHaul.
struct PathPool
{
    static constexpr std::size_t MOST = 48; //!< Of one cause; their mean is then smooth

    /// The way of one trial to one hit.
    struct Path
    {
        PathHaul::Pick pick;                     //!< The hit
        uint64_t setUpSeed;                      //!< See Job::SetUpSeed()
        std::vector<DrawJournal::Entry> journal; //!< Of the trial
    };

    /// The hits that are put down to one class of forced draws, or to none.
    struct Cause
    {
        double weight{0};        //!< Of all of them
        std::vector<Path> paths; //!< The highest keys first
    };

    /// What a series of jobs is to find for a pool.
    struct Order
    {
        PathPool* pool;                  //!< That one
        const std::vector<double>* grid; //!< The levels that the jobs count
        std::size_t aim;                 //!< See PathHaul::Part
        bool horizon;                    //!< See TrialPlan
    };

    /**
     * @param haul that of a further job
     * @param measure the place of this pool's in it
     * @param order that the job had
     */
    void Add(const PathHaul::Catch& haul, std::size_t measure, const Order& order);

    double level{-INFINITY};          //!< That the hits exceed
    std::map<uint32_t, Cause> causes; //!< By PathHaul::Pick::cause; none before the first hit
};

/// Paths that a study has picked, with all that is needed to save them.
struct PickedPaths
{
    PathPool pool;                              //!< The paths
    std::shared_ptr<Measure> measure;           //!< Whose event they run into
    TrialPlan plan;                             //!< Of an ordinary run that counts that measure
    std::map<uint32_t, std::string> causeNames; //!< Of the streams whose draws were forced
    double eventsPerTick{0};                    //!< In an ordinary run
    bool trusted{false};                        //!< Whether the estimate at their level is
    double precision{0};                        //!< That was asked of that study
};

} // namespace ns3::rare

#endif // PATH_POOL_H
