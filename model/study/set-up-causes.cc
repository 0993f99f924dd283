// SPDX-License-Identifier: GPL-2.0-only

#include "set-up-causes.h"

#include "rare-causes.h"

#include "ns3/number-text.h"

namespace ns3::rare
{
namespace
{

constexpr double ORDINARY = 3;   //!< The factor by which any run may count more than the mean
constexpr double IN_REACH = 0.2; //!< Set-ups with a draw, from which more time may bring enough

/// @return about what a tail adds to the value at the level of an index
double
AddedBy(const SetUpCauses::Tail& tail, std::size_t index, double value)
{
    // A run without the event may yet have made it far likelier.
    const double unseen =
        tail.fails ? 1
                   : std::min(std::max(value * std::exp(tail.jump),
                                       std::pow(value, 1 / tail.stretch) * tail.denominator),
                              1.0);
    const double amount = std::max(tail.above[index], unseen) / tail.denominator;
    return tail.chance * std::max(amount - ORDINARY * value, 0.0);
}

} // namespace

std::optional<Diagnostic>
SetUpCauses::Doubt(double level, double value, double setUps) const
{
    if (failure)
    {
        return failure;
    }
    const auto index = static_cast<std::size_t>(
        std::max<std::ptrdiff_t>(std::upper_bound(grid.begin(), grid.end(), level) - grid.begin(),
                                 1) -
        1);
    double unmet = 0;
    double most = 0;
    const Tail* worst = nullptr;
    for (const Tail& tail : tails)
    {
        const double met = tail.chance * setUps;
        const double added = met < Causes::ENOUGH_MET
                                 ? AddedBy(tail, index, value) / std::sqrt(std::max(met, 1.0))
                                 : 0;
        unmet += added;
        worst = added > most ? &tail : worst;
        most = std::max(most, added);
    }
    if (!worst || unmet <= Causes::NEGLIGIBLE * value)
    {
        return std::nullopt;
    }
    const std::string what = Text("The value may be far too low: unlikely draws of ",
                                  worst->name,
                                  " while the network is built, with a chance of ",
                                  Chance(worst->chance),
                                  " or less, ");
    if (worst->fails)
    {
        return {{Diagnostic::RARE_CAUSE,
                 what + "make the program fail, or take far longer. Give that variable a bound."}};
    }
    const bool inReach = worst->chance * setUps >= IN_REACH;
    return {{inReach ? Diagnostic::FEW_TRIALS : Diagnostic::RARE_CAUSE,
             what + "can cause the event, and too few set-ups had one. " +
                 (inReach ? "Allow more time, or make" : "Make") +
                 " that draw in an event, as with Simulator::ScheduleNow(), and stop the simulator "
                 "at a horizon. The study can then make it common."}};
}

} // namespace ns3::rare
