// SPDX-License-Identifier: GPL-2.0-only

#include "flow-filter.h"

#include "ns3/ipv4.h"
#include "ns3/ipv6.h"
#include "ns3/mac48-address.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/number-list.h"
#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"

#include <arpa/inet.h>
#include <array>
#include <charconv>
#include <regex>

namespace ns3::rare
{
namespace
{

/// @return a text with its ASCII letters in lower case
std::string
Lowered(std::string text)
{
    for (char& letter : text)
    {
        letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
    }
    return text;
}

/// @return the address that a field gives; that of a device only for the source
Address
ParseAddress(const std::string& key, const std::string& value)
{
    // ns-3's own parsers abort, or take a wrong text for some address.
    std::array<uint8_t, 16> bytes{};
    if (inet_pton(AF_INET, value.c_str(), bytes.data()) == 1)
    {
        return Ipv4Address::Deserialize(bytes.data());
    }
    if (inet_pton(AF_INET6, value.c_str(), bytes.data()) == 1)
    {
        return Ipv6Address::Deserialize(bytes.data());
    }
    if (key == "src" && value.size() == 17 &&
        std::regex_match(value, std::regex("([0-9a-f]{2}:){5}[0-9a-f]{2}")))
    {
        return Mac48Address(value.c_str());
    }
    Refuse("the flow's ",
           key,
           " is '",
           Printable(value),
           "'; give one address with no mask or port, such as 10.1.1.2 or 2001:db8::2");
}

/// @return the number that a field gives
template <typename Number>
Number
ParseWhole(const std::string& key, const std::string& value)
{
    Number number = 0;
    const char* end = value.data() + value.size();
    if (const auto [rest, error] = std::from_chars(value.data(), end, number);
        error != std::errc() || rest != end)
    {
        Refuse("the flow's ",
               key,
               " is '",
               Printable(value),
               "'; give a whole number from 0 to ",
               std::numeric_limits<Number>::max());
    }
    return number;
}

/// @return the number of the protocol that a field names
uint8_t
ParseProtocol(const std::string& value)
{
    if (value != "udp" && value != "tcp")
    {
        Refuse("the flow's proto is '", Printable(value), "'; give udp or tcp");
    }
    return value == "udp" ? FlowFilter::UDP : FlowFilter::TCP;
}

/// Set a field, which may be given only once.
template <typename Value>
void
SetOnce(std::optional<Value>& field, const std::string& key, const Value& value)
{
    if (field)
    {
        Refuse("the flow has two values of ", key, "; give one, or none to pool them all");
    }
    field = value;
}

} // namespace

FlowFilter
FlowFilter::Parse(const std::string& text)
{
    FlowFilter filter;
    const std::string lowered = Lowered(Trimmed(text));
    std::istringstream fields(lowered == "all" ? "" : lowered + ",");
    for (std::string field; std::getline(fields, field, ',');)
    {
        const std::size_t equals = field.find('=');
        const std::string key = equals == std::string::npos ? "" : Trimmed(field.substr(0, equals));
        const std::string value = Trimmed(field.substr(equals + 1));
        if (key == "src" || key == "dst")
        {
            SetOnce(key == "src" ? filter.source : filter.destination,
                    key,
                    ParseAddress(key, value));
        }
        else if (key == "port")
        {
            SetOnce(filter.port, key, ParseWhole<uint16_t>(key, value));
        }
        else if (key == "node")
        {
            SetOnce(filter.node, key, ParseWhole<uint32_t>(key, value));
        }
        else if (key == "proto")
        {
            SetOnce(filter.protocol, key, ParseProtocol(value));
        }
        else
        {
            Refuse("the flow is '",
                   Printable(text),
                   "'; give 'all', or any of src=ADDRESS,dst=ADDRESS,port=N,proto=udp|tcp,node=N");
        }
    }
    return filter;
}

bool
FlowFilter::operator()(const RareEventPacket& packet) const
{
    return (!port || *port == packet.destinationPort) &&
           (!protocol || *protocol == packet.protocol) && (!source || *source == packet.source) &&
           (!destination || *destination == packet.destination) &&
           (!node || HasAddress(*node, packet.source) || HasAddress(*node, packet.destination));
}

std::string
FlowFilter::ToText() const
{
    const std::string text = Text(source ? ",src=" + AddressText(*source) : "",
                                  destination ? ",dst=" + AddressText(*destination) : "",
                                  port ? Text(",port=", *port) : "",
                                  protocol ? (*protocol == UDP ? ",proto=udp" : ",proto=tcp") : "",
                                  node ? Text(",node=", *node) : "");
    return text.empty() ? "all" : text.substr(1);
}

std::string
AddressText(const Address& address)
{
    return Ipv4Address::IsMatchingType(address)    ? Text(Ipv4Address::ConvertFrom(address))
           : Ipv6Address::IsMatchingType(address)  ? Text(Ipv6Address::ConvertFrom(address))
           : Mac48Address::IsMatchingType(address) ? Text(Mac48Address::ConvertFrom(address))
                                                   : Text(address);
}

bool
HasAddress(uint32_t node, const Address& address)
{
    if (node >= NodeList::GetNNodes() || address.IsInvalid())
    {
        return false;
    }
    const Ptr<Node> owner = NodeList::GetNode(node);
    if (Ipv4Address::IsMatchingType(address))
    {
        const auto ip = owner->GetObject<Ipv4>();
        return ip && ip->GetInterfaceForAddress(Ipv4Address::ConvertFrom(address)) >= 0;
    }
    if (Ipv6Address::IsMatchingType(address))
    {
        const auto ip = owner->GetObject<Ipv6>();
        return ip && ip->GetInterfaceForAddress(Ipv6Address::ConvertFrom(address)) >= 0;
    }
    for (uint32_t i = 0; i < owner->GetNDevices(); ++i)
    {
        if (owner->GetDevice(i)->GetAddress() == address)
        {
            return true;
        }
    }
    return false;
}

} // namespace ns3::rare
