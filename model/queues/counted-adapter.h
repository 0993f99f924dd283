// SPDX-License-Identifier: GPL-2.0-only

#ifndef COUNTED_ADAPTER_H
#define COUNTED_ADAPTER_H

#include "queue-adapter.h"

namespace ns3::rare
{

/// A queue whose only limit is a number of packets, in an attribute of one object.
class CountedAdapter : public QueueAdapter
{
  public:
    /**
     * @param object the queue
     * @param limit the name of the attribute; its value 0 stands for no limit
     */
    CountedAdapter(Ptr<Object> object, const char* limit);

    std::vector<Ptr<Object>> Parts() const override;
    std::optional<uint32_t> Capacity() const override;
    uint32_t FixedRoom(QueueSizeUnit unit) const override;
    bool Resize(QueueSize size) const override;

  private:
    Ptr<Object> m_object;                  //!< The queue
    const char* m_limit;                   //!< The name of the attribute
    Ptr<const AttributeAccessor> m_reader; //!< Of the attribute, to spare a look-up by name
};

} // namespace ns3::rare

#endif // COUNTED_ADAPTER_H
