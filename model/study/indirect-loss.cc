// SPDX-License-Identifier: GPL-2.0-only

#include "indirect-loss.h"

#include "ns3/estimate-making.h"
#include "ns3/rare-event-error.h"

namespace ns3::rare
{

RareEventEstimate
IndirectLoss(const StudyPlan& plan, const StudyResults& results)
{
    const RareEventEstimate idle = results.At(0);
    RareEventEstimate loss = results.At(1);
    if (!loss.value)
    {
        return loss;
    }
    // A few idle periods, each of some dozen gaps, may have gone unseen.
    const double share = idle.value.value_or(0);
    const double least = idle.trusted ? idle.lower.value_or(0) : 0;
    const double most =
        idle.trusted
            ? idle.upper.value_or(1)
            : std::min(3 * share + 0.03 * SecondsOf(plan.warmUp) / results.Total().bases[0], 1.0);

    const double load = plan.measure->offeredLoad;
    const double seen = *loss.value * (1 - share);
    const double error = *loss.value - loss.lower.value_or(0) + *loss.value * (most - least) / 2;
    const bool asGiven = std::abs(seen - load) <= 2.5 * error + 1e-9;
    const auto lossAt = [load](double idleShare) { return 1 - (1 - idleShare) / load; };
    loss.value = lossAt(share);
    loss.lower = lossAt(least);
    loss.upper = lossAt(most);
    loss.bootstrap.reset();
    loss.sums.reset();
    loss.estimator = "indirect";
    if (loss.trusted)
    {
        loss.note = "What the queue cannot serve is lost, so the loss follows from the given load "
                    "and the time that the server is idle. It is the lost share of the work.";
    }
    if (!asGiven)
    {
        Distrust(loss,
                 {{"wrong-rates",
                   Text("The load was given as ",
                        load,
                        " but is about ",
                        seen,
                        ". Give the offered work for each second of service, with all headers.")}});
    }
    return loss;
}

} // namespace ns3::rare
