// SPDX-License-Identifier: GPL-2.0-only

#include "trace-reader.h"

#include "trace-pcap-parser.h"
#include "trace-quote.h"
#include "trace-text-parser.h"

#include "ns3/rare-event-error.h"

namespace ns3::rare
{
namespace
{

void
RefuseArchive(std::string_view magic)
{
    static constexpr std::pair<std::string_view, const char*> archives[] = {
        {"\x1f\x8b", "compressed with gzip; unpack it first"},
        {"\xfd\x37zX", "compressed with xz; unpack it first"},
        {"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first"},
        {"BZh", "compressed with bzip2; unpack it first"},
        {"PK\x03\x04", "a zip archive or a spreadsheet; unpack it, or save it as CSV"},
    };
    for (const auto& [start, advice] : archives)
    {
        if (magic.substr(0, start.size()) == start)
        {
            Refuse("it is ", advice);
        }
    }
}

} // namespace

TraceReader::TraceReader(const std::string& path, const TraceFormat& format)
    : m_path(path)
{
    try
    {
        m_input = std::make_unique<TraceInput>(path);
        RefuseArchive(m_input->GetMagic());
        m_capture = IsCapture(*m_input);
        m_parser = m_capture ? MakePcapParser(*m_input) : MakeTextParser(*m_input, format);
    }
    catch (const RareEventError& error)
    {
        Refuse(Where(0), error.what());
    }
}

std::optional<TraceRecord>
TraceReader::Next()
{
    try
    {
        if (const auto record = m_parser->Next())
        {
            return Admit(*record);
        }
    }
    catch (const RareEventError& error)
    {
        Refuse(Where(GetPosition()), error.what());
    }
    if (!m_first)
    {
        Refuse(Where(0),
               "it holds no packets",
               m_capture ? "" : "; expected a time and a size on each line");
    }
    return std::nullopt;
}

TraceRecord
TraceReader::Admit(const TraceRecord& record)
{
    if (record.size == 0)
    {
        Refuse("the size 0 is not positive");
    }
    if (!m_first)
    {
        m_first = m_last = record.time;
    }
    if (record.time < m_last)
    {
        const auto step = static_cast<uint64_t>(m_last) - static_cast<uint64_t>(record.time);
        Refuse("time runs backwards by ",
               static_cast<double>(step) / 1e9,
               " s; ",
               m_capture ? "sort the capture, for example with reordercap"
                         : "give arrival times, not gaps, and sort the rows by them");
    }
    m_last = record.time;
    int64_t time = 0;
    if (__builtin_sub_overflow(record.time, *m_first, &time))
    {
        Refuse("it comes over 292 years after the first record, beyond ns-3's range of time");
    }
    return {time, record.size};
}

uint64_t
TraceReader::GetPosition() const
{
    return m_parser->GetPosition();
}

std::string
TraceReader::Where(uint64_t position) const
{
    const std::string place = position ? Text(m_capture ? ", packet " : ", line ", position) : "";
    return Text("trace ", Quote(m_path, 200), place, ": ");
}

bool
TraceReader::IsPipe() const
{
    return m_input->IsPipe();
}

} // namespace ns3::rare
