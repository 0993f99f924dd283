// SPDX-License-Identifier: GPL-2.0-only

#ifndef FLUID_BUFFER_H
#define FLUID_BUFFER_H

#include "ns3/data-rate.h"
#include "ns3/event-id.h"
#include "ns3/nstime.h"
#include "ns3/object.h"

namespace ns3
{

/**
 * @ingroup rare-event
 * A buffer of fluid that drains at a constant rate. Its content is exact at all times, and it has
 * an event only where it becomes empty or full. A MarkovFluidApplication feeds it through its
 * attribute FluidBuffer.
 */
class FluidBuffer : public Object
{
  public:
    /// @return the object TypeId
    static TypeId GetTypeId();

    ~FluidBuffer() override;

    /// @return the attribute DataRate
    DataRate GetDataRate() const;

    /// @return the attribute Size
    uint32_t GetSize() const;

    /// @return the bytes that it holds now
    double GetContent() const;

    /// @return whether it holds fluid, or has just begun to fill
    bool IsBusy() const;

    /// @return the bytes that have flowed in so far
    double GetOfferedBytes() const;

    /// @return those of them that found it full
    double GetLostBytes() const;

  private:
    friend class MarkovFluidApplication;

    /**
     * One of the inflows changes.
     * @param before its rate until now
     * @param after its rate from now on
     */
    void ChangeInflow(DataRate before, DataRate after);

    /// @param rate attribute DataRate
    void SetDataRate(DataRate rate);

    /// @param size attribute Size
    void SetSize(uint32_t size);

    /// @return the seconds since Settle()
    double Elapsed() const;

    /// @return the bytes per second by which the inflow exceeds the drain
    double NetRate() const;

    /// Bring the sums up to now.
    void Settle();

    /// Schedule the event at which it becomes empty or full.
    void ScheduleBoundary();

    /// That event.
    void ReachBoundary();

    DataRate m_rate;      //!< Attribute DataRate
    uint32_t m_size{0};   //!< Attribute Size
    uint64_t m_inflow{0}; //!< In bit/s
    int64_t m_settled{0}; //!< The tick at which the sums below held
    double m_content{0};  //!< In bytes
    double m_offered{0};  //!< Likewise
    double m_lost{0};     //!< Likewise
    EventId m_boundary;   //!< See ScheduleBoundary()
};

} // namespace ns3

#endif // FLUID_BUFFER_H
