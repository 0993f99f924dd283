// SPDX-License-Identifier: GPL-2.0-only

#include "ns3-internals.h"

#include <array>

namespace ns3::rare
{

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
