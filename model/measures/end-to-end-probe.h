// SPDX-License-Identifier: GPL-2.0-only

#ifndef END_TO_END_PROBE_H
#define END_TO_END_PROBE_H

#include "study-measure.h"

#include "ns3/flow-outlook.h"

namespace ns3::rare
{

/**
 * The base of the probes of flows. A subclass overrides the functions of FlowListener.
 *
 * To the survey and the methods, the network is the one queue of such a probe: a packet arrives
 * there when it is sent, and leaves when its application gets it.
 */
class EndToEndProbe : public MeasureProbe, protected FlowListener
{
  public:
    /// @param setup what it is for
    explicit EndToEndProbe(const Setup& setup);

    void EndRun() override;
    std::optional<Diagnostic> Doubt() const override;
    std::optional<Diagnostic> Remark() const override;
    double ChanceOfErrors() const override;
    std::string PlaceOfLoss() const override;
    QueueList Path() const override;

    bool IsBusy() const override
    {
        return true; // The queues on the path may hold work, though no packet is in flight.
    }

  protected:
    /// A packet has been sent, with data that was never sent before or not.
    virtual void CountSent(bool /* isNew */)
    {
    }

    /// A packet will never arrive.
    virtual void CountLost(const Flight& /* flight */)
    {
    }

    /// The receiving application has data, so many seconds after it was written.
    virtual void CountDelivered(double /* seconds */)
    {
    }

    /// @param worth see FlowOutlook::Now() @return the forecast for the present state
    const FlowOutlook::Forecast& Forecast(double worth = 1) const;

    /// @return the forecast that was last asked for
    const FlowOutlook::Forecast& LatestForecast() const
    {
        return m_forecast;
    }

    /**
     * @param flight a packet that is lost
     * @return the hop that refused it, if that drops only when it is full; otherwise -1
     */
    int FullHopOf(const Flight& flight) const;

    /// @return how many packets of a flow error models must lose in a row, for one to count
    virtual uint32_t ErrorsNeeded(const TrackedFlow& /* flow */) const
    {
        return 1;
    }

    void OnSend(const Flight& flight, bool isNew) override;
    void OnQueue(Flight& flight, const Packet& packet) override;
    void OnDeliver(const TrackedFlow& flow, int64_t delay) override;

    bool m_ended{false};           //!< Whether the run has come to its end
    const double m_secondsPerByte; //!< The scale on which the methods weigh what is ahead
    FlowTracker m_tracker;         //!< Follows the packets
    FlowOutlook m_outlook;         //!< Makes the forecasts

  private:
    bool Update(int64_t now, double seconds) override;
    void OnLoss(const Flight& flight) override;

    mutable FlowOutlook::Forecast m_forecast; //!< The latest
    mutable double m_forecastWorth{NAN};      //!< That it was made for; NaN once it is out of date
    std::optional<Time> m_lostAt;             //!< When a packet was last given up
    std::string m_lostIn;                     //!< Where
};

/// The base of the measures of flows.
class FlowMeasure : public Measure
{
  public:
    MeasureTraits Traits() const override;
    bool Refine(Refinement refinement, const std::string& text) override;
};

/// The base of the measures of flows whose packets may miss, and may be asked to do so in a row.
class MissMeasure : public FlowMeasure
{
  public:
    static constexpr uint32_t MOST_IN_A_ROW = 1000; //!< Each packet costs a look at so many

    MeasureTraits Traits() const override;
    bool Refine(Refinement refinement, const std::string& text) override;
    std::string Qualifier() const override;

  protected:
    /// @return the sentence that says which misses count, if not all do
    std::string RunDefinition() const;

    uint32_t m_inARow{1}; //!< See RareEventMeasure::InARow()
};

} // namespace ns3::rare

#endif // END_TO_END_PROBE_H
