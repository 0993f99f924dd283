// SPDX-License-Identifier: GPL-2.0-only

#include "wifi-internals.h"

#include "private-member.h"

#include "ns3/wifi-mac-queue-scheduler.h"
#include "ns3/wifi-remote-station-manager.h"

#include <cstring>
#include <unordered_map>

namespace ns3::rare
{

template struct NameMember<struct WifiContainer,
                           &Queue<WifiMpdu, WifiMacQueueContainer>::m_packets>;
template struct NameMember<struct WifiLists, &WifiMacQueueContainer::m_queues>;
#if RARE_EVENT_NS3_MINOR < 44
template struct NameMember<struct ShortLimit, &WifiRemoteStationManager::m_maxSsrc>;
template struct NameMember<struct LongLimit, &WifiRemoteStationManager::m_maxSlrc>;
template struct NameMember<struct LongFrom, &WifiRemoteStationManager::m_rtsCtsThreshold>;
#endif

namespace
{

/// @return the hooks of each queue; never destroyed, as a queue may outlive static objects
std::unordered_map<const WifiMacQueue*, EnqueueHooks>&
Hooks()
{
    static auto* hooks = new std::unordered_map<const WifiMacQueue*, EnqueueHooks>;
    return *hooks;
}

/// A queue with hooks. It must have no data of its own.
class HookedQueue : public WifiMacQueue
{
  public:
    ~HookedQueue() override
    {
        Hooks().erase(this);
    }

    bool Enqueue(Ptr<WifiMpdu> item) override
    {
        const EnqueueHooks& hooks = Hooks().at(this);
        hooks.before(*item);
        const bool accepted = WifiMacQueue::Enqueue(item);
        hooks.after(*item, accepted);
        return accepted;
    }
};

} // namespace

void
HookEnqueue(WifiMacQueue& queue, EnqueueHooks hooks)
{
    static_assert(sizeof(HookedQueue) == sizeof(WifiMacQueue));
    NS_ASSERT(typeid(queue) == typeid(WifiMacQueue));
    Hooks()[&queue] = std::move(hooks);
    // In the Itanium ABI, which GCC and Clang follow, an object's first word names its class.
    const HookedQueue model;
    std::memcpy(static_cast<void*>(&queue), static_cast<const void*>(&model), sizeof(void*));
}

std::vector<Ptr<const WifiMpdu>>
FramesIn(const WifiMacQueue& queue)
{
    std::vector<Ptr<const WifiMpdu>> frames;
    for (const auto& [receiver, list] : MemberOf<WifiLists>(MemberOf<WifiContainer>(queue)))
    {
        for (const WifiMacQueueElem& element : list)
        {
            frames.emplace_back(element.mpdu);
        }
    }
    return frames;
}

uint32_t
RetryLimitOf(const WifiMac& mac)
{
#if RARE_EVENT_NS3_MINOR >= 44
    return mac.GetFrameRetryLimit();
#else
    constexpr uint32_t LONGEST_MPDU = 11454;
    const WifiRemoteStationManager& manager = *mac.GetWifiRemoteStationManager();
    return std::max(MemberOf<ShortLimit>(manager),
                    MemberOf<LongFrom>(manager) < LONGEST_MPDU ? MemberOf<LongLimit>(manager) : 1);
#endif
}

} // namespace ns3::rare
