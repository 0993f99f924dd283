// SPDX-License-Identifier: GPL-2.0-only

#include "ns3-internals.h"

#include "private-member.h"

#include "ns3/arp-cache.h"
#include "ns3/names.h"
#include "ns3/queue-disc.h"
#include "ns3/simple-net-device.h"

#include <dlfcn.h>
#include <link.h>
#include <map>
#include <utility>

namespace ns3::rare
{

template struct NameMember<struct ArpEntries, &ArpCache::m_arpCache>;
template struct NameMember<struct ArpLastSeen, &ArpCache::Entry::m_lastSeen>;
template struct NameMember<struct TimeClearMarked, &Time::ClearMarkedTimes>;
template struct NameMember<struct StreamRng, &RandomVariableStream::m_rng>;
template struct NameMember<struct OnOffSwitchEvent, &OnOffApplication::m_startStopEvent>;
template struct NameMember<struct OnOffSendEvent, &OnOffApplication::m_sendEvent>;
template struct NameMember<struct OnOffOnTime, &OnOffApplication::m_onTime>;
template struct NameMember<struct OnOffOffTime, &OnOffApplication::m_offTime>;
template struct NameMember<struct SimpleFinishEvent, &SimpleNetDevice::FinishTransmissionEvent>;
template struct NameMember<struct DiscRequeued, &QueueDisc::m_requeued>;
template struct NameMember<struct DiscPeeked, &QueueDisc::m_peeked>;
template struct NameMember<struct DiscSizePolicy, &QueueDisc::m_sizePolicy>;

namespace
{

/// The layout of ns-3's NamesPriv, which no header declares.
struct NameTable
{
    const void* virtualTable;                    //!< Of the singleton
    const void* parent;                          //!< Of the root; null
    std::string name;                            //!< Of the root; "Names"
    Ptr<Object> object;                          //!< Of the root; null
    std::map<std::string, const void*> children; //!< Of the root
    std::map<Ptr<Object>, const void*> nodes;    //!< Of all named objects
};

} // namespace

const EventId&
FinishEventOf(const SimpleNetDevice& device)
{
    return MemberOf<SimpleFinishEvent>(device);
}

const QueueDiscItem*
RequeuedBy(const QueueDisc& disc)
{
    return MemberOf<DiscPeeked>(disc) ? nullptr : PeekPointer(MemberOf<DiscRequeued>(disc));
}

const QueueDiscItem*
PeekedBy(const QueueDisc& disc)
{
    return MemberOf<DiscPeeked>(disc) ? PeekPointer(MemberOf<DiscRequeued>(disc)) : nullptr;
}

bool
HasJointLimit(const QueueDisc& disc)
{
    return MemberOf<DiscSizePolicy>(disc) == QueueDiscSizePolicy::MULTIPLE_QUEUES;
}

std::optional<Time>
OldestEntryOf(ArpCache& cache)
{
    std::optional<Time> oldest;
    for (const auto& [address, entry] : MemberOf<ArpEntries>(cache))
    {
        if (const Time& seen = MemberOf<ArpLastSeen>(*entry); entry->IsAlive())
        {
            oldest = std::min(oldest.value_or(seen), seen);
        }
    }
    return oldest;
}

std::vector<Ptr<Object>>
NamedObjects()
{
    // Names can look a name up but not list them. Its first use constructs the table.
    Names::FindName(nullptr);
    const void* address = dlsym(RTLD_DEFAULT, "_ZZN3ns39SingletonINS_9NamesPrivEE3GetEvE6object");
    const auto* table = static_cast<const NameTable*>(address);
    Dl_info library;
    void* symbol = nullptr;
    std::vector<Ptr<Object>> objects;
    if (table && dladdr1(address, &library, &symbol, RTLD_DL_SYMENT) != 0 && symbol &&
        static_cast<const ElfW(Sym)*>(symbol)->st_size == sizeof(NameTable) && !table->parent &&
        table->name == "Names")
    {
        for (const auto& node : table->nodes)
        {
            objects.push_back(node.first);
        }
    }
    return objects;
}

void
FixTimeResolution()
{
    PointerTo(MemberName<TimeClearMarked>())();
}

RngStream&
GeneratorOf(RandomVariableStream& stream)
{
    return *MemberOf<StreamRng>(stream);
}

RngStream*
RelocateGenerator(RandomVariableStream& stream)
{
    return std::exchange(MemberOf<StreamRng>(stream), new RngStream(GeneratorOf(stream)));
}

EventId&
SwitchEventOf(OnOffApplication& application)
{
    return MemberOf<OnOffSwitchEvent>(application);
}

EventId&
SendEventOf(OnOffApplication& application)
{
    return MemberOf<OnOffSendEvent>(application);
}

Ptr<RandomVariableStream>
OnTimeOf(OnOffApplication& application)
{
    return MemberOf<OnOffOnTime>(application);
}

Ptr<RandomVariableStream>
OffTimeOf(OnOffApplication& application)
{
    return MemberOf<OnOffOffTime>(application);
}

} // namespace ns3::rare
