// SPDX-License-Identifier: GPL-2.0-only

#ifndef REWOUND_JOBS_H
#define REWOUND_JOBS_H

#include <functional>

namespace ns3::rare
{

/// What a worker does for each of several jobs. The functions keep their state in shared memory.
struct RewoundJobs
{
    /**
     * Do the jobs, each from the present state of the process, as if it had been forked for it. A
     * job may use rewind checkpoints, and do only what a trial under them may. SIGURG cuts it
     * short.
     */
    [[noreturn]] void Serve() const;

    std::function<void()> await;    //!< Returns when there is a job
    std::function<bool()> isWanted; //!< Whether it still is; a signal handler calls this
    std::function<void()> work;     //!< Does it
    std::function<void()> report;   //!< Tells that it is over, whole or cut short
};

} // namespace ns3::rare

#endif // REWOUND_JOBS_H
