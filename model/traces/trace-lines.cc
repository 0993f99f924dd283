// SPDX-License-Identifier: GPL-2.0-only

#include "trace-lines.h"

#include "ns3/classic-locale.h"
#include "ns3/rare-event-error.h"

#include <cerrno>
#include <cstring>

namespace ns3::rare
{

TraceLines::TraceLines(const TraceInput& input)
    : m_stream(input.GetStream())
{
    const std::string& magic = input.GetMagic();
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
    const int first = getc_unlocked(m_stream);
    if (first == EOF && std::ferror(m_stream))
    {
        Refuse("cannot read it: ", ErrorText(errno));
    }
    if (!m_wide || first == EOF)
    {
        return first;
    }
    const int second = getc_unlocked(m_stream);
    if (second == EOF)
    {
        Refuse("the file ends inside a UTF-16 character; it is truncated");
    }
    return m_bigEndian ? first << 8 | second : second << 8 | first;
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
    line.clear();
    int unit = ReadUnit();
    if (unit == '\n' && m_previous == '\r')
    {
        unit = ReadUnit();
    }
    if (unit == EOF)
    {
        return false;
    }
    ++m_number;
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
    m_previous = unit;
    // On any line, since files get concatenated.
    while (line.rfind("\xef\xbb\xbf", 0) == 0)
    {
        line.erase(0, 3);
    }
    return true;
}

} // namespace ns3::rare
