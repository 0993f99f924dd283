// SPDX-License-Identifier: GPL-2.0-only

#include "feedback-check.h"

#include "ns3/shared-memory.h"
#include "ns3/trajectory.h"

namespace ns3::rare
{

namespace
{

constexpr uint64_t ENOUGH_PACKETS = 3000; //!< Many round trips of a transport protocol
constexpr uint64_t ENOUGH_LOST = 20;      //!< For a sender to notice
constexpr uint64_t MOST_EVENTS = 1000000; //!< Before giving up

/// What one run saw.
struct Arrivals
{
    uint64_t hash;    //!< Of their times and sizes
    uint64_t offered; //!< Their number
    uint64_t lost;    //!< Those that were dropped
};

/// Follow the arrivals until there are enough of them, and of losses.
void
Follow(Trajectory& trajectory, uint64_t packets, uint64_t losses, Arrivals& seen)
{
    const QueueWatch& watch = trajectory.Probe().Queues().front();
    for (uint64_t events = 0; events < MOST_EVENTS &&
                              (seen.offered < packets || seen.lost < losses) && trajectory.Step(0);
         ++events)
    {
        if (std::exchange(seen.offered, watch.offered) != watch.offered)
        {
            seen.hash = Mixed(Mixed(seen.hash, static_cast<uint64_t>(trajectory.Stepper().Now())),
                              watch.offeredBytes);
        }
        seen.lost = watch.offered - std::min(watch.sent + watch.Packets(), watch.offered);
    }
}

} // namespace

void
FeedbackCheck::Work(const Job& job, bool* ignored)
{
    job.Adapt(plan);
    Trajectory& trajectory = *new Trajectory(plan, **new Shared<Replication>, job.seed);
    auto& [small, large] = **new Shared<std::array<Arrivals, 2>>;
    const QueueAdapter& queue = *plan.measure->queues[0];
    if (queue.Packets() > 0)
    {
        return;
    }
    trajectory.WithCheckpoints([&, &small = small, &large = large](Checkpoints& checkpoints) {
        checkpoints.Push();
        checkpoints.Try([&] {
            queue.Shrink();
            Follow(trajectory, ENOUGH_PACKETS, ENOUGH_LOST, small);
        });
        checkpoints.Try([&] { Follow(trajectory, small.offered, 0, large); });
    });
    *ignored = small.lost >= ENOUGH_LOST && small.hash == large.hash;
}

} // namespace ns3::rare
