// SPDX-License-Identifier: GPL-2.0-only

#ifndef SET_UP_CAUSES_H
#define SET_UP_CAUSES_H

#include "model-survey.h"

namespace ns3::rare
{

/// The unlikely draws of a set-up that may cause the event of one measure. No method forces them.
struct SetUpCauses
{
    /// A tail of a draw, and what one run has shown of it.
    struct Tail
    {
        std::string name;          //!< Of the variable
        double chance;             //!< Of a set-up with such a draw, at most
        bool fails;                //!< Whether the program then crashes, or takes far longer
        std::vector<double> above; //!< What the run counted above each level of the grid
        double denominator;        //!< Of a run
        double jump;    //!< The rarity of its highest state in ordinary runs, or -infinity
        double stretch; //!< The factor by which it has drawn out the tail of the progress
    };

    /**
     * Build networks with unlikely draws, and watch a run of each.
     * @param model the survey, of fresh set-ups
     * @param plans of the measures
     * @param block see ScreenRun
     * @param isCounted whether the survey has met the event of each
     * @param runner of the survey, which this charges
     * @param seed of the looks
     * @return the causes of each plan
     */
    static std::vector<SetUpCauses> Find(const ModelSurvey& model,
                                         const std::vector<TrialPlan>& plans,
                                         int64_t block,
                                         bool isCounted,
                                         StudyRunner& runner,
                                         uint64_t seed);

    /**
     * @param level of a row
     * @param value there
     * @param setUps that it rests on
     * @return the doubt about it, if those have too seldom had a draw that may add to it
     */
    std::optional<Diagnostic> Doubt(double level, double value, double setUps) const;

    std::vector<double> grid;          //!< The levels that the runs have counted
    std::vector<Tail> tails;           //!< That had an effect
    std::optional<Diagnostic> failure; //!< Why the looking was cut short, if it was
    std::string scope;                 //!< What was tried, and what not, for the report
};

} // namespace ns3::rare

#endif // SET_UP_CAUSES_H
