// SPDX-License-Identifier: GPL-2.0-only

#include "measure-probe.h"

#include "ns3/rare-event-error.h"
#include "ns3/uinteger.h"

namespace ns3::rare
{

MeasureProbe::MeasureProbe(const Setup& setup)
    : m_spec(setup.spec),
      m_recorder(setup.recorder),
      m_inBytes(m_spec.unit == "B")
{
    for (const Ptr<Object>& queue : m_spec.queues)
    {
        m_sites.emplace_back(QueueSite::Of(queue), m_sites.size(), *this);
        if (m_sites.back().site.policer && (m_inBytes || m_spec.kind == MeasureSpec::DELAY))
        {
            Refuse("a leaky bucket counts packets and delays none; measure its ",
                   m_spec.name,
                   " in packets, or name the device behind it");
        }
    }
}

void
MeasureProbe::BeginRun()
{
}

bool
MeasureProbe::AfterEvent(int64_t now, double seconds)
{
    for (SiteWatch& site : m_sites)
    {
        site.Settle();
    }
    return Update(now, seconds);
}

bool
MeasureProbe::Update(int64_t /* now */, double /* seconds */)
{
    return true;
}

double
MeasureProbe::Progress() const
{
    return Backlog();
}

Lead
MeasureProbe::LeadAt(double /* secondsPerByte */) const
{
    return {static_cast<float>(Progress()), 0};
}

double
MeasureProbe::RunBranch(std::size_t /* point */,
                        EventStepper& /* stepper */,
                        double /* stride */,
                        SplitMix& /* random */)
{
    return 0;
}

const std::deque<SiteWatch>&
MeasureProbe::Sites() const
{
    return m_sites;
}

double
MeasureProbe::Backlog() const
{
    double backlog = 0;
    for (const SiteWatch& site : m_sites)
    {
        backlog += m_inBytes ? site.Bytes() : site.Packets();
    }
    return backlog;
}

bool
MeasureProbe::IsBusy() const
{
    return Backlog() > 0;
}

bool
MeasureProbe::InFlow(const SitePacket& packet) const
{
    return !m_spec.flow || m_spec.flow(packet.Parse());
}

std::unique_ptr<MeasureProbe>
MakeProbe(const MeasureProbe::Setup& setup)
{
    if (const auto& size = setup.spec.buffer; size && setup.spec.fluid)
    {
        setup.spec.fluid->SetAttribute("Size", UintegerValue(size->GetValue()));
    }
    else if (size && !QueueSite::Of(setup.spec.queues[0]).Resize(*size))
    {
        Refuse("the queue holds more than ",
               *size,
               " already; study it before the simulation runs");
    }
    if (setup.spec.fluid)
    {
        return MakeFluidProbe(setup);
    }
    switch (setup.spec.curve)
    {
    case MeasureSpec::BRANCHED:
        return MakeBranchingProbe(setup);
    case MeasureSpec::REWEIGHTED:
        return MakeReweightingProbe(setup);
    case MeasureSpec::INDIRECT:
        return MakeIdleProbe(setup);
    default:
        break;
    }
    switch (setup.spec.kind)
    {
    case MeasureSpec::LOSS:
        return MakeLossProbe(setup);
    case MeasureSpec::BACKLOG:
        return MakeBacklogProbe(setup);
    case MeasureSpec::CYCLE:
        return MakeCycleProbe(setup);
    case MeasureSpec::DELAY:
        return MakeDelayProbe(setup);
    case MeasureSpec::BURST:
        return MakeBurstProbe(setup);
    default:
        return MakeEventProbe(setup);
    }
}

} // namespace ns3::rare
