// SPDX-License-Identifier: GPL-2.0-only

#ifndef PRIVATE_MEMBER_H
#define PRIVATE_MEMBER_H

namespace ns3::rare
{

/// Names a private member of one of ns-3's classes. @tparam Tag any type, one for each member
template <typename Tag>
struct MemberName
{
#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wnon-template-friend"
#endif
    /// @return the pointer to the member
    friend auto PointerTo(MemberName);
#pragma GCC diagnostic pop
};

/// Gives a name its member. An explicit instantiation may name a private one.
template <typename Tag, auto Member>
struct NameMember
{
    /// @return the pointer to the member
    friend auto PointerTo(MemberName<Tag> /* name */)
    {
        return Member;
    }
};

/// @param object any @return its member of that name
template <typename Tag, typename Class>
auto&
MemberOf(Class& object)
{
    return object.*PointerTo(MemberName<Tag>());
}

} // namespace ns3::rare

#endif // PRIVATE_MEMBER_H
