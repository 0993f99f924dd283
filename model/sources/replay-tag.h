// SPDX-License-Identifier: GPL-2.0-only

#ifndef REPLAY_TAG_H
#define REPLAY_TAG_H

#include "ns3/tag.h"

#include <memory>

namespace ns3::rare
{

struct TraceAccount;

/** Marks a packet as replayed, so that a queue that watches it can ask about its trace. */
class ReplayTag : public Tag
{
  public:
    /** @return the object TypeId */
    static TypeId GetTypeId();

    /**
     * @param number that of the trace, from Register()
     * @param closedLoop whether the packet's real sender reacted to queues
     */
    explicit ReplayTag(uint32_t number = 0, bool closedLoop = false);

    /**
     * @param account that of a trace which is about to be replayed
     * @return its number, which is not 0
     */
    static uint32_t Register(std::shared_ptr<const TraceAccount> account);

    /** @param number that of a trace whose replay is disposed of, or 0 */
    static void Unregister(uint32_t number);

    /** @return whether any trace is registered */
    static bool IsInUse();

    /** @return the number of the trace */
    uint32_t GetNumber() const;

    /** @return the trace's account; null if it is no longer registered */
    std::shared_ptr<const TraceAccount> GetAccount() const;

    /** @return whether the packet's real sender reacted to queues */
    bool IsClosedLoop() const;

    TypeId GetInstanceTypeId() const override;
    uint32_t GetSerializedSize() const override;
    void Serialize(TagBuffer buffer) const override;
    void Deserialize(TagBuffer buffer) override;
    void Print(std::ostream& out) const override;

  private:
    uint32_t m_number; //!< Of the trace
    bool m_closedLoop; //!< See IsClosedLoop()
};

} // namespace ns3::rare

#endif // REPLAY_TAG_H
