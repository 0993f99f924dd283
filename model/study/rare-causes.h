// SPDX-License-Identifier: GPL-2.0-only

#ifndef RARE_CAUSES_H
#define RARE_CAUSES_H

#include "model-survey.h"
#include "round-pool.h"
#include "screen-run.h"

namespace ns3::rare
{

/// The unlikely draws that may cause the event of one measure, as the screening found them.
struct Causes
{
    static constexpr double NEGLIGIBLE =
        0.05; //!< Of a value: what all bands that were not met may add
    static constexpr double ENOUGH_MET =
        20; //!< Draws in a band, for the interval to show their variance

    /// A band that matters. Its index is the same in every plan and in all counters.
    struct Band : ScreenedBand
    {
        double rate;       //!< Of its draws in ordinary runs, for each unit of the denominator
        double copyEvents; //!< That a copy takes, with the tries that find no draw
        double mainEvents; //!< Of an ordinary run, for each event that draws from its class
        bool common; //!< Whether its episodes would take so much of the time that none is forced
    };

    /// What the pilots of a method have counted.
    struct Seen
    {
        double level{0};                     //!< Their goal
        double hits{0};                      //!< The amount above it
        double denominator{0};               //!< Of that
        decltype(Counters::causes) causes{}; //!< The share of each band in it, and its cost
    };

    /// Which bands a method needs forced.
    enum Need
    {
        ALL,        //!< A split
        UNTILTABLE, //!< A tilt, which makes the others common by itself
    };

    /**
     * Screen the streams of a simulation, and give each measure without a verdict its causes.
     * @param model the survey
     * @param measures as it has them
     * @param settings the attributes
     * @param runner of the survey, which this charges
     * @param seed of the screening
     */
    static void Find(ModelSurvey& model,
                     const MeasureList& measures,
                     const StudySettings& settings,
                     StudyRunner& runner,
                     uint64_t seed);

    /// @param need of a method @return the name of a stream that it must force; empty if none
    std::string FirstFor(Need need) const;

    /**
     * @param need of a method
     * @param seen what its pilots have counted
     * @param effort the events of the copies, over those of the main trial
     * @return the draws to force
     */
    ForcingPlan PlanFor(Need need, const Seen& seen, double effort) const;

    /**
     * @param pool some rounds
     * @param level of a row
     * @param need of their method
     * @return the doubt about their value, if they have too seldom met a draw that may add to it
     */
    std::optional<Diagnostic> Doubt(const RoundPool& pool, double level, Need need) const;

    /**
     * @param pool some rounds
     * @param level of a row
     * @return whether they have forced the draws of an error model often enough
     */
    bool ForcesErrors(const RoundPool& pool, double level) const;

    /**
     * @param round the main one of an estimate
     * @param goal the index of the level that it aimed at
     * @param report gets the shares of the causes, and what was not looked at
     * @param subject what the report calls the measure
     */
    void Describe(const Round* round,
                  std::size_t goal,
                  RareEventReport& report,
                  const std::string& subject) const;

    ForcingPlan frame;       //!< All of a plan but its bands
    std::vector<Band> bands; //!< That matter
    /// By the key of each class that was drawn from: how often a run drew from it in the kind of
    /// event that did so least. Empty if that is not known.
    std::map<uint64_t, double> rarestUses;
    /// What a hit counts: 1 for a packet, but for a fluid the bytes that are offered in one event
    double hit{1};
    int64_t warmUp{0};                 //!< Ticks in which the causes that are common settle
    std::optional<Diagnostic> failure; //!< Why the screening says too little, if it does
    double events{0};                  //!< That the screening took
    std::string scope;                 //!< What it has looked at, and what not, for the report
};

} // namespace ns3::rare

#endif // RARE_CAUSES_H
