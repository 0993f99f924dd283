// SPDX-License-Identifier: GPL-2.0-only

#include "markov-slotted-application.h"

#include "ns3/log.h"
#include "ns3/number-list.h"
#include "ns3/rare-event-error.h"
#include "ns3/string.h"

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("MarkovSlottedApplication");
NS_OBJECT_ENSURE_REGISTERED(MarkovSlottedApplication);

TypeId
MarkovSlottedApplication::GetTypeId()
{
    using Self = MarkovSlottedApplication;
    static TypeId tid =
        TypeId("ns3::MarkovSlottedApplication")
            .SetParent<MarkovChainSource>()
            .SetGroupName("RareEvent")
            .AddConstructor<Self>()
            .AddAttribute("Slot",
                          "The time between two steps of the chain.",
                          TimeValue(MilliSeconds(1)),
                          MakeTimeAccessor(&Self::m_slot),
                          MakeTimeChecker())
            .AddAttribute("Packets",
                          "The packets that each state sends in a slot, with commas between them.",
                          StringValue("0,1"),
                          MakeStringAccessor(&Self::m_packets),
                          MakeStringChecker())
            .AddAttribute("Transitions",
                          "The chances of the next state, by rows that each add up to 1.",
                          StringValue("0.9,0.1;0.1,0.9"),
                          MakeStringAccessor(&Self::m_transitions),
                          MakeStringChecker());
    return tid;
}

rare::MarkovSource
MarkovSlottedApplication::GetModel() const
{
    const std::vector<double> packets = rare::ParseNumbers("Packets", m_packets);
    for (const double count : packets)
    {
        rare::WholeNumber("Packets", count, 0, 1000000);
    }
    return rare::MarkovSource::Slotted(packets, ParseMatrix("Transitions", m_transitions));
}

void
MarkovSlottedApplication::StartSending()
{
    NS_LOG_FUNCTION(this);
    if (!m_slot.IsStrictlyPositive())
    {
        rare::Refuse("Slot is ", m_slot.GetSeconds(), " s; give a positive time");
    }
    StartChain();
    SendAfter(Time(0));
}

void
MarkovSlottedApplication::SendPacket()
{
    Move();
    for (auto left = static_cast<uint32_t>(StateRate()); left > 0; --left)
    {
        if (!Send(m_size))
        {
            return;
        }
    }
    SendAfter(m_slot);
}

rare::PendingDraw::Wait
MarkovSlottedApplication::GetWait()
{
    return {};
}

double
MarkovSlottedApplication::PresentRate() const
{
    return StateRate() * m_size / m_slot.GetSeconds();
}

double
MarkovSlottedApplication::Growth(const rare::WorkTheta& theta) const
{
    return ChainGrowth(theta.perPacket) / m_slot.GetSeconds();
}

void
MarkovSlottedApplication::Tilt(const rare::WorkTheta& theta)
{
    TiltChain(theta.perPacket);
}

} // namespace ns3
