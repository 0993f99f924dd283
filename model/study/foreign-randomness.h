// SPDX-License-Identifier: GPL-2.0-only

#ifndef FOREIGN_RANDOMNESS_H
#define FOREIGN_RANDOMNESS_H

#include "model-survey.h"

namespace ns3::rare
{

/**
 * Two short ordinary runs, which look for randomness that a study cannot reseed. All trials would
 * share its numbers, and their narrow interval would be that of one seed.
 *
 * The C library's generators and the Mersenne twisters are seen to be drawn from, however seldom
 * their draws matter. Any other generator, or a file, shows in a sender whose times or sizes are
 * irregular, and yet the same in both runs.
 */
struct ForeignRandomness
{
    /**
     * @param workforce runs the jobs
     * @param measures whose queues are watched, beside all that the network has
     * @param model the survey, which tells how long they must be
     * @param seed of the jobs
     * @return what was seen; nothing if the study was stopped first
     */
    static std::optional<ForeignRandomness> Find(Workforce& workforce,
                                                 const MeasureList& measures,
                                                 const ModelSurvey& model,
                                                 uint64_t seed);

    /// @param model its measures get the verdict, unless they have one
    void Tell(ModelSurvey& model) const;

    std::optional<Diagnostic> verdict; //!< If such randomness acts while the simulation runs
    std::string remark; //!< For the summary, if the program only has such a generator
};

} // namespace ns3::rare

#endif // FOREIGN_RANDOMNESS_H
