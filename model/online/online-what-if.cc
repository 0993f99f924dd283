// SPDX-License-Identifier: GPL-2.0-only

// The answers of OnlineAnswers about a queue other than the one that was watched.

#include "online-answers.h"

#include "ns3/estimate-making.h"
#include "ns3/number-text.h"
#include "ns3/poisson-backlog.h"
#include "ns3/rare-event-error.h"

namespace ns3::rare
{

RareEventEstimate
OnlineAnswers::LossRatio(double capacity, bool inPackets) const
{
    using Quantity = ExactCounter::Quantity;
    RareEventEstimate estimate =
        inPackets ? Exact(Quantity::PACKETS, capacity - 1) : Exact(Quantity::WORK, capacity);
    if (estimate.value && estimate.lower && estimate.upper && m_checks.rates)
    {
        const ExactCounter::Rates& rates = *m_checks.rates;
        const auto workTail = [&](double level) {
            const auto result = m_record.exact.Tail(Quantity::WORK, level, rates);
            return result ? result->tail.value : 0;
        };
        const double loss = inPackets ? PacketBufferLoss(rates.mix.Load(), *estimate.value)
                                      : ByteBufferLoss(rates.mix, capacity, workTail);
        // The loss is all but proportional to the tail, so it takes over the relative error.
        const double factor = loss / *estimate.value;
        estimate.value = loss;
        estimate.lower = *estimate.lower * factor;
        estimate.upper = std::min(*estimate.upper * factor, 1.0);
    }
    if (estimate.reason == "not-poisson")
    {
        estimate.note = "The loss at another buffer size follows from the backlog only for Poisson "
                        "traffic, and this traffic is not. The backlog's tail is a guide to it.";
    }
    DoubtTraces(estimate);
    return Labelled(estimate, "loss-ratio", capacity, inPackets ? "p" : "B");
}

RareEventEstimate
OnlineAnswers::TailWith(const PoissonMix& flow, double level) const
{
    const PoissonMix& present = m_checks.rates ? m_checks.rates->mix : m_checks.mix;
    PoissonMix total = present;
    total.streams.insert(total.streams.end(), flow.streams.begin(), flow.streams.end());
    const auto theta = total.DecayRate();
    const Finding obstacle = PoissonObstacle();

    std::optional<LogEstimate> tail;
    if (theta && m_checks.rates && !obstacle)
    {
        // Delta method on the asymptote (1 - load) / (K - 1) exp(-theta level), where K is the
        // tilted load. Only the present rates are uncertain.
        const double drift = total.Moment(1, *theta) - 1;
        const double reach = level + total.Moment(2, *theta) / drift;
        const double idle = 1 - total.Load();
        const double variance = present.Sum([&](double size) {
            const double factor = std::exp(*theta * size);
            return std::pow(((factor - 1) * reach - size * factor) / drift - size / idle, 2);
        });
        tail = LogEstimate{PoissonWorkTail(total, level), variance / m_checks.rates->time};
    }
    RareEventEstimate estimate = ProbabilityEstimate(
        "poisson-formula",
        "The Pollaczek-Khinchine formula, for the learned rates and the further flow together.",
        tail,
        m_confidence);
    Withhold(estimate, obstacle);
    if (!tail)
    {
        Withhold(estimate,
                 {{"overloaded",
                   Text("With the flow, the load would be ",
                        Percent(total.Load()),
                        " of the link. Refuse it, or raise the link rate.")}});
    }
    else if (tail->LogHalfWidth(0.95) >= 1)
    {
        Distrust(estimate,
                 {{"not-ready", "The present rates are too uncertain. Watch for longer."}});
    }
    if (tail && tail->value > 0 && estimate.lower && estimate.upper &&
        m_record.settings.backlog != Isql::WORK)
    {
        // The formula is for the work. The other backlogs lie within one packet of it.
        const double largest = total.LargestSize();
        const double more = m_record.settings.backlog == Isql::DEPARTURE ? largest : 0;
        *estimate.lower *= PoissonWorkTail(total, level + largest) / tail->value;
        estimate.upper =
            std::min(*estimate.upper * PoissonWorkTail(total, level - more) / tail->value, 1.0);
    }
    DoubtTraces(estimate);
    return Labelled(estimate, "backlog-tail", level, "B");
}

} // namespace ns3::rare
