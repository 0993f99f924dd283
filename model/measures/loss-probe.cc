// SPDX-License-Identifier: GPL-2.0-only

#include "measure-probe.h"

#include <cstring>

namespace ns3::rare
{
namespace
{

/// Dropped packets over offered packets.
class LossProbe : public MeasureProbe
{
  public:
    using MeasureProbe::MeasureProbe;

    void OnArrival(std::size_t /* hop */, const SitePacket& packet, bool accepted) override
    {
        if (accepted && InFlow(packet))
        {
            m_recorder.Sample(0, 1);
        }
    }

    void OnDrop(std::size_t /* hop */,
                const SitePacket& packet,
                const char* reason,
                bool queued) override
    {
        if (InFlow(packet))
        {
            m_recorder.Sample(std::strstr(reason, m_spec.reason.c_str()) ? 1 : 0, queued ? 0 : 1);
        }
    }
};

} // namespace

std::unique_ptr<MeasureProbe>
MakeLossProbe(const MeasureProbe::Setup& setup)
{
    return std::make_unique<LossProbe>(setup);
}

} // namespace ns3::rare
