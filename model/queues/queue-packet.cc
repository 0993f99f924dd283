// SPDX-License-Identifier: GPL-2.0-only

#include "queue-packet.h"

#include "ns3/ipv4-queue-disc-item.h"
#include "ns3/ipv6-queue-disc-item.h"

#include <array>

namespace ns3::rare
{

RareEventPacket
QueuePacket::Parse() const
{
    RareEventPacket parsed;
    parsed.packet = &packet;
    std::array<uint8_t, 96> bytes{};
    packet.CopyData(bytes.data(), bytes.size());
    const auto twoAt = [](const uint8_t* at) { return static_cast<uint16_t>(at[0] << 8 | at[1]); };
    const uint8_t* ip = &bytes[static_cast<std::size_t>(std::max(ipOffset, 0))];
    const int version = item || ipOffset < 0 ? 0 : ip[0] >> 4;
    const uint8_t* transport = bytes.data();
    bool laterFragment = false;

    if (const auto* ipv4 = dynamic_cast<const Ipv4QueueDiscItem*>(item))
    {
        parsed.source = ipv4->GetHeader().GetSource();
        parsed.destination = ipv4->GetHeader().GetDestination();
        parsed.protocol = ipv4->GetHeader().GetProtocol();
        laterFragment = ipv4->GetHeader().GetFragmentOffset() != 0;
    }
    else if (const auto* ipv6 = dynamic_cast<const Ipv6QueueDiscItem*>(item))
    {
        parsed.source = ipv6->GetHeader().GetSource();
        parsed.destination = ipv6->GetHeader().GetDestination();
        parsed.protocol = ipv6->GetHeader().GetNextHeader();
    }
    else if (version == 4)
    {
        parsed.source = Ipv4Address::Deserialize(ip + 12);
        parsed.destination = Ipv4Address::Deserialize(ip + 16);
        parsed.protocol = ip[9];
        laterFragment = (twoAt(ip + 6) & 0x1fff) != 0;
        transport = ip + std::ptrdiff_t{4} * (ip[0] & 15);
    }
    else if (version == 6)
    {
        parsed.source = Ipv6Address::Deserialize(ip + 8);
        parsed.destination = Ipv6Address::Deserialize(ip + 24);
        parsed.protocol = ip[6];
        transport = ip + 40;
    }
    if ((parsed.protocol == 6 || parsed.protocol == 17) && !laterFragment)
    {
        parsed.sourcePort = twoAt(transport);
        parsed.destinationPort = twoAt(transport + 2);
    }
    return parsed;
}

} // namespace ns3::rare
