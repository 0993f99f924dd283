// SPDX-License-Identifier: GPL-2.0-only

#ifndef LOSS_MEASURE_H
#define LOSS_MEASURE_H

#include "rare-event-choices.h"
#include "study-measure.h"

#include "ns3/application-container.h"

namespace ns3::rare
{

/// The share of the offered packets that are dropped.
class LossMeasure : public MeasureOf<LossMeasure>
{
  public:
    /// Counts arrivals and drops.
    class Probe : public MeasureProbe
    {
      public:
        using MeasureProbe::MeasureProbe;
        void OnArrival(std::size_t hop, const QueuePacket& packet, bool accepted) override;
        void OnDrop(std::size_t hop,
                    const QueuePacket& packet,
                    const char* reason,
                    bool queued) override;

      protected:
        /// @param packet one that was dropped @param reason why @return whether that drop counts
        bool IsLoss(const QueuePacket& packet, const char* reason) const;
    };

    MeasureTraits Traits() const override;
    bool Refine(Refinement refinement, const std::string& text) override;
    Identity Identify() const override;
    std::string Qualifier() const override;

    /**
     * @param sources whose mean periods are scaled
     * @param parameter which of them
     * @param factors on it, ascending, with 1 among them
     * @return this loss at each factor, by reweighting
     */
    std::shared_ptr<Measure> Reweighted(const ApplicationContainer& sources,
                                        RareEvent::SourceParameter parameter,
                                        const std::vector<double>& factors) const;

    /**
     * @param offeredLoad the work that is offered for each second of service
     * @return this loss, from the idle time
     */
    std::shared_ptr<Measure> Indirect(double offeredLoad) const;

    /**
     * @param sizes of the buffer, in packets, ascending
     * @param margin the packets below a size at which its branch begins
     * @return this loss at each size, from branches off one simulation
     */
    std::shared_ptr<Measure> Branched(const std::vector<double>& sizes, double margin) const;

    std::string reason; //!< Part of the reason of the drops that count

  protected:
    /// @return a measure of a subclass, with all that this one has
    template <typename Subclass>
    std::shared_ptr<Subclass> As() const
    {
        auto other = std::make_shared<Subclass>();
        static_cast<LossMeasure&>(*other) = *this;
        return other;
    }
};

} // namespace ns3::rare

#endif // LOSS_MEASURE_H
