// SPDX-License-Identifier: GPL-2.0-only

#ifndef INDIRECT_ACCESSOR_H
#define INDIRECT_ACCESSOR_H

#include "ns3/attribute.h"

#include <functional>

namespace ns3::rare
{

/// An attribute accessor that first asks a function for the object to work on.
class IndirectAccessor : public AttributeAccessor
{
  public:
    using Route = std::function<ObjectBase*(ObjectBase*)>; //!< From the named to the real owner

    /**
     * @param inner the accessor of the real owner
     * @param route finds that owner, before each read and write
     */
    IndirectAccessor(Ptr<const AttributeAccessor> inner, Route route)
        : m_inner(inner),
          m_route(std::move(route))
    {
    }

    bool Set(ObjectBase* object, const AttributeValue& value) const override
    {
        return m_inner->Set(m_route(object), value);
    }

    bool Get(const ObjectBase* object, AttributeValue& value) const override
    {
        return m_inner->Get(m_route(const_cast<ObjectBase*>(object)), value);
    }

    bool HasGetter() const override
    {
        return m_inner->HasGetter();
    }

    bool HasSetter() const override
    {
        return m_inner->HasSetter();
    }

  private:
    Ptr<const AttributeAccessor> m_inner; //!< The real owner's accessor
    Route m_route;                        //!< Finds the real owner
};

} // namespace ns3::rare

#endif // INDIRECT_ACCESSOR_H
