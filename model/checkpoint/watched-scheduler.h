// SPDX-License-Identifier: GPL-2.0-only

#ifndef WATCHED_SCHEDULER_H
#define WATCHED_SCHEDULER_H

#include "ns3/map-scheduler.h"

namespace ns3::rare
{

/// ns-3's default scheduler, which also shows its events to a watcher. The run stays ordinary.
class WatchedScheduler : public MapScheduler
{
  public:
    /// Sees the events.
    class Watcher
    {
      public:
        virtual ~Watcher() = default;

        /// The key is that of an event that is being scheduled, or taken over by Install().
        virtual void OnInsert(EventKey& /* key */)
        {
        }

        /// @param next the event that is about to run. The clock is still at the one before.
        virtual void BeforeEvent(const Event& next) = 0;
    };

    /// @return the object TypeId
    static TypeId GetTypeId();

    /// @param watcher sees the simulator's events from now on; null for nobody to see them
    static void Install(Watcher* watcher);

    /// @return the one that has the simulator's events; null if another scheduler has them
    static const WatchedScheduler* Current();

    WatchedScheduler();
    ~WatchedScheduler() override;

    void Insert(const Event& event) override;
    Event RemoveNext() override;
};

/**
 * @param event any
 * @return whether it belongs to one of ns-3's own onlookers, such as a FlowMonitor or a display of
 *         progress. Those come and go without changing any other event.
 */
bool OnlyLooksOn(const std::type_info& event);

} // namespace ns3::rare

#endif // WATCHED_SCHEDULER_H
