// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/on-off-adapter.h"

#include "ns3/data-rate.h"
#include "ns3/pointer.h"

namespace ns3::rare
{

// OnOffApplication has no accessor for its timers. An explicit instantiation may name a private
// member, and a release that renames one fails to compile here.
EventId& SwitchEventOf(OnOffApplication& application);
EventId& SendEventOf(OnOffApplication& application);

/// Defines those two functions.
template <auto Switch, auto Send>
struct OnOffTimers
{
    friend EventId& SwitchEventOf(OnOffApplication& application)
    {
        return application.*Switch;
    }

    friend EventId& SendEventOf(OnOffApplication& application)
    {
        return application.*Send;
    }
};

template struct OnOffTimers<&OnOffApplication::m_startStopEvent, &OnOffApplication::m_sendEvent>;

namespace
{

/// @return the mean of a variable that is exponential, or else 0
double
ExponentialMean(const RandomVariableStream& variable)
{
    if (typeid(variable) != typeid(ExponentialRandomVariable))
    {
        return 0;
    }
    const auto& exponential = static_cast<const ExponentialRandomVariable&>(variable);
    return exponential.GetBound() == 0 ? exponential.GetMean() : 0;
}

} // namespace

OnOffAdapter::OnOffAdapter(Ptr<OnOffApplication> application)
    : m_switch(SwitchEventOf(*application)),
      m_send(SendEventOf(*application))
{
    for (const bool on : {false, true})
    {
        PointerValue time;
        application->GetAttribute(on ? "OnTime" : "OffTime", time);
        m_times[on] = time.Get<RandomVariableStream>();
        m_means[on] = ExponentialMean(*m_times[on]);
    }
    DataRateValue rate;
    application->GetAttribute("DataRate", rate);
    m_byteRate = static_cast<double>(rate.Get().GetBitRate()) / 8;
}

bool
OnOffAdapter::IsOn() const
{
    return !m_send.IsExpired();
}

double
OnOffAdapter::PresentRate() const
{
    return IsOn() ? m_byteRate : 0;
}

EventId*
OnOffAdapter::DrawAgain(double& ticks)
{
    const bool on = IsOn();
    if (m_switch.IsExpired() || m_means[on] == 0 || ExponentialMean(*m_times[on]) != m_means[on])
    {
        return nullptr;
    }
    ticks = m_times[on]->GetValue() * Seconds(1).GetDouble();
    return &m_switch;
}

} // namespace ns3::rare
