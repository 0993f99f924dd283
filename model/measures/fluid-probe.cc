// SPDX-License-Identifier: GPL-2.0-only

#include "measure-probe.h"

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
          m_buffer(*m_spec.fluid),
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
        if (m_spec.kind == MeasureSpec::LOSS)
        {
            const double lost = std::exchange(m_lost, m_buffer.GetLostBytes());
            const double offered = std::exchange(m_offered, m_buffer.GetOfferedBytes());
            m_recorder.Add(0, 1, m_lost - lost, m_offered - offered);
        }
        else if (m_spec.kind == MeasureSpec::BACKLOG)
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

    const FluidBuffer& m_buffer; //!< The buffer
    double m_content;            //!< At the latest event
    double m_peak;               //!< Of the present cycle
    double m_offered;            //!< Up to the latest event
    double m_lost;               //!< Likewise
};

} // namespace

std::unique_ptr<MeasureProbe>
MakeFluidProbe(const MeasureProbe::Setup& setup)
{
    return std::make_unique<FluidProbe>(setup);
}

} // namespace ns3::rare
