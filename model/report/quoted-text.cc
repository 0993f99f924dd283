// SPDX-License-Identifier: GPL-2.0-only

#include "quoted-text.h"

namespace ns3::rare
{
namespace
{

/// The length of the printable character that a text starts with, or 0.
size_t
PrintableLength(std::string_view text)
{
    const auto lead = static_cast<unsigned char>(text[0]);
    if (lead < 0xC2 || lead > 0xF4)
    {
        return lead >= 0x20 && lead < 0x7F ? 1 : 0;
    }
    const size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    unsigned code = lead & (0x7FU >> length);
    for (size_t i = 1; i < length; ++i)
    {
        if (i == text.size() || (text[i] & 0xC0) != 0x80)
        {
            return 0;
        }
        code = code << 6 | (static_cast<unsigned>(text[i]) & 0x3F);
    }
    const unsigned least = length == 2 ? 0xA0 : length == 3 ? 0x800 : 0x10000;
    const bool valid = code >= least && code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF);
    const bool reorders = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    return valid && !reorders ? length : 0;
}

std::string
Escape(std::string_view text)
{
    std::string result;
    while (!text.empty())
    {
        if (const size_t length = PrintableLength(text))
        {
            result += text.substr(0, length);
            text.remove_prefix(length);
            continue;
        }
        const char* digits = "0123456789abcdef";
        const auto byte = static_cast<unsigned char>(text[0]);
        result += {'\\', 'x', digits[byte >> 4], digits[byte & 15]};
        text.remove_prefix(1);
    }
    return result;
}

} // namespace

std::string
Quote(std::string_view text, size_t limit)
{
    std::string result = "'";
    if (text.size() > limit)
    {
        result += Escape(text.substr(0, limit / 2)) + "...";
        text.remove_prefix(text.size() - limit / 2);
    }
    return result + Escape(text) + "'";
}

} // namespace ns3::rare
