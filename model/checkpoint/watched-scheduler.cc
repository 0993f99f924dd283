// SPDX-License-Identifier: GPL-2.0-only

#include "watched-scheduler.h"

#include "ns3/object-factory.h"
#include "ns3/simulator.h"

#include <cstring>

namespace ns3::rare
{
namespace
{

WatchedScheduler::Watcher* g_watcher = nullptr; //!< See WatchedScheduler::Install()
const WatchedScheduler* g_current = nullptr;    //!< See WatchedScheduler::Current()

} // namespace

TypeId
WatchedScheduler::GetTypeId()
{
    static TypeId tid = TypeId("ns3::rare::WatchedScheduler")
                            .SetParent<MapScheduler>()
                            .SetGroupName("RareEvent")
                            .HideFromDocumentation()
                            .AddConstructor<WatchedScheduler>();
    return tid;
}

WatchedScheduler::WatchedScheduler()
{
    g_current = this;
}

WatchedScheduler::~WatchedScheduler()
{
    g_current = g_current == this ? nullptr : g_current;
}

const WatchedScheduler*
WatchedScheduler::Current()
{
    return g_current;
}

void
WatchedScheduler::Install(Watcher* watcher)
{
    g_watcher = watcher;
    if (watcher)
    {
        ObjectFactory factory;
        factory.SetTypeId(GetTypeId());
        Simulator::SetScheduler(factory);
    }
}

void
WatchedScheduler::Insert(const Event& event)
{
    Event own = event;
    if (g_watcher)
    {
        g_watcher->OnInsert(own.key);
    }
    MapScheduler::Insert(own);
}

Scheduler::Event
WatchedScheduler::RemoveNext()
{
    if (g_watcher)
    {
        g_watcher->BeforeEvent(PeekNext());
    }
    return MapScheduler::RemoveNext();
}

bool
OnlyLooksOn(const std::type_info& event)
{
    const char* name = event.name();
    return std::strstr(name, "ShowProgress") || std::strstr(name, "11FlowMonitor") ||
           std::strstr(name, "18AnimationInterface");
}

} // namespace ns3::rare
