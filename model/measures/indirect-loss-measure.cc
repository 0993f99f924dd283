// SPDX-License-Identifier: GPL-2.0-only

#include "loss-measure.h"

#include "ns3/estimate-making.h"
#include "ns3/rare-event-error.h"

namespace ns3::rare
{

namespace
{

/// For the indirect estimator: the idle share of the service, and offered over sent packets.
class IdleProbe : public MeasureProbe
{
  public:
    using MeasureProbe::MeasureProbe;

  private:
    bool Update(int64_t now, double seconds) override
    {
        const QueueWatch& watch = m_queues[0];
        const auto offered =
            static_cast<double>(watch.offered - std::exchange(m_offered, watch.offered));
        const auto sent = static_cast<double>(watch.sent - std::exchange(m_sent, watch.sent));
        double idle = m_busy ? 0 : seconds;
        if (const auto& slots = watch.queue->slots)
        {
            const int64_t slot = now / slots->length.GetTimeStep();
            const int64_t room = (slot - std::exchange(m_slot, slot)) * slots->cells;
            idle = std::max(static_cast<double>(room) - sent, 0.0) * watch.queue->SecondsPerCell();
        }
        m_busy = IsBusy();
        m_recorder.Add(0, 0, 0, offered);
        m_recorder.AddAt(0, idle, seconds);
        m_recorder.AddAt(1, offered, sent);
        return true;
    }

    uint64_t m_offered{0}; //!< Packets offered up to the latest event
    uint64_t m_sent{0};    //!< Packets sent up to then
    int64_t m_slot{0};     //!< The number of its slot
    bool m_busy{false};    //!< Whether the queue holds a packet since then
};

/// What an overloaded queue cannot serve is lost: loss = 1 - (1 - idle) / load (Srikant and Whitt;
/// L'Ecuyer and Champoux, eq. 11).
class IndirectLossMeasure : public MeasureOf<IndirectLossMeasure, LossMeasure>
{
  public:
    using Probe = IdleProbe;

    MeasureTraits Traits() const override
    {
        MeasureTraits traits;
        traits.byPoint = traits.isCount = traits.everyEvent = true;
        traits.steadyStateOnly = traits.countedOnly = true;
        return traits;
    }

    bool Refine(Refinement /* refinement */, const std::string& /* text */) override
    {
        return false;
    }

    Identity Identify() const override
    {
        Identity identity;
        identity.offeredLoad = offeredLoad;
        return identity;
    }

    std::vector<double> Grid(const std::vector<double>& /* rowLevels */) const override
    {
        return {0, 1};
    }

    std::size_t Goal(const std::vector<double>& /* grid */) const override
    {
        return 0;
    }

    RareEventEstimate Estimate(double /* level */,
                               const EstimateAt& at,
                               double warmUp) const override
    {
        const RareEventEstimate idle = at(0);
        RareEventEstimate loss = at(1);
        if (!loss.value)
        {
            return loss;
        }
        // A few idle periods, each of some dozen gaps, may have gone unseen.
        const double share = idle.value.value_or(0);
        const double least = idle.trusted ? idle.lower.value_or(0) : 0;
        const double most =
            idle.trusted ? idle.upper.value_or(1)
                         : std::min(3 * share + 0.03 * warmUp /
                                                    idle.sums.value_or(RareEventSums()).denominator,
                                    1.0);

        const double load = offeredLoad;
        const double seen = *loss.value * (1 - share);
        const double error =
            *loss.value - loss.lower.value_or(0) + *loss.value * (most - least) / 2;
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
            loss.note =
                "What the queue cannot serve is lost, so the loss follows from the given load "
                "and the time that the server is idle. It is the lost share of the work.";
        }
        if (!asGiven)
        {
            Distrust(
                loss,
                Diagnostic{
                    Diagnostic::WRONG_RATES,
                    Text("The load was given as ",
                         load,
                         " but is about ",
                         seen,
                         ". Give the offered work for each second of service, with all headers.")});
        }
        return loss;
    }

    double offeredLoad{0}; //!< The work that is offered for each second of service
};

} // namespace

std::shared_ptr<Measure>
LossMeasure::Indirect(double offeredLoad) const
{
    const auto measure = As<IndirectLossMeasure>();
    measure->offeredLoad = offeredLoad;
    return measure;
}

} // namespace ns3::rare
