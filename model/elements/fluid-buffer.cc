// SPDX-License-Identifier: GPL-2.0-only

#include "fluid-buffer.h"

#include "ns3/log.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

#include <algorithm>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("FluidBuffer");
NS_OBJECT_ENSURE_REGISTERED(FluidBuffer);

namespace
{

/// @return the clock's resolution
double
TicksPerSecond()
{
    return static_cast<double>(Time::FromInteger(1, Time::S).GetTimeStep());
}

} // namespace

TypeId
FluidBuffer::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::FluidBuffer")
            .SetParent<Object>()
            .SetGroupName("RareEvent")
            .AddConstructor<FluidBuffer>()
            .AddAttribute(
                "DataRate",
                "The rate at which it drains.",
                DataRateValue(DataRate("1Mbps")),
                MakeDataRateAccessor(&FluidBuffer::SetDataRate, &FluidBuffer::GetDataRate),
                MakeDataRateChecker())
            .AddAttribute("Size",
                          "The most bytes that it holds; 0 sets no limit.",
                          UintegerValue(0),
                          MakeUintegerAccessor(&FluidBuffer::SetSize, &FluidBuffer::GetSize),
                          MakeUintegerChecker<uint32_t>());
    return tid;
}

FluidBuffer::~FluidBuffer()
{
    if (m_boundary.PeekEventImpl())
    {
        m_boundary.PeekEventImpl()->Cancel();
    }
}

void
FluidBuffer::ChangeInflow(DataRate before, DataRate after)
{
    NS_LOG_FUNCTION(this << before << after);

    Settle();
    m_inflow += after.GetBitRate() - before.GetBitRate();
    ScheduleBoundary();
}

void
FluidBuffer::SetDataRate(DataRate rate)
{
    Settle();
    m_rate = rate;
    ScheduleBoundary();
}

DataRate
FluidBuffer::GetDataRate() const
{
    return m_rate;
}

void
FluidBuffer::SetSize(uint32_t size)
{
    Settle();
    m_size = size;
    ScheduleBoundary();
}

uint32_t
FluidBuffer::GetSize() const
{
    return m_size;
}

double
FluidBuffer::Elapsed() const
{
    return static_cast<double>(Simulator::Now().GetTimeStep() - m_settled) / TicksPerSecond();
}

double
FluidBuffer::NetRate() const
{
    return (static_cast<double>(m_inflow) - static_cast<double>(m_rate.GetBitRate())) / 8;
}

double
FluidBuffer::GetContent() const
{
    const double content = std::max(m_content + NetRate() * Elapsed(), 0.0);
    return m_size > 0 ? std::min<double>(content, m_size) : content;
}

bool
FluidBuffer::IsBusy() const
{
    return NetRate() > 0 || GetContent() > 0;
}

double
FluidBuffer::GetOfferedBytes() const
{
    return m_offered + static_cast<double>(m_inflow) / 8 * Elapsed();
}

double
FluidBuffer::GetLostBytes() const
{
    return m_lost + (m_size > 0 ? std::max(m_content + NetRate() * Elapsed() - m_size, 0.0) : 0);
}

void
FluidBuffer::Settle()
{
    m_offered = GetOfferedBytes();
    m_lost = GetLostBytes();
    m_content = GetContent();
    m_settled = Simulator::Now().GetTimeStep();
}

void
FluidBuffer::ScheduleBoundary()
{
    if (!m_boundary.IsExpired())
    {
        Simulator::Remove(m_boundary);
    }
    const double net = NetRate();
    const double bytes = net < 0 ? m_content : net > 0 && m_size > 0 ? m_size - m_content : 0;
    // A tick late, so that the boundary has been reached in spite of rounding.
    if (const double ticks = bytes / std::abs(net) * TicksPerSecond() + 1;
        bytes > 0 && ticks < 0x1p61)
    {
        m_boundary = Simulator::Schedule(TimeStep(static_cast<uint64_t>(ticks)),
                                         &FluidBuffer::ReachBoundary,
                                         this);
    }
}

void
FluidBuffer::ReachBoundary()
{
    Settle();
    ScheduleBoundary();
}

} // namespace ns3
