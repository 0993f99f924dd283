// SPDX-License-Identifier: GPL-2.0-only

#include "datagram-source-helper.h"

#include "datagram-source.h"

#include "ns3/abort-trap.h"
#include "ns3/checked-attribute.h"

namespace ns3
{

DatagramSourceHelper::DatagramSourceHelper(TypeId type, const Address& remote)
{
    m_factory.SetTypeId(type);
    SetAttribute("Remote", AddressValue(remote));
}

void
DatagramSourceHelper::SetAttribute(const std::string& name, const AttributeValue& value)
{
    // Checking first would make a random variable that a text names twice, and so shift the
    // streams of all later ones. The factory keeps the text, to make one for each application.
    const bool accepted = rare::SucceedsWithoutAbort([&] {
        m_factory.Set(name, value);
        return true;
    });
    if (!accepted)
    {
        m_factory.Set(name, *rare::CheckedAttribute(m_factory.GetTypeId(), name, value));
    }
}

ApplicationContainer
DatagramSourceHelper::Install(Ptr<Node> node) const
{
    const auto application = m_factory.Create<Application>();
    node->AddApplication(application);
    return ApplicationContainer(application);
}

ApplicationContainer
DatagramSourceHelper::Install(const NodeContainer& nodes) const
{
    ApplicationContainer applications;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        applications.Add(Install(*node));
    }
    return applications;
}

int64_t
DatagramSourceHelper::AssignStreams(const NodeContainer& nodes, int64_t stream) const
{
    int64_t used = 0;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        for (uint32_t i = 0; i < (*node)->GetNApplications(); ++i)
        {
            const auto source = DynamicCast<DatagramSource>((*node)->GetApplication(i));
            if (source && source->GetInstanceTypeId() == m_factory.GetTypeId())
            {
                used += source->AssignStreams(stream + used);
            }
        }
    }
    return used;
}

} // namespace ns3
