// SPDX-License-Identifier: GPL-2.0-only

#include "feedback-check.h"

#include "ns3/shared-memory.h"
#include "ns3/trial-walker.h"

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
Follow(TrialWalker& walker, uint64_t packets, uint64_t losses, Arrivals& seen)
{
    const SiteWatch& watch = walker.Probe().Sites().front();
    for (uint64_t events = 0; events < MOST_EVENTS &&
                              (seen.offered < packets || seen.lost < losses) && walker.Step(0, 0);
         ++events)
    {
        if (std::exchange(seen.offered, watch.offered) != watch.offered)
        {
            seen.hash = Mixed(Mixed(seen.hash, static_cast<uint64_t>(walker.Stepper().Now())),
                              watch.offeredBytes);
        }
        seen.lost = watch.offered - std::min(watch.sent + watch.Packets(), watch.offered);
    }
}

} // namespace

bool
ArrivalsIgnoreLosses(const StudyPlan& plan, uint64_t seed)
{
    // Never destroyed: the simulation's trace sources point to them until the worker exits.
    TrialWalker& walker = *new TrialWalker(plan, **new Shared<Ledger>, seed);
    auto& [small, large] = **new Shared<std::array<Arrivals, 2>>;
    const QueueSite& site = walker.Probe().Sites().front().site;
    if (site.Packets() > 0)
    {
        return false;
    }
    walker.WithCheckpoints([&, &small = small, &large = large](Checkpoints& checkpoints) {
        checkpoints.Push();
        checkpoints.Try([&] {
            for (const auto& queue : site.queues)
            {
                queue->SetMaxSize(QueueSize("1p"));
            }
            site.Resize({QueueSizeUnit::PACKETS, site.FixedRoom(QueueSizeUnit::PACKETS) + 1});
            Follow(walker, ENOUGH_PACKETS, ENOUGH_LOST, small);
        });
        checkpoints.Try([&] { Follow(walker, small.offered, 0, large); });
    });
    return small.lost >= ENOUGH_LOST && small.hash == large.hash;
}

} // namespace ns3::rare
