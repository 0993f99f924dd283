// SPDX-License-Identifier: GPL-2.0-only

#include "trace-lines.h"

#include "ns3/rare-event-error.h"

#include <cstdio>

namespace ns3::rare
{

TraceLines::TraceLines(ByteSource& source)
    : m_source(source)
{
    const std::string_view magic = source.Peek(4).substr(0, 4);
    // Without a byte-order mark, UTF-16 shows in the zero halves of its ASCII characters.
    const auto zeroAt = [&magic](size_t i) {
        return magic.size() == 4 && !magic[i] && !magic[i + 2] && magic[1 - i] && magic[3 - i];
    };
    m_bigEndian = magic.rfind("\xfe\xff", 0) == 0 || zeroAt(0);
    m_wide = m_bigEndian || magic.rfind("\xff\xfe", 0) == 0 || zeroAt(1);
}

int
TraceLines::ReadUnit()
{
    const size_t length = m_wide ? 2 : 1;
    const std::string_view bytes = m_source.Peek(length);
    if (bytes.size() < length)
    {
        if (!bytes.empty() && !m_source.IsCutShort())
        {
            Refuse("the file ends inside a UTF-16 character; it is truncated");
        }
        return EOF;
    }
    const int first = static_cast<unsigned char>(bytes[0]);
    const int last = static_cast<unsigned char>(bytes[length - 1]);
    m_source.Take(length);
    return !m_wide ? first : m_bigEndian ? first << 8 | last : last << 8 | first;
}

void
TraceLines::AppendWide(std::string& line, int unit)
{
    // Surrogates are not paired: only ignored text can hold them.
    if (unit < 0x800)
    {
        line += static_cast<char>(0xC0 | unit >> 6);
    }
    else
    {
        line += static_cast<char>(0xE0 | unit >> 12);
        line += static_cast<char>(0x80 | (unit >> 6 & 0x3F));
    }
    line += static_cast<char>(0x80 | (unit & 0x3F));
}

bool
TraceLines::Next(std::string& line)
{
    ++m_number;
    if (!m_ahead.empty())
    {
        line = std::move(m_ahead.front());
        m_ahead.pop_front();
        return true;
    }
    if (m_fault)
    {
        std::rethrow_exception(m_fault);
    }
    return Read(line);
}

const std::deque<std::string>&
TraceLines::Preview(size_t count)
{
    try
    {
        for (std::string line; !m_fault && m_ahead.size() < count && Read(line);)
        {
            m_ahead.push_back(line);
        }
    }
    catch (const RareEventError&)
    {
        m_fault = std::current_exception();
    }
    return m_ahead;
}

bool
TraceLines::Read(std::string& line)
{
    line.clear();
    int unit = ReadUnit();
    if (unit == '\n' && m_afterReturn)
    {
        unit = ReadUnit();
    }
    if (unit == EOF)
    {
        return false;
    }
    for (; unit != EOF && unit != '\n' && unit != '\r'; unit = ReadUnit())
    {
        // Text may hold tabs, page breaks, the end mark of DOS and the escapes of a terminal.
        if (unit < ' ' && unit != '\t' && unit != '\f' && unit != 0x1A && unit != 0x1B)
        {
            Refuse("control byte ", unit, " is not text; give pcap, pcapng, UTF-8 or UTF-16");
        }
        if (m_wide && unit >= 0x80)
        {
            AppendWide(line, unit);
        }
        else if (unit >= ' ' || unit == '\t')
        {
            line += static_cast<char>(unit);
        }
        if (line.size() > MAX_LENGTH)
        {
            Refuse("the line is longer than ", MAX_LENGTH, " bytes; give one packet a line");
        }
    }
    m_afterReturn = unit == '\r';
    m_unfinished = unit == EOF;
    // On any line, since files get concatenated.
    while (line.rfind("\xef\xbb\xbf", 0) == 0)
    {
        line.erase(0, 3);
    }
    // A number that was cut off could pass for a whole one.
    return !(m_unfinished && m_source.IsCutShort());
}

} // namespace ns3::rare
