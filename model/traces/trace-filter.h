// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_FILTER_H
#define TRACE_FILTER_H

#include "trace-record.h"

#include <memory>
#include <string>
#include <string_view>
#include <vector>

struct pcap;
struct bpf_program;

namespace ns3::rare
{

/** A filter in libpcap's language, for one link type. An empty one passes everything. */
class TraceFilter
{
  public:
    /**
     * @param capture libpcap's handle of a file, which has the link type and the byte order
     * @param expression the filter; a bad one throws RareEventError
     */
    TraceFilter(pcap* capture, const std::string& expression);

    /** @param expression a filter for the rows of a text, which offer only addresses and sizes */
    explicit TraceFilter(const std::string& expression);

    /**
     * @param bytes what was captured of a frame
     * @param length its whole length
     * @return whether it passes
     */
    bool Passes(std::string_view bytes, uint32_t length) const;

    /**
     * @param row one of a text
     * @return whether it passes
     */
    bool Passes(const TraceRow& row) const;

    /** @return whether it looks at more than the length */
    bool ReadsBytes() const;

  private:
    std::shared_ptr<bpf_program> m_program; //!< Compiled; null for an empty filter
};

} // namespace ns3::rare

#endif // TRACE_FILTER_H
