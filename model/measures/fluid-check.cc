// SPDX-License-Identifier: GPL-2.0-only

#include "fluid-check.h"

#include "ns3/markov-fluid-application.h"
#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"
#include "ns3/source-list.h"

namespace ns3::rare
{

std::optional<RareEventWarning>
FluidObstacle(const MeasureSpec& spec)
{
    double mean = 0;
    double peak = 0;
    for (const ListedSource& listed : ListSources())
    {
        const auto fluid = DynamicCast<MarkovFluidApplication>(listed.application);
        if (fluid && fluid->GetFluidBuffer() == spec.fluid)
        {
            const MarkovSource model = fluid->GetModel();
            mean += model.MeanRate();
            peak += model.PeakRate();
        }
    }
    const double drain = static_cast<double>(spec.fluid->GetDataRate().GetBitRate()) / 8;
    if (peak == 0)
    {
        return {{"no-traffic",
                 "No source feeds the fluid buffer. Set the attribute FluidBuffer of a "
                 "MarkovFluidApplication."}};
    }
    if (peak <= drain)
    {
        return {
            {"unreachable",
             Text("The peak rate of all sources together is ",
                  Percent(peak / drain),
                  " of the buffer's rate, so it never holds anything: the probability is zero.")}};
    }
    if (mean >= drain * (1 - 1e-9))
    {
        return {{"overloaded",
                 Text("The mean rate of the sources is ",
                      drain > 0 ? Percent(mean / drain) + " of" : "above",
                      " the buffer's rate, so it is unstable, and overflow is no rare event. Lower "
                      "the load or raise the rate.")}};
    }
    return std::nullopt;
}

} // namespace ns3::rare
