// SPDX-License-Identifier: GPL-2.0-only

#ifndef FORCING_PLAN_H
#define FORCING_PLAN_H

#include "ns3/lasting-rise.h"

#include <cstddef>
#include <cstdint>
#include <vector>

namespace ns3::rare
{

/// Alike streams: those of one type that one place of the program has made.
struct StreamClass
{
    /// @param archive writes or reads the fields
    template <typename Archive>
    void Transfer(Archive& archive)
    {
        archive(key, polar, together, made, meanDraws, eventKinds);
    }

    uint64_t key{0};      //!< See FollowStreams()
    bool polar{false};    //!< Whether its variates come from the polar method
    bool together{false}; //!< Whether one event draws from several of them
    uint32_t made{0};     //!< The most of them that one event makes
    double meanDraws{1};  //!< Uniforms that one of them gives in an event that draws from it
    std::vector<uint64_t> eventKinds; //!< Of the events that were seen to draw from them
};

/// A band of the uniforms of a class, into which copies of a trial force a draw.
struct ForcedBand
{
    /// @param archive writes or reads the fields
    template <typename Archive>
    void Transfer(Archive& archive)
    {
        archive(streams, band, copies, lag, timers, lingers);
    }

    std::size_t streams{0}; //!< The index of the class
    std::size_t band{0};    //!< See DrawBand::Index()
    double copies{0};       //!< The mean number that start before an event that draws
    int64_t lag{0};         //!< The least ticks from such a draw to the end of its episode
    int64_t timers{0}; //!< The lag begins at the last timer that the event sets within these ticks
    bool lingers{false}; //!< Whether the draw raises the mean level for a random time, as a rule
                         //!< under the lag
};

/// The draws that the trials of a replication force.
struct ForcingPlan
{
    static constexpr std::size_t MAX_BANDS = 64; //!< Of all classes together

    /// @param archive writes or reads the fields
    template <typename Archive>
    void Transfer(Archive& archive)
    {
        archive(classes, bands, keepsWaits, block, ordinary.usual, ordinary.spread, quiet);
    }

    std::vector<StreamClass> classes; //!< Those with a band
    std::vector<ForcedBand> bands;    //!< None if nothing is forced
    /// Whether a forced draw is an exponential wait, which no split redraws
    bool keepsWaits{false};
    int64_t block{1}; //!< Ticks over which the progress is averaged, to see whether it lingers
    LastingRise ordinary{}; //!< Tests such means
    int64_t quiet{0};       //!< The most ticks for which an episode waits for a further hit
};

} // namespace ns3::rare

#endif // FORCING_PLAN_H
