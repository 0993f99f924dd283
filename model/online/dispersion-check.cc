// SPDX-License-Identifier: GPL-2.0-only

#include "dispersion-check.h"

#include <cmath>

namespace ns3::rare
{

std::optional<DispersionCheck::Alarm>
DispersionCheck::Check(const PoissonMix& mix) const
{
    constexpr uint64_t MIN_BLOCKS = 100;
    constexpr double ALARM_ERRORS = 3.5;

    const auto moment = [&](int power) { return mix.Moment(power) / mix.PacketRate(); };
    const double m1 = moment(1);
    const double m2 = moment(2);
    // Fourth cumulant of size - load * gap, for an exponential gap.
    const double cumulant = moment(4) - 4 * moment(3) * m1 - 3 * m2 * m2 + 12 * m2 * m1 * m1;
    const double load = mix.Load();

    std::optional<Alarm> alarm;
    double worst = ALARM_ERRORS;
    uint64_t blockPackets = 1;
    for (const Scale& scale : m_scales)
    {
        if (scale.blocks < MIN_BLOCKS)
        {
            break;
        }
        const auto blocks = static_cast<double>(scale.blocks);
        const auto length = static_cast<double>(blockPackets);
        const double squares =
            scale.bytesBytes - 2 * load * scale.bytesTime + load * load * scale.timeTime;
        const double index = std::max(squares / (blocks * length * m2), 1e-9);
        const double errors =
            std::abs(std::log(index)) / std::sqrt((2 + cumulant / (length * m2 * m2)) / blocks);
        if (errors > worst)
        {
            worst = errors;
            alarm = {blockPackets, index};
        }
        blockPackets *= FAN;
    }
    return alarm;
}

} // namespace ns3::rare
