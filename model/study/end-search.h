// SPDX-License-Identifier: GPL-2.0-only

#ifndef END_SEARCH_H
#define END_SEARCH_H

#include "model-survey.h"

namespace ns3::rare
{

/// Long ordinary runs, which look for an end and for changes that no pending event announces.
struct EndSearch
{
    /**
     * Look, for longer the more likely the program is to end by itself, and longer still while a
     * change has neither ended nor come again.
     * @param workforce runs the jobs, each for a part of the time that is left
     * @param program tells whether it was written to be studied
     * @param model a survey of its steady state
     * @param measures those that were surveyed
     * @return what was seen
     */
    static EndSearch Make(Workforce& workforce,
                          const ProgramControl& program,
                          const ModelSurvey& model,
                          const MeasureList& measures);

    bool ended;      //!< Whether the simulation came to an end
    int64_t elapsed; //!< The ticks that were simulated in the longest run
    Timers timers;   //!< Those of the runs
    Cycle cycle;     //!< In which the traffic or the backlogs repeat
    int64_t settled; //!< The ticks until a late change was over; 0 if there was none
    int64_t memory;  //!< The ticks in which a slow random change is mostly forgotten
    bool drifts;     //!< Whether a change was still under way
    bool outOfTime;  //!< Whether the time limit ended the search
    std::optional<std::string> crash; //!< How a run failed, if one did
};

} // namespace ns3::rare

#endif // END_SEARCH_H
