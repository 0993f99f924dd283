// SPDX-License-Identifier: GPL-2.0-only

#include "json-text.h"

#include "ns3/classic-locale.h"
#include "ns3/rare-event-error.h"

#include <array>
#include <boost/locale/encoding_utf.hpp>
#include <cerrno>
#include <cstdio>
#include <memory>

namespace ns3::rare
{

std::string
ReadText(const std::string& path, std::size_t mostBytes)
{
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"),
                                                               &std::fclose);
    std::string text;
    std::array<char, 1 << 16> block{};
    while (const std::size_t length =
               file ? std::fread(block.data(), 1, block.size(), file.get()) : 0)
    {
        if (text.append(block.data(), length).size() > mostBytes)
        {
            Refuse("'",
                   path,
                   "' is longer than ",
                   mostBytes >> 20,
                   " MB; name a file that this module wrote");
        }
    }
    if (!file || std::ferror(file.get()))
    {
        Refuse("cannot read '", path, "': ", ErrorText(errno), "; name another file");
    }
    // JSON begins with an ASCII character, so UTF-16 shows even without a byte-order mark.
    const bool bigEndian = text.size() >= 2 && (text[0] == '\0' || text[0] == '\xfe');
    if (!bigEndian && (text.size() < 2 || (text[1] != '\0' && text[0] != '\xff')))
    {
        return text;
    }
    std::u16string units;
    for (std::size_t i = 0; i + 1 < text.size(); i += 2)
    {
        units +=
            static_cast<char16_t>(static_cast<unsigned char>(text[bigEndian ? i : i + 1]) << 8 |
                                  static_cast<unsigned char>(text[bigEndian ? i + 1 : i]));
    }
    return boost::locale::conv::utf_to_utf<char>(units);
}

Json
ParseJson(const std::string& text, std::string* flaw)
{
    constexpr int DEEPEST = 16; // Copying and printing a value recurse.
    bool deep = false;
    const auto shallow = [&](int depth, Json::parse_event_t, Json&) {
        deep = deep || depth > DEEPEST;
        return !deep;
    };
    try
    {
        Json json = Json::parse(text, shallow, true, true);
        return deep ? Json() : std::move(json);
    }
    catch (const Json::exception& error)
    {
        if (const std::string words = error.what(); flaw)
        {
            *flaw = words.substr(words.find(' ') + 1, words.find("; ") - words.find(' ') - 1);
        }
        return {};
    }
}

std::string
JsonText(const Json& json, int indent)
{
    return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

std::optional<std::string>
FirstDifference(const std::map<std::string, std::string>& one,
                const std::map<std::string, std::string>& other)
{
    const auto [mine, theirs] = std::mismatch(one.begin(), one.end(), other.begin(), other.end());
    if (mine == one.end())
    {
        return theirs == other.end() ? std::nullopt : std::optional(theirs->first);
    }
    return theirs == other.end() ? mine->first : std::min(mine->first, theirs->first);
}

} // namespace ns3::rare
