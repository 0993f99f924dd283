// SPDX-License-Identifier: GPL-2.0-only

#include "token-buckets.h"

#include "ns3/tbf-queue-disc.h"

namespace ns3::rare
{
namespace
{

/// Add the buckets of a queue's disc and of its classes to a list.
void
AddBuckets(const QueuePtr& queue, const QueueDisc& disc, std::vector<TokenBucket>& buckets)
{
    if (const auto* shaper = dynamic_cast<const TbfQueueDisc*>(&disc))
    {
        buckets.push_back({shaper, queue});
    }
    for (std::size_t i = 0; i < disc.GetNQueueDiscClasses(); ++i)
    {
        AddBuckets(queue, *disc.GetQueueDiscClass(i)->GetQueueDisc(), buckets);
    }
}

} // namespace

std::vector<TokenBucket>
TokenBucket::In(const QueueList& queues)
{
    std::vector<TokenBucket> buckets;
    for (const QueuePtr& queue : queues)
    {
        for (const Ptr<Object>& part : queue->Parts())
        {
            if (const auto disc = DynamicCast<QueueDisc>(part))
            {
                AddBuckets(queue, *disc, buckets);
            }
        }
    }
    return buckets;
}

double
TokenBucket::Spent() const
{
    return std::max(1 - disc->GetFirstBucketTokens() / Bytes(), 0.0);
}

double
TokenBucket::Bytes() const
{
    return std::max(disc->GetBurst(), 1U);
}

double
TokenBucket::Packets() const
{
    const QueueDisc::Stats& stats = const_cast<TbfQueueDisc*>(disc)->GetStats();
    return Bytes() * stats.nTotalReceivedPackets /
           std::max(static_cast<double>(stats.nTotalReceivedBytes), 1.0);
}

double
TokenBucket::Seconds() const
{
    return 8 * Bytes() / std::max(static_cast<double>(disc->GetRate().GetBitRate()), 1.0);
}

} // namespace ns3::rare
