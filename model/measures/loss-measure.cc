// SPDX-License-Identifier: GPL-2.0-only

#include "loss-measure.h"

#include <cstring>

namespace ns3::rare
{
namespace
{

const MeasureKind g_loss("loss-ratio",
                         {"Share of packets lost", "capacity", "share"},
                         &MeasureKind::Of<LossMeasure>,
                         "loss");
const MeasureKind g_size("buffer-size",
                         {"Smallest buffer whose loss is at most a target", "target", "size"});

} // namespace

void
LossMeasure::Probe::OnArrival(std::size_t /* hop */, const QueuePacket& packet, bool accepted)
{
    if (accepted && InFlow(packet))
    {
        m_recorder.Sample(0, 1);
    }
}

void
LossMeasure::Probe::OnDrop(std::size_t /* hop */,
                           const QueuePacket& packet,
                           const char* reason,
                           bool queued)
{
    if (InFlow(packet))
    {
        m_recorder.Sample(IsLoss(packet, reason) ? 1 : 0, queued ? 0 : 1);
    }
}

bool
LossMeasure::Probe::IsLoss(const QueuePacket& packet, const char* reason) const
{
    return std::strstr(reason, static_cast<const LossMeasure&>(m_measure).reason.c_str()) &&
           InFlow(packet);
}

MeasureTraits
LossMeasure::Traits() const
{
    MeasureTraits traits;
    traits.countsDrops = true;
    return traits;
}

bool
LossMeasure::Refine(Refinement refinement, const std::string& text)
{
    reason = refinement == REASON ? text : reason;
    return refinement == REASON || refinement == FLOW;
}

Measure::Identity
LossMeasure::Identify() const
{
    return {reason};
}

std::string
LossMeasure::Qualifier() const
{
    return reason.empty() ? "" : ", " + reason;
}

} // namespace ns3::rare
