// SPDX-License-Identifier: GPL-2.0-only

#ifndef CALLERS_SURROUNDINGS_H
#define CALLERS_SURROUNDINGS_H

#include "ns3/rank-link.h"

namespace ns3::rare
{

/**
 * What the caller has around it, for as long as a study lasts. Threads and shared memory that MPI
 * brings are told apart from the program's own.
 */
struct CallersSurroundings
{
    /// @param mpi whether to connect to the other ranks, if there are any
    explicit CallersSurroundings(bool mpi);

    CallersSurroundings(const CallersSurroundings&) = delete;
    CallersSurroundings& operator=(const CallersSurroundings&) = delete;

    /// Gives the program back what the study has read from its pipes.
    ~CallersSurroundings();

    RankLink* link{nullptr};  //!< To the other ranks; null if there are none
    std::size_t threads{0};   //!< Of the program, beside the one that calls the study
    bool sharesMemory{false}; //!< Whether it has memory or a mapped file that others may write to
    bool unwatched{false};    //!< Whether it has a pipe or a socket that trials would find empty
    bool readNothing{false};  //!< Whether it has tried to read standard input, which is /dev/null
};

} // namespace ns3::rare

#endif // CALLERS_SURROUNDINGS_H
