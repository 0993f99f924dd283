// SPDX-License-Identifier: GPL-2.0-only

#include "loss-measure.h"

#include "ns3/event-stepper.h"

namespace ns3::rare
{

namespace
{

/**
 * The loss at several buffer sizes, of a drop-tail queue whose arrivals ignore its losses. The
 * simulation has room for everything. Until a busy cycle first nears a size, a buffer of that size
 * does the same; from there a branch counts what it loses (L'Ecuyer and Champoux, section 6).
 */
class BranchingProbe : public MeasureProbe
{
  public:
    explicit BranchingProbe(const Setup& setup)
        : MeasureProbe(setup),
          m_secondsPerByte(setup.secondsPerByte)
    {
    }

    void OnArrival(std::size_t /* hop */, const QueuePacket& packet, bool /* accepted */) override
    {
        if (m_inBranch)
        {
            return;
        }
        m_recorder.Add(0, 0, 0, InFlow(packet) ? 1 : 0);
        if (m_parted < m_measure.levels.size() && Backlog() > m_measure.levels[m_parted])
        {
            m_recorder.Overshoot(Backlog() - m_backlog);
        }
    }

    void OnDrop(std::size_t /* hop */,
                const QueuePacket& packet,
                const char* /* reason */,
                bool /* queued */) override
    {
        m_lost += InFlow(packet) ? m_weight : 0;
        const Ptr<BareServer>& server = m_queues[0].queue->server;
        m_behind += server ? ServerTilt::ServiceTime(*server)->GetValue()
                           : m_queues[0].SizeOf(packet) * m_secondsPerByte;
    }

    /**
     * The branch stands for the whole cycle of the large buffer, which may outlast several of its
     * own. That ends when the server has been idle for as long as the lost packets would take.
     */
    double RunBranch(std::size_t point,
                     EventStepper& stepper,
                     double stride,
                     SplitMix& random) override
    {
        QueueWatch& watch = m_queues[0];
        m_inBranch = true;

        if (!watch.queue->Resize(
                {QueueSizeUnit::PACKETS, static_cast<uint32_t>(m_measure.levels[point])}))
        {
            m_recorder.Overshoot(m_margin + 1);
            return 0;
        }
        const double inSlot = watch.queue->SecondsPerCell();
        double mark = m_measure.levels[point] - m_margin - stride;
        for (bool goesOn = true; goesOn && !stepper.IsEmpty();)
        {
            if (watch.Packets() <= mark)
            {
                // Most of the way down is wasted, so few go on, and stand for the others.
                constexpr double SURVIVING = 0.25;
                if (random.Uniform() >= SURVIVING)
                {
                    break;
                }
                m_weight /= SURVIVING;
                mark -= stride;
            }
            const bool idle = watch.Packets() == 0;
            m_behind -= idle ? SecondsOf(stepper.NextTime() - stepper.Now()) : 0;
            if (idle && m_behind <= 0)
            {
                break;
            }
            const uint64_t sent = watch.sent;
            goesOn = stepper.Step();
            watch.Settle();
            m_behind += idle ? static_cast<double>(watch.sent - sent) * inSlot : 0;
            m_recorder.CountBranchEvent();
        }
        return m_lost;
    }

  private:
    bool Update(int64_t /* now */, double /* seconds */) override
    {
        m_backlog = Backlog();
        m_parted = m_backlog == 0 ? 0 : m_parted;
        while (m_parted < m_measure.levels.size() &&
               m_backlog >= m_measure.levels[m_parted] - m_margin)
        {
            m_recorder.Branch(m_parted++);
        }
        return true;
    }

    const double m_margin{m_measure.Identify().margin}; //!< See BranchedLossMeasure
    double m_secondsPerByte;                            //!< Of the service
    double m_backlog{0};                                //!< Since the latest event
    std::size_t m_parted{0}; //!< The sizes that have branched off in this cycle
    bool m_inBranch{false};  //!< Whether this is one of those branches
    double m_weight{1};      //!< The factor on the losses of this branch
    double m_lost{0};        //!< Its weighted losses
    double m_behind{0};      //!< The seconds of work that the large buffer holds more
};

/// The loss at the buffer sizes that are its levels.
class BranchedLossMeasure : public MeasureOf<BranchedLossMeasure, LossMeasure>
{
  public:
    using Probe = BranchingProbe;

    MeasureTraits Traits() const override
    {
        MeasureTraits traits;
        traits.byPoint = traits.branches = traits.oncePerCycle = true;
        traits.runsAlone = traits.needsSurvey = true;
        return traits;
    }

    std::shared_ptr<Measure> OfPathsAt(double level) const override
    {
        const auto loss = As<LossMeasure>();
        loss->levels.clear();
        loss->buffer = QueueSize(QueueSizeUnit::PACKETS, static_cast<uint32_t>(level));
        return loss;
    }

    Identity Identify() const override
    {
        Identity identity;
        identity.margin = margin;
        return identity;
    }

    double margin{0}; //!< Packets below a size at which its branch begins
};

} // namespace

std::shared_ptr<Measure>
LossMeasure::Branched(const std::vector<double>& sizes, double margin) const
{
    const auto measure = As<BranchedLossMeasure>();
    measure->levels = sizes;
    measure->margin = margin;
    return measure;
}

} // namespace ns3::rare
