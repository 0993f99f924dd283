// SPDX-License-Identifier: GPL-2.0-only

#include "fluid-measure.h"

#include "ns3/markov-fluid-application.h"
#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"

#include <cmath>

namespace ns3::rare
{

namespace
{

/// The loss, cycles or content of a fluid buffer, which is linear between two events.
class FluidProbe : public MeasureProbe
{
  public:
    explicit FluidProbe(const Setup& setup)
        : MeasureProbe(setup),
          m_buffer(*m_measure.fluid),
          m_content(m_buffer.GetContent()),
          m_peak(m_content),
          m_offered(m_buffer.GetOfferedBytes()),
          m_lost(m_buffer.GetLostBytes())
    {
    }

    double Backlog() const override
    {
        return m_content;
    }

    bool IsBusy() const override
    {
        return m_buffer.IsBusy();
    }

  private:
    bool Update(int64_t /* now */, double seconds) override
    {
        const double before = std::exchange(m_content, m_buffer.GetContent());
        if (!m_traits.isTail && !m_traits.perCycle)
        {
            const double lost = std::exchange(m_lost, m_buffer.GetLostBytes());
            const double offered = std::exchange(m_offered, m_buffer.GetOfferedBytes());
            m_recorder.Add(0, 1, m_lost - lost, m_offered - offered);
        }
        else if (m_traits.isTail)
        {
            m_recorder.Sweep(std::min(before, m_content), std::max(before, m_content), seconds);
        }
        else if (m_content > m_peak)
        {
            m_recorder.Add(std::nextafter(m_peak, INFINITY),
                           std::nextafter(m_content, INFINITY),
                           1,
                           m_peak == 0 ? 1 : 0);
        }
        m_peak = m_content == 0 ? 0 : std::max(m_peak, m_content);
        return true;
    }

    const MeasureTraits m_traits{m_measure.Traits()}; //!< Tell what is counted
    const FluidBuffer& m_buffer;                      //!< The buffer
    double m_content;                                 //!< At the latest event
    double m_peak;                                    //!< Of the present cycle
    double m_offered;                                 //!< Bytes offered up to the latest event
    double m_lost;                                    //!< Bytes lost up to the latest event
};

/// A measure of a fluid buffer. Its traits tell which.
class FluidMeasure : public MeasureOf<FluidMeasure>
{
  public:
    using Probe = FluidProbe;

    /// @param ofPackets the same measure of a queue of packets
    explicit FluidMeasure(const Measure& ofPackets)
        : m_traits(ofPackets.Traits())
    {
        name = ofPackets.name;
        fluid = DynamicCast<FluidBuffer>(ofPackets.parts[0]);
        unit = BYTES;
        m_traits.everyEvent = true;
        m_traits.decidedLate = m_traits.isTail;
    }

    MeasureTraits Traits() const override
    {
        return m_traits;
    }

    bool Refine(Refinement refinement, const std::string& /* text */) override
    {
        return refinement == OVER_TIME && m_traits.isTail;
    }

    Identity Identify() const override
    {
        return {"", m_traits.isTail};
    }

    std::string Qualifier() const override
    {
        return m_traits.isTail ? ", over time" : "";
    }

    std::optional<Diagnostic> Obstacle() const override
    {
        double mean = 0;
        double peak = 0;
        for (const ListedSource& listed : ListSources())
        {
            const auto source = DynamicCast<MarkovFluidApplication>(listed.application);
            if (source && source->GetFluidBuffer() == fluid)
            {
                const MarkovSource model = source->GetModel();
                mean += model.MeanRate();
                peak += model.PeakRate();
            }
        }
        const double drain = static_cast<double>(fluid->GetDataRate().GetBitRate()) / 8;
        if (peak == 0)
        {
            return {{Diagnostic::NO_TRAFFIC,
                     "No source feeds the fluid buffer. Set the attribute FluidBuffer of a "
                     "MarkovFluidApplication."}};
        }
        if (peak <= drain)
        {
            return {{Diagnostic::UNREACHABLE,
                     Text("The peak rate of all sources together is ",
                          Percent(peak / drain),
                          " of the buffer's rate, so it never holds anything: the probability is "
                          "zero.")}};
        }
        if (mean >= drain * (1 - 1e-9))
        {
            return {
                {Diagnostic::OVERLOADED,
                 Text("The mean rate of the sources is ",
                      drain > 0 ? Percent(mean / drain) + " of" : "above",
                      " the buffer's rate, so it is unstable, and overflow is no rare event. Lower "
                      "the load or raise the rate.")}};
        }
        return std::nullopt;
    }

  private:
    MeasureTraits m_traits; //!< See Traits()
};

} // namespace

std::shared_ptr<Measure>
OfFluid(const Measure& measure)
{
    if (measure.parts.size() > 1 || measure.Traits().isAge || measure.Traits().lossesInARow)
    {
        Refuse("the measure ",
               measure.name,
               " does not apply to a FluidBuffer",
               measure.parts.size() > 1 ? " among other queues" : "",
               "; measure its own loss, cycles or backlog");
    }
    return std::make_shared<FluidMeasure>(measure);
}

} // namespace ns3::rare
