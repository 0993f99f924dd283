// SPDX-License-Identifier: GPL-2.0-only

#ifndef END_SEARCH_H
#define END_SEARCH_H

#include "study-runner.h"

namespace ns3::rare
{

/// One long ordinary run, which looks for an end that no pending event announces.
struct EndSearch
{
    /**
     * Look, for longer the more likely the program is to end by itself.
     * @param workforce runs the job, for at most a third of the time that is left
     * @param program tells whether it was written to be studied
     * @return what was seen
     */
    static EndSearch Make(Workforce& workforce, const ProgramControl& program);

    bool ended;      //!< Whether the simulation came to an end
    int64_t elapsed; //!< The ticks that were simulated
};

} // namespace ns3::rare

#endif // END_SEARCH_H
