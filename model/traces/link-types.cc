// SPDX-License-Identifier: GPL-2.0-only

#include "link-types.h"

#include <algorithm>
#include <net/ethernet.h>
#include <net/if_arp.h>
#include <pcap/dlt.h>
#include <pcap/sll.h>

// The layouts are those of the list of link-layer header types at tcpdump.org.

namespace ns3::rare
{
namespace
{

/// The pseudo-header at the front of a frame, and the link type of what follows it.
std::pair<size_t, int>
FindPseudoHeader(int type, FrameBytes frame)
{
    constexpr size_t PRISM_BYTES = 144;
    constexpr uint32_t AVS_MAGIC = 0x802110; // Some Prism captures hold AVS headers
    switch (type)
    {
    case DLT_IEEE802_11_RADIO:
        return {frame.Number(2, 2, false), DLT_IEEE802_11};
    case DLT_PRISM_HEADER:
        return {frame.Number(0, 3) == AVS_MAGIC ? frame.Number(4, 4) : PRISM_BYTES, DLT_IEEE802_11};
    case DLT_IEEE802_11_RADIO_AVS:
        return {frame.Number(4, 4), DLT_IEEE802_11};
    case DLT_PPI:
        return {frame.Number(2, 2, false), static_cast<int>(frame.Number(4, 2, false))};
    case DLT_PKTAP:
        return {frame.Number(0, 4, false), static_cast<int>(frame.Number(8, 2, false))};
    case DLT_IEEE802_15_4_TAP:
        return {frame.Number(2, 2, false), DLT_IEEE802_15_4_NOFCS};
    case DLT_NULL:
    case DLT_LOOP:
        return {4, DLT_RAW};
    case DLT_PPP_WITH_DIR:
        return {1, DLT_PPP};
    case DLT_LINUX_SLL:
        return {SLL_HDR_LEN, type};
    case DLT_LINUX_SLL2:
        return {SLL2_HDR_LEN, type};
    default:
        return {0, type};
    }
}

/// Linux's cooked header stands in place of the link's own, which was sent.
void
ReadCooked(FrameBytes frame, size_t start, TraceRow& row)
{
    const bool second = start == SLL2_HDR_LEN;
    const uint32_t hardware = frame.Number(second ? 8 : 2, 2);
    row.record.ethernet = hardware == ARPHRD_ETHER;
    row.record.linkBytes = row.record.ethernet || hardware == ARPHRD_LOOPBACK ? ETHER_HDR_LEN : 0;
    row.record.size += row.record.linkBytes;
    const bool outgoing = frame.Byte(second ? 10 : 1) == LINUX_SLL_OUTGOING;
    row.link.kind = Endpoints::COOKED;
    (outgoing ? row.link.source : row.link.destination)[0] = 1;
    ReadNetworkHeaders(frame, start, frame.Number(second ? 0 : 14, 2), row);
}

void
ReadEthernet(FrameBytes frame, size_t start, TraceRow& row)
{
    constexpr size_t SNAP_BYTES = 8;
    row.link = frame.Addresses(Endpoints::ETHERNET, start + 6, start, 6);
    // The addresses of Linux's loopback and of ns-3's devices start with zeros.
    row.record.ethernet = frame.Number(start + 6, 3) != 0;
    const size_t snap =
        frame.Number(start + ETHER_HDR_LEN, 2) == 0xAAAA && frame.Number(start + 12, 2) <= ETHERMTU
            ? SNAP_BYTES
            : 0;
    const size_t end = start + ETHER_HDR_LEN + snap;
    row.record.linkBytes = static_cast<uint16_t>(end - start);
    ReadNetworkHeaders(frame, end, frame.Number(end - 2, 2), row);
}

void
ReadWlan(FrameBytes frame, size_t start, TraceRow& row)
{
    const uint8_t kind = frame.Byte(start);
    const uint8_t flags = frame.Byte(start + 1);
    if ((kind & 0x0C) == 0x04) // A control frame, which mostly names no sender
    {
        return;
    }
    row.link = frame.Addresses(Endpoints::WLAN, start + 10, start + 4, 6);
    const bool qos = (kind & 0x80) != 0;
    size_t end = start + 24 + ((flags & 3) == 3 ? 6 : 0) + (qos ? 2 : 0) +
                 (qos && (flags & 0x80) != 0 ? 4 : 0);
    end += frame.Number(end, 2) == 0xAAAA ? 0 : 2; // Some drivers pad the header
    if ((kind & 0x0C) == 0x08 && (flags & 0x40) == 0 && frame.Number(end, 2) == 0xAAAA)
    {
        row.record.linkBytes = static_cast<uint16_t>(end + 8 - start);
        ReadNetworkHeaders(frame, end + 8, frame.Number(end + 6, 2), row);
    }
}

void
ReadPpp(FrameBytes frame, size_t start, TraceRow& row)
{
    const size_t end = start + (frame.Number(start, 2) == 0xFF03 ? 4 : 2);
    const uint32_t protocol = frame.Number(end - 2, 2);
    row.record.linkBytes = static_cast<uint16_t>(end - start);
    if (protocol == 0x21 || protocol == 0x57)
    {
        ReadNetworkHeaders(frame, end, 0, row);
    }
}

} // namespace

LinkKind
KindOfLink(int type)
{
    switch (type)
    {
    case DLT_NULL:
    case DLT_LOOP:
    case DLT_EN10MB:
    case DLT_IEEE802:
    case DLT_FDDI:
    case DLT_FRELAY:
    case DLT_PPP:
    case DLT_PPP_SERIAL:
    case DLT_PPP_WITH_DIR:
    case DLT_C_HDLC:
    case DLT_RAW:
    case DLT_IPV4:
    case DLT_IPV6:
    case DLT_LINUX_SLL:
    case DLT_LINUX_SLL2:
    case DLT_IEEE802_11:
    case DLT_IEEE802_11_RADIO:
    case DLT_IEEE802_11_RADIO_AVS:
    case DLT_PRISM_HEADER:
    case DLT_PPI:
    case DLT_PKTAP:
    case DLT_IEEE802_15_4_WITHFCS:
    case DLT_IEEE802_15_4_NOFCS:
    case DLT_IEEE802_15_4_NONASK_PHY:
    case DLT_IEEE802_15_4_TAP:
        return LinkKind::NETWORK;
    case DLT_USB_FREEBSD:
    case DLT_USB_LINUX:
    case DLT_USB_LINUX_MMAPPED:
    case DLT_USBPCAP:
    case DLT_USB_DARWIN:
    case DLT_USB_2_0:
    case DLT_BLUETOOTH_HCI_H4:
    case DLT_BLUETOOTH_HCI_H4_WITH_PHDR:
    case DLT_BLUETOOTH_LINUX_MONITOR:
    case DLT_DBUS:
    case DLT_NETLINK:
    case DLT_LINUX_EVDEV:
        return LinkKind::NO_NETWORK;
    default:
        return LinkKind::UNKNOWN;
    }
}

void
ReadFrame(int type, FrameBytes frame, uint32_t length, TraceRow& row)
{
    size_t start = 0;
    // PPI may hold a frame with a pseudo-header of its own.
    for (int depth = 0; depth < 2 && (depth == 0 || type == DLT_IEEE802_11_RADIO); ++depth)
    {
        const auto [pseudo, inner] =
            FindPseudoHeader(type, {frame.bytes.substr(std::min(start, frame.bytes.size()))});
        start += pseudo;
        type = inner;
    }
    row.record.size = static_cast<uint32_t>(length - std::min<size_t>(start, length));
    switch (type)
    {
    case DLT_LINUX_SLL:
    case DLT_LINUX_SLL2:
        return ReadCooked(frame, start, row);
    case DLT_EN10MB:
        return ReadEthernet(frame, start, row);
    case DLT_IEEE802_11:
        return ReadWlan(frame, start, row);
    case DLT_PPP:
    case DLT_PPP_SERIAL:
        return ReadPpp(frame, start, row);
    case DLT_C_HDLC:
        row.record.linkBytes = 4;
        return ReadNetworkHeaders(frame, start + 4, frame.Number(start + 2, 2), row);
    case DLT_RAW:
    case DLT_IPV4:
    case DLT_IPV6:
        return ReadNetworkHeaders(frame, start, 0, row);
    default:
        return;
    }
}

} // namespace ns3::rare
