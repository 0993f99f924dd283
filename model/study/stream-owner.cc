// SPDX-License-Identifier: GPL-2.0-only

#include "stream-owner.h"

#include "ns3/application.h"
#include "ns3/bare-server.h"
#include "ns3/error-model.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/pointer.h"
#include "ns3/rare-event-error.h"

#include <optional>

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

/// @return the object whose attribute holds a stream, at most so deep
std::optional<StreamOwner>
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
                return {{Text("the ", attribute.name, " of the ", TypeOf(object)),
                         dynamic_cast<const ErrorModel*>(&object) != nullptr}};
            }
            if (auto inner =
                    depth > 1 ? HolderIn(*value.GetObject(), stream, depth - 1) : std::nullopt)
            {
                return inner;
            }
        }
    }
    return std::nullopt;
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

StreamOwner
StreamOwner::Of(Ptr<RandomVariableStream> stream)
{
    for (const auto& server : BareServer::GetAll())
    {
        if (const auto holder = HolderIn(*server, stream, 1))
        {
            return *holder;
        }
    }
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        for (const auto& part : PartsOf(**node))
        {
            if (const auto holder = HolderIn(*part, stream, DEPTH))
            {
                return {Text(holder->name, " on node ", (*node)->GetId()), holder->isErrorModel};
            }
        }
    }
    return {Text("the ", TypeOf(*stream))};
}

} // namespace ns3::rare
