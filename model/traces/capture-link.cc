// SPDX-License-Identifier: GPL-2.0-only

#include "capture-link.h"

#include "ns3/rare-event-error.h"

#include <pcap/pcap.h>

namespace ns3::rare
{

void
RefuseDamagedCapture(const std::string& fault, uint64_t packet)
{
    Refuse(fault,
           "; the capture is damaged",
           packet > 1 ? Text(", so keep its first ", packet - 1, " packets") : "");
}

CaptureLink::CaptureLink(pcap* capture,
                         TraceInterfaces::Interface* interface,
                         TraceAccount& account)
    : m_capture(capture),
      m_type(pcap_datalink(capture)),
      m_interface(interface),
      m_named(!interface),
      m_account(account)
{
    const char* name = pcap_datalink_val_to_description(m_type);
    m_name = name ? name : Text(m_type);
}

void
CaptureLink::CheckType() const
{
    if (KindOfLink(m_type) == LinkKind::NO_NETWORK)
    {
        Refuse("the link type is ",
               m_name,
               ", so this is no network's capture; capture on a network interface",
               m_account.format == "pcapng" ? ", or pick one with " + Setting("Interface") : "");
    }
}

bool
CaptureLink::Passes(std::string_view bytes, uint32_t length)
{
    if (!m_filter)
    {
        CheckType();
        m_filter.emplace(m_capture, m_account.settings.filter);
    }
    // libpcap expects HDLC's address and control bytes before PPP, which ns-3 does not write.
    constexpr std::string_view HDLC = "\xff\x03";
    if (m_type == DLT_PPP && !m_account.settings.filter.empty() && bytes.substr(0, 2) != HDLC)
    {
        bytes = m_framed.assign(HDLC).append(bytes);
    }
    return m_filter->Passes(bytes, length);
}

TraceInterfaces::Interface&
CaptureLink::InterfaceOf(FrameBytes frame)
{
    if (const uint32_t index = frame.Number(4, 4); m_named && (!m_interface || index != m_index))
    {
        m_index = index;
        m_interface = &m_account.interfaces.Find(Text("index ", index), "", Text(index));
    }
    return *m_interface;
}

bool
CaptureLink::Read(std::string_view bytes, uint32_t length, TraceRow& row)
{
    TraceInterfaces::Interface& interface = InterfaceOf({bytes});
    ++m_account.rows;
    ++interface.packets;
    if (!interface.chosen || !Passes(bytes, length))
    {
        return false;
    }
    if (!m_kept)
    {
        m_kept = true;
        m_account.links.insert(m_name);
        m_account.unknownLink =
            KindOfLink(m_type) == LinkKind::UNKNOWN ? m_name : m_account.unknownLink;
    }
    row = {};
    ReadFrame(m_type, {bytes}, length, row);
    // A radio notes some signals that carry no frame.
    if (row.record.size == 0 && length > 0)
    {
        ++m_account.sizeless;
        return false;
    }
    ++interface.kept;
    return true;
}

} // namespace ns3::rare
