// SPDX-License-Identifier: GPL-2.0-only

#ifndef CAPTURE_LINK_H
#define CAPTURE_LINK_H

#include "link-types.h"
#include "trace-account.h"
#include "trace-filter.h"

namespace ns3::rare
{

/** libpcap's handle of a capture. */
using PcapHandle = std::unique_ptr<pcap, void (*)(pcap*)>;

/**
 * @param fault what is wrong with a capture
 * @param packet the number of the packet at which it shows
 */
[[noreturn]] void RefuseDamagedCapture(const std::string& fault, uint64_t packet);

/** One interface of a capture: it chooses among its frames, and turns them into rows. */
class CaptureLink
{
  public:
    /**
     * @param capture a handle with the interface's link type, which outlives this
     * @param interface its entry in the account; null if each frame names its own
     * @param account gets the findings, and outlives this
     */
    CaptureLink(pcap* capture, TraceInterfaces::Interface* interface, TraceAccount& account);

    /**
     * @param bytes what was captured of a frame
     * @param length its whole length
     * @param[out] row gets all but the time
     * @return whether it is to be replayed
     */
    bool Read(std::string_view bytes, uint32_t length, TraceRow& row);

  private:
    /** Refuse a link that is no network's. */
    void CheckType() const;

    /** @copydoc TraceFilter::Passes(std::string_view,uint32_t) const */
    bool Passes(std::string_view bytes, uint32_t length);

    /** @param frame one of this link @return the interface that it passed */
    TraceInterfaces::Interface& InterfaceOf(FrameBytes frame);

    pcap* m_capture;                         //!< Has the link type
    int m_type;                              //!< That DLT_ value
    std::string m_name;                      //!< Its name
    TraceInterfaces::Interface* m_interface; //!< As given, or else that of the latest frame
    bool m_named;                            //!< Whether each frame names its interface
    uint32_t m_index{0};                     //!< The index that the latest one named
    TraceAccount& m_account;                 //!< The findings
    std::optional<TraceFilter> m_filter;     //!< Compiled at the first frame that is chosen
    std::string m_framed;                    //!< The latest frame of PPP, as libpcap expects it
    bool m_kept{false};                      //!< Whether a frame was kept
};

} // namespace ns3::rare

#endif // CAPTURE_LINK_H
