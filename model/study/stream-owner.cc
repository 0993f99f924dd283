// SPDX-License-Identifier: GPL-2.0-only

#include "stream-owner.h"

#include "ns3/application.h"
#include "ns3/bare-server.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/pointer.h"
#include "ns3/rare-event-error.h"

namespace ns3::rare
{
namespace
{

constexpr int DEPTH = 3; //!< Attributes in a row: a device, its PHY, that one's error model

/// @return the name of an object's type, without the namespace
std::string
TypeOf(const Object& object)
{
    const std::string name = object.GetInstanceTypeId().GetName();
    return name.substr(name.rfind(':') + 1);
}

/// @return the attribute that holds a stream and its object's type, at most so deep; or nothing
std::string
HolderIn(const Object& object, const Ptr<RandomVariableStream>& stream, int depth)
{
    for (TypeId type = object.GetInstanceTypeId(); type.HasParent(); type = type.GetParent())
    {
        for (std::size_t i = 0; i < type.GetAttributeN(); ++i)
        {
            const TypeId::AttributeInformation attribute = type.GetAttribute(i);
            PointerValue value;
            if (attribute.supportLevel != TypeId::SupportLevel::SUPPORTED ||
                !dynamic_cast<const PointerChecker*>(PeekPointer(attribute.checker)) ||
                !attribute.accessor->HasGetter() || !attribute.accessor->Get(&object, value) ||
                !value.GetObject())
            {
                continue;
            }
            if (value.GetObject() == stream)
            {
                return Text("the ", attribute.name, " of the ", TypeOf(object));
            }
            if (std::string inner =
                    depth > 1 ? HolderIn(*value.GetObject(), stream, depth - 1) : "";
                !inner.empty())
            {
                return inner;
            }
        }
    }
    return "";
}

/// @return the objects of a node that may hold streams
std::vector<Ptr<const Object>>
PartsOf(const Node& node)
{
    std::vector<Ptr<const Object>> parts;
    for (uint32_t i = 0; i < node.GetNApplications(); ++i)
    {
        parts.emplace_back(node.GetApplication(i));
    }
    for (uint32_t i = 0; i < node.GetNDevices(); ++i)
    {
        parts.emplace_back(node.GetDevice(i));
    }
    for (auto aggregate = node.GetAggregateIterator(); aggregate.HasNext();)
    {
        parts.push_back(aggregate.Next());
    }
    return parts;
}

} // namespace

std::string
NameOfStream(Ptr<RandomVariableStream> stream)
{
    for (const auto& server : BareServer::GetAll())
    {
        if (std::string holder = HolderIn(*server, stream, 1); !holder.empty())
        {
            return holder;
        }
    }
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        for (const auto& part : PartsOf(**node))
        {
            if (const std::string holder = HolderIn(*part, stream, DEPTH); !holder.empty())
            {
                return Text(holder, " on node ", (*node)->GetId());
            }
        }
    }
    return Text("the ", TypeOf(*stream));
}

} // namespace ns3::rare
