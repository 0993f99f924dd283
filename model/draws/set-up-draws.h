// SPDX-License-Identifier: GPL-2.0-only

#ifndef SET_UP_DRAWS_H
#define SET_UP_DRAWS_H

#include "draw-watch.h"

namespace ns3::rare
{

/// The random numbers with which a worker builds a network. It is trivially copyable.
struct SetUpDraws
{
    /// Give them to the streams. Call it just before the network is built.
    void Begin() const;

    /// @return what has watched this process's set-up, as if that were one event; there must be one
    static DrawWatch& Watch();

    uint64_t seed{0};                      //!< See PinRun()
    bool watched{false};                   //!< Whether there is to be a Watch()
    std::optional<DrawWatch::Order> order; //!< The draw that it forces
    double cpuSeconds{
        0}; //!< If positive, the process ends after so many: a draw may build for ever
};

} // namespace ns3::rare

#endif // SET_UP_DRAWS_H
