// SPDX-License-Identifier: GPL-2.0-only

#include "ns3-internals.h"

#include "private-member.h"

#include "ns3/arp-cache.h"
#include "ns3/names.h"
#include "ns3/queue-disc.h"
#include "ns3/simple-net-device.h"

#include <array>
#include <dlfcn.h>
#include <link.h>
#include <map>
#include <utility>

namespace ns3::rare
{

struct ArpEntries;  //!< Names the entries of an ARP cache
struct ArpLastSeen; //!< Names the time at which an entry was last confirmed
template struct NameMember<ArpEntries, &ArpCache::m_arpCache>;
template struct NameMember<ArpLastSeen, &ArpCache::Entry::m_lastSeen>;

void ClearTimes();
RngStream* RandomVariableStream::*GeneratorMember();
std::array<EventId OnOffApplication::*, 2> TimerMembers();
std::array<Ptr<RandomVariableStream> OnOffApplication::*, 2> PeriodMembers();

/// Defines those four functions, for this file alone.
template <auto Clear, auto Generator, auto Switch, auto Send, auto OnTime, auto OffTime>
struct PrivateMembers
{
    friend void ClearTimes()
    {
        Clear();
    }

    friend RngStream* RandomVariableStream::*GeneratorMember()
    {
        return Generator;
    }

    friend std::array<EventId OnOffApplication::*, 2> TimerMembers()
    {
        return {Switch, Send};
    }

    friend std::array<Ptr<RandomVariableStream> OnOffApplication::*, 2> PeriodMembers()
    {
        return {OnTime, OffTime};
    }
};

template struct PrivateMembers<&Time::ClearMarkedTimes,
                               &RandomVariableStream::m_rng,
                               &OnOffApplication::m_startStopEvent,
                               &OnOffApplication::m_sendEvent,
                               &OnOffApplication::m_onTime,
                               &OnOffApplication::m_offTime>;

EventId SimpleNetDevice::*FinishMember();
Ptr<QueueDiscItem> QueueDisc::*RequeuedMember();
bool QueueDisc::*PeekedMember();
QueueDiscSizePolicy QueueDisc::*PolicyMember();

/// Defines those four functions, for this file alone.
template <auto Finish, auto Requeued, auto Peeked, auto Policy>
struct PrivateQueueMembers
{
    friend EventId SimpleNetDevice::*FinishMember()
    {
        return Finish;
    }

    friend Ptr<QueueDiscItem> QueueDisc::*RequeuedMember()
    {
        return Requeued;
    }

    friend bool QueueDisc::*PeekedMember()
    {
        return Peeked;
    }

    friend QueueDiscSizePolicy QueueDisc::*PolicyMember()
    {
        return Policy;
    }
};

template struct PrivateQueueMembers<&SimpleNetDevice::FinishTransmissionEvent,
                                    &QueueDisc::m_requeued,
                                    &QueueDisc::m_peeked,
                                    &QueueDisc::m_sizePolicy>;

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
    return device.*FinishMember();
}

const QueueDiscItem*
RequeuedBy(const QueueDisc& disc)
{
    return disc.*PeekedMember() ? nullptr : PeekPointer(disc.*RequeuedMember());
}

const QueueDiscItem*
PeekedBy(const QueueDisc& disc)
{
    return disc.*PeekedMember() ? PeekPointer(disc.*RequeuedMember()) : nullptr;
}

bool
HasJointLimit(const QueueDisc& disc)
{
    return disc.*PolicyMember() == QueueDiscSizePolicy::MULTIPLE_QUEUES;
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
    ClearTimes();
}

RngStream&
GeneratorOf(RandomVariableStream& stream)
{
    return *(stream.*GeneratorMember());
}

RngStream*
RelocateGenerator(RandomVariableStream& stream)
{
    return std::exchange(stream.*GeneratorMember(), new RngStream(GeneratorOf(stream)));
}

EventId&
SwitchEventOf(OnOffApplication& application)
{
    return application.*TimerMembers()[0];
}

EventId&
SendEventOf(OnOffApplication& application)
{
    return application.*TimerMembers()[1];
}

Ptr<RandomVariableStream>
OnTimeOf(OnOffApplication& application)
{
    return application.*PeriodMembers()[0];
}

Ptr<RandomVariableStream>
OffTimeOf(OnOffApplication& application)
{
    return application.*PeriodMembers()[1];
}

} // namespace ns3::rare
