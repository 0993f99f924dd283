// SPDX-License-Identifier: GPL-2.0-only

#ifndef RARE_EVENT_COMPAT_H
#define RARE_EVENT_COMPAT_H

// The differences between ns-3 releases that the module's sources meet. Not for public headers:
// only the module's own build defines RARE_EVENT_NS3_MINOR.

#include "ns3/enum.h"

namespace ns3::rare
{

/**
 * @param member an enum data member, or its setter and getter
 * @return its attribute accessor
 */
template <typename Enum, typename... Member>
Ptr<const AttributeAccessor>
MakeEnumMemberAccessor(Member... member)
{
#if RARE_EVENT_NS3_MINOR >= 41
    return MakeEnumAccessor<Enum>(member...);
#else
    return MakeEnumAccessor(member...);
#endif
}

} // namespace ns3::rare

#endif // RARE_EVENT_COMPAT_H
