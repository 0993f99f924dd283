// SPDX-License-Identifier: GPL-2.0-only

#include "queue-packet.h"

#include "flow-filter.h"

#include "ns3/ipv4-queue-disc-item.h"
#include "ns3/ipv6-queue-disc-item.h"
#include "ns3/split-mix.h"

#include <algorithm>
#include <array>
#include <cstring>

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
    if ((parsed.protocol == FlowFilter::TCP || parsed.protocol == FlowFilter::UDP) &&
        !laterFragment)
    {
        parsed.sourcePort = twoAt(transport);
        parsed.destinationPort = twoAt(transport + 2);
    }
    return parsed;
}

uint64_t
QueuePacket::Fingerprint() const
{
    constexpr std::size_t PAYLOAD = 32; // A TCP header with its timestamps
    std::array<uint8_t, 128> bytes{};
    packet.CopyData(bytes.data(), bytes.size());
    const auto twoAt = [](const uint8_t* at) {
        return static_cast<std::size_t>(at[0] << 8 | at[1]);
    };
    const uint8_t* ip = &bytes[static_cast<std::size_t>(std::max(ipOffset, 0))];
    const int version = item || ipOffset < 0 ? 0 : ip[0] >> 4;
    const uint8_t* payload = ip;
    std::size_t length = PAYLOAD;
    std::size_t identification = 0;
    std::array<uint8_t, 32 + PAYLOAD> kept{}; // Two addresses, and the payload

    if (const auto* ipv4 = dynamic_cast<const Ipv4QueueDiscItem*>(item))
    {
        ipv4->GetHeader().GetSource().Serialize(kept.data());
        ipv4->GetHeader().GetDestination().Serialize(&kept[4]);
        identification = ipv4->GetHeader().GetIdentification();
    }
    else if (const auto* ipv6 = dynamic_cast<const Ipv6QueueDiscItem*>(item))
    {
        ipv6->GetHeader().GetSource().Serialize(kept.data());
        ipv6->GetHeader().GetDestination().Serialize(&kept[16]);
    }
    else if (version == 4)
    {
        const std::size_t header = std::size_t{4} * (ip[0] & 15);
        std::copy_n(ip + 12, 8, kept.begin());
        identification = twoAt(ip + 4);
        payload = ip + header;
        length = twoAt(ip + 2) - header;
    }
    else if (version == 6)
    {
        std::copy_n(ip + 8, 32, kept.begin());
        payload = ip + 40;
        length = twoAt(ip + 4);
    }
    // The length keeps a link's padding and checksum out.
    std::copy_n(payload, std::min(length, PAYLOAD), &kept[32]);
    uint64_t hash = identification;
    for (std::size_t i = 0; i < kept.size(); i += sizeof(uint64_t))
    {
        uint64_t word = 0;
        std::memcpy(&word, &kept[i], sizeof(word));
        hash = Mixed(hash, word);
    }
    return hash;
}

} // namespace ns3::rare
