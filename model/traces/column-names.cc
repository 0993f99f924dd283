// SPDX-License-Identifier: GPL-2.0-only

#include "column-names.h"

#include "text-scanning.h"
#include "trace-numbers.h"

#include "ns3/classic-locale.h"
#include "ns3/quoted-text.h"
#include "ns3/rare-event-error.h"

#include <algorithm>

namespace ns3::rare
{
namespace
{

using WordList = std::initializer_list<std::string_view>;

bool
IsAmong(std::string_view word, WordList list)
{
    return std::find(list.begin(), list.end(), word) != list.end();
}

/// The words of a name as they are written.
std::vector<std::string_view>
SplitWords(std::string_view name)
{
    std::vector<std::string_view> words;
    size_t length = 0; // Of the word so far
    for (size_t i = 0; i < name.size(); ++i)
    {
        // A no-break space, and the dashes and brackets of other scripts, are no letters.
        if (const auto start = name.substr(i, 2);
            IsAmong(start, {"\u00a0", "\xe2\x80", "\xe3\x80", "\xef\xbc"}))
        {
            i += start == "\u00a0" ? 1 : 2;
            length = 0;
            continue;
        }
        const auto isLower = [](char c) { return c >= 'a' && c <= 'z'; };
        const bool upper = name[i] >= 'A' && name[i] <= 'Z';
        const bool letter = upper || isLower(name[i]) || IsDigit(name[i]) || (name[i] & 0x80) != 0;
        // A capital starts a word, but not in kB or KiB.
        const bool starts = upper && length > 1 && isLower(name[i - 1]) &&
                            !IsAmong(name.substr(i - 2, 3), {"KiB", "kiB", "MiB"});
        length = !letter ? 0 : starts ? 1 : length + 1;
        if (length == 1)
        {
            words.emplace_back();
        }
        if (length > 0)
        {
            words.back() = name.substr(i + 1 - length, length);
        }
    }
    return words;
}

/// The words of a name, with those parted that people run together: pktlen, timems.
std::vector<std::string>
PartedWords(std::string_view name)
{
    std::vector<std::string> words;
    for (const std::string& word : Words(name))
    {
        std::string_view rest = word;
        for (const std::string_view start : {"timestamp",
                                             "time",
                                             "pkt",
                                             "packet",
                                             "frame",
                                             "wire",
                                             "orig",
                                             "ip",
                                             "cap",
                                             "payload",
                                             "msg",
                                             "num",
                                             "n",
                                             "size",
                                             "src",
                                             "dst"})
        {
            if (auto tail = rest;
                Take(tail, start) && tail != "s" &&
                (FindTimeUnit(tail) ||
                 IsAmong(tail,
                         {"size", "len", "length", "bytes", "bits", "time", "type", "ip", "addr"})))
            {
                words.emplace_back(start);
                rest = tail;
            }
        }
        words.emplace_back(rest);
    }
    return words;
}

bool
IsSizeWord(std::string_view word)
{
    return IsAmong(word, {"size", "length", "len", "bytes", "octets", "bits", "plen"});
}

} // namespace

std::vector<std::string>
Words(std::string_view name)
{
    std::vector<std::string> words;
    for (const std::string_view word : SplitWords(name))
    {
        for (char& c : words.emplace_back(word))
        {
            c = LowerCase(c);
        }
    }
    return words;
}

bool
Mentions(std::string_view name, std::initializer_list<std::string_view> any)
{
    const auto words = PartedWords(name);
    return std::find_first_of(words.begin(), words.end(), any.begin(), any.end()) != words.end();
}

TimeName
ReadTimeName(std::string_view name)
{
    if (Mentions(name,
                 {"live",
                  "rtt",
                  "trip",
                  "response",
                  "service",
                  "wait",
                  "waiting",
                  "sojourn",
                  "processing",
                  "encoding",
                  "duration"}))
    {
        return TimeName::NONE;
    }
    if (Mentions(name, {"delta", "gap", "gaps", "iat", "inter", "interarrival", "ipg", "previous"}))
    {
        return TimeName::GAP;
    }
    if (Mentions(name, {"interval", "dt"}))
    {
        return TimeName::INTERVAL;
    }
    const auto words = Words(name);
    return Mentions(name, {"time", "timestamp", "datetime", "t", "ts", "epoch", "arrival"}) ||
                   (words.size() == 1 && FindTimeUnit(words[0]))
               ? TimeName::STAMP
               : TimeName::NONE;
}

SizeName
ReadSizeName(std::string_view name)
{
    const auto words = PartedWords(name);
    if (std::none_of(words.begin(), words.end(), IsSizeWord) ||
        Mentions(name,
                 {"window", "win", "cwnd",       "rwnd",   "buffer", "buf",    "queue",  "backlog",
                  "header", "hdr", "cumulative", "flight", "mss",    "option", "prefix", "per",
                  "rate",   "sec", "mean",       "avg",    "max",    "min"}) ||
        name.find("/s") != std::string_view::npos)
    {
        return SizeName::NONE;
    }
    if (Mentions(name, {"payload", "plen", "cap", "captured", "incl", "segment", "tcp", "udp"}) ||
        name == "data.len")
    {
        return SizeName::PART;
    }
    if (Mentions(name, {"ip"}))
    {
        return SizeName::IP;
    }
    const auto isPlain = [](const std::string& word) {
        return IsSizeWord(word) || FindSizeUnit(word) ||
               IsAmong(word,
                       {"packet",
                        "pkt",
                        "frame",
                        "wire",
                        "orig",
                        "original",
                        "on",
                        "in",
                        "the",
                        "of",
                        "b",
                        "kb",
                        "n",
                        "num",
                        "ws",
                        "col"});
    };
    return std::all_of(words.begin(), words.end(), isPlain) ? SizeName::WHOLE : SizeName::UNCLEAR;
}

bool
NamesProtocolField(std::string_view name)
{
    const SizeName meaning = ReadSizeName(name);
    return (meaning == SizeName::IP || meaning == SizeName::PART) &&
           name.find('.') != std::string_view::npos;
}

int
ReadAddressName(std::string_view name, bool source)
{
    const bool named = source ? Mentions(name, {"source", "src", "saddr", "sender"})
                              : Mentions(name, {"destination", "dst", "dest", "daddr", "receiver"});
    return !named || Mentions(name, {"port", "bytes", "packets", "time"}) ? 0
           : Mentions(name, {"ip", "ipv4"})                               ? 2
                                                                          : 1;
}

std::optional<int>
FindMentionedTimeUnit(std::string_view text)
{
    std::optional<int> finest;
    const auto words = PartedWords(text);
    for (size_t i = 0; i < words.size(); ++i)
    {
        const bool simulator =
            words[i] == "ns" && i + 1 < words.size() && IsAmong(words[i + 1], {"2", "3"});
        const auto unit = FindTimeUnit(words[i]);
        if (unit && !simulator && (!finest || *unit < *finest))
        {
            finest = unit;
        }
    }
    return finest;
}

std::string
FindMentionedSizeUnit(std::string_view name)
{
    const auto words = SplitWords(name);
    // The unit comes last, and Bytes in "Bytes (kbit)" is only the quantity.
    for (auto word = words.rbegin(); word != words.rend(); ++word)
    {
        if (FindSizeUnit(*word))
        {
            return std::string(*word);
        }
        if (Mentions(*word,
                     {"kb",
                      "mb",
                      "k",
                      "kbyte",
                      "kbytes",
                      "kilobyte",
                      "kilobytes",
                      "mbyte",
                      "mbytes",
                      "megabytes",
                      "gb",
                      "words",
                      "cells"}))
        {
            Refuse("the unit of the column ",
                   Quote(name),
                   " has more than one meaning; set ",
                   Setting("SizeUnit"),
                   " to B, bit, kbit, kB (1,000 B) or KiB (1,024 B)");
        }
    }
    return Mentions(name, {"bits"}) ? "bits" : "";
}

} // namespace ns3::rare
