// SPDX-License-Identifier: GPL-2.0-only

#ifndef SCREEN_RUN_H
#define SCREEN_RUN_H

#include "ns3/study-task.h"

namespace ns3::rare
{

/// A class of streams, as an ordinary run used it.
struct ScreenedClass
{
    /// The most uses of a class that are kept; see ScoutedDraws. Each is in one kind of event.
    static constexpr std::size_t MOST_USES = 16;

    uint64_t key;                          //!< See StreamClass
    bool polar;                            //!< Likewise
    bool together;                         //!< Likewise
    uint32_t made;                         //!< Likewise
    std::array<uint64_t, MOST_USES> kinds; //!< Of the events that drew from it
    std::size_t kindCount;                 //!< How many those are
    double kindEvents;                     //!< All events of those kinds
    double events;                         //!< That drew from it
    double visits;                         //!< The streams that they drew from, summed
    double draws;                          //!< The uniforms
    double fewestDraws;  //!< The uniforms of its rarest use; see Causes::rarestUses
    std::size_t streams; //!< In the class
};

/// What a trial with a forced draw counted.
struct ForcedAmounts
{
    /// @param level any @return at least what was counted above it
    double At(double level) const;

    std::array<double, 6> levels;  //!< Ascending, up to the highest that was exceeded
    std::array<double, 6> amounts; //!< Above each
};

/// A band that matters to a measure.
struct ScreenedBand
{
    /// How far the band could be followed.
    enum Reach
    {
        FOLLOWED, //!< To the end of its effect
        MARGIN,   //!< It had no effect, but lies beside one that had
        TOO_LONG, //!< Its effect outlasts what a trial can afford
        FAILED,   //!< The program crashed, or refused the value
    };

    std::size_t streams; //!< The index of its class
    std::size_t band;    //!< See DrawBand::Index()
    std::size_t outcome; //!< The first band of its tail whose draws do just the same, as of a coin
    Reach reach;         //!< See Reach
    bool tiltable;       //!< Whether a tilt makes its draws common; see PendingDraw
    bool ofErrors;       //!< Whether the stream is an error model's
    bool lingers;        //!< See ForcedBand
    bool together;       //!< Whether the draw has its event draw from another stream of the class
    bool movesWait;      //!< Whether the draw is an exponential wait; see PendingDraw
    int64_t timers;      //!< See ForcedBand
    int64_t lag;         //!< See ForcedBand
    double promise;      //!< How much of the work it is worth before any is done, from 0 to 1
    double events;       //!< About those of an episode
    ForcedAmounts counted;      //!< In an episode
    std::array<char, 160> name; //!< Of the stream
};

/// What the screening found of one measure.
struct ScreenPart : Replication
{
    /// What it found of the simulation. Only the first part has this.
    struct Model
    {
        bool complete;                         //!< Whether the job came to its end
        double events;                         //!< Of the ordinary runs
        double runs;                           //!< How many those were
        bool overflows;                        //!< Whether they drew from more classes than fit
        bool skipsUses;                        //!< Whether a class has more uses than are screened
        std::size_t classCount;                //!< The entries of the array below
        std::array<ScreenedClass, 64> classes; //!< That they drew from
    };

    LastingRise ordinary;                                   //!< See ForcingPlan
    int64_t quiet;                                          //!< Likewise
    double denominator;                                     //!< Of the ordinary runs
    bool overflows;                                         //!< Whether more bands matter than fit
    std::size_t bandCount;                                  //!< The entries of the array below
    std::array<ScreenedBand, ForcingPlan::MAX_BANDS> bands; //!< That matter
    Model model;                                            //!< See Model
};

/// Forces the tails of each class of streams at a few states of an ordinary run, and watches.
struct ScreenRun : TaskOf<ScreenRun, ScreenPart>
{
    void Transfer(PlanArchive& archive) override
    {
        archive(plans, block, studied, runEvents, longWaits, guarded);
    }

    std::size_t Count() const override
    {
        return plans.size();
    }

    /**
     * @param job the only one
     * @param parts take the findings, one for each plan
     */
    void Work(const Job& job, ScreenPart* parts);

    std::vector<TrialPlan> plans; //!< Of the measures
    int64_t block{1};             //!< The least ticks for which a forced draw is watched
    double studied{0};            //!< The least events of the main trials of a study
    double runEvents{0};          //!< In the longest run of the survey
    bool longWaits{false};        //!< Whether long exponential waits count, which a split redraws
    bool guarded{false};          //!< Whether each forced draw has a process that may crash
};

} // namespace ns3::rare

#endif // SCREEN_RUN_H
