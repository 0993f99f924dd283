// SPDX-License-Identifier: GPL-2.0-only

#ifndef LEAKY_BUCKET_QUEUE_DISC_H
#define LEAKY_BUCKET_QUEUE_DISC_H

#include "ns3/event-id.h"
#include "ns3/nstime.h"
#include "ns3/queue-disc.h"

namespace ns3
{

/**
 * @ingroup rare-event
 * The leaky bucket policer. A counter goes up with each packet that conforms and, while it is
 * positive, down at a fixed interval. A packet that finds it at its limit is dropped or marked.
 * The others pass at once, through a FIFO.
 *
 * A study of this queue disc measures the counter as a backlog, and violations as losses.
 */
class LeakyBucketQueueDisc : public QueueDisc
{
  public:
    /// What happens to a packet that finds the bucket full.
    enum Action
    {
        DROP, //!< It is dropped
        MARK, //!< It is marked by ECN, or dropped if it cannot be
    };

    static constexpr const char* VIOLATION = "Bucket full";                         //!< A reason
    static constexpr const char* LIMIT_EXCEEDED_DROP = "Queue disc limit exceeded"; //!< Another

    /// @return the object TypeId
    static TypeId GetTypeId();

    LeakyBucketQueueDisc();

    /// @return the counter
    uint32_t GetCounter() const;

    /**
     * The signature of the trace source Police.
     * @param item a packet
     * @param conforms whether it was counted
     */
    using PoliceCallback = void (*)(Ptr<const QueueDiscItem> item, bool conforms);

  private:
    void DoDispose() override;
    bool DoEnqueue(Ptr<QueueDiscItem> item) override;
    Ptr<QueueDiscItem> DoDequeue() override;
    bool CheckConfig() override;
    void InitializeParams() override;

    /// Take one off the counter.
    void Leak();

    Time m_interval;                                              //!< Attribute Interval
    uint32_t m_limit{0};                                          //!< Attribute Limit
    Action m_action{DROP};                                        //!< Attribute Action
    uint32_t m_counter{0};                                        //!< See GetCounter()
    EventId m_leak;                                               //!< The next call of Leak()
    TracedCallback<Ptr<const QueueDiscItem>, bool> m_policeTrace; //!< Trace source Police
    TracedCallback<> m_leakTrace;                                 //!< Trace source Leak
};

} // namespace ns3

#endif // LEAKY_BUCKET_QUEUE_DISC_H
