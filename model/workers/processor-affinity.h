// SPDX-License-Identifier: GPL-2.0-only

#ifndef PROCESSOR_AFFINITY_H
#define PROCESSOR_AFFINITY_H

#include <array>
#include <sched.h>

namespace ns3::rare
{

/// The processors on which a process may run. It is all inline, as the MPI library needs it too.
struct ProcessorAffinity
{
    /// @return the affinity of this process; empty if the system does not tell it
    static ProcessorAffinity Own()
    {
        ProcessorAffinity own;
        sched_getaffinity(0, sizeof(own.mask), own.mask.data());
        return own;
    }

    /// @return the number of processors
    int Count() const
    {
        return CPU_COUNT_S(sizeof(mask), mask.data());
    }

    /// A bit for each processor. One cpu_set_t holds 1,024 of them, and Linux allows 8,192.
    std::array<cpu_set_t, 8> mask{};
};

} // namespace ns3::rare

#endif // PROCESSOR_AFFINITY_H
