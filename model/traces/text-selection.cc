// SPDX-License-Identifier: GPL-2.0-only

#include "text-selection.h"

#include "ns3/quoted-text.h"
#include "ns3/rare-event-error.h"

#include <arpa/inet.h>
#include <cstring>

namespace ns3::rare
{
namespace
{

bool
ReadIpAddress(int family, std::string_view text, Endpoints::Address& address)
{
    char terminated[INET6_ADDRSTRLEN] = "";
    // tshark lists the addresses of a tunnel with the outermost first.
    text.substr(0, text.find(',')).copy(terminated, sizeof(terminated) - 1);
    return inet_pton(family, terminated, address.data()) == 1;
}

/// The start of a name to show, and behind its end a hash of the whole.
Endpoints::Address
AddressOfName(std::string_view name)
{
    Endpoints::Address address{};
    const auto hash = static_cast<uint16_t>(std::hash<std::string_view>()(name));
    std::memcpy(address.data(), name.data(), std::min(name.size(), address.size() - 3));
    std::memcpy(address.data() + address.size() - sizeof(hash), &hash, sizeof(hash));
    return address;
}

} // namespace

Endpoints
ReadEndpoints(std::string_view source, std::string_view destination)
{
    if (source.empty() || destination.empty())
    {
        return {};
    }
    for (const int family : {AF_INET, AF_INET6})
    {
        Endpoints pair{family == AF_INET ? Endpoints::IPV4 : Endpoints::IPV6};
        if (ReadIpAddress(family, source, pair.source) &&
            ReadIpAddress(family, destination, pair.destination))
        {
            return pair;
        }
    }
    return {Endpoints::NAME, AddressOfName(source), AddressOfName(destination)};
}

TextSelection::TextSelection(TraceAccount& account)
    : m_account(account),
      m_filter(account.settings.filter)
{
}

void
TextSelection::ExpectNoAddresses() const
{
    if (m_filter.ReadsBytes())
    {
        Refuse("it has no IP addresses for the filter ",
               Quote(m_account.settings.filter, 200),
               "; leave out ",
               Setting("Filter"),
               ", or give a capture");
    }
}

bool
TextSelection::Keeps(const TraceRow& row, std::string_view interface, bool numbered)
{
    if (!m_interface || interface != m_name)
    {
        m_name = interface;
        m_interface = numbered ? &m_account.interfaces.Find(m_name, m_name, "")
                               : &m_account.interfaces.Find(m_name, "", m_name);
    }
    ++m_account.rows;
    ++m_interface->packets;
    const bool kept = m_interface->chosen && m_filter.Passes(row);
    m_interface->kept += kept ? 1 : 0;
    return kept;
}

} // namespace ns3::rare
