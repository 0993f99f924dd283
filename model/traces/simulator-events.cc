// SPDX-License-Identifier: GPL-2.0-only

#include "simulator-events.h"

#include "frame-headers.h"
#include "text-scanning.h"
#include "text-selection.h"
#include "trace-numbers.h"

#include "ns3/quoted-text.h"
#include "ns3/rare-event-error.h"

namespace ns3::rare
{
namespace
{

constexpr auto NONE = std::string_view::npos;
constexpr int MAX_BYTES = 100000000;

/// What follows the first occurrence of a label; empty if there is none.
std::string_view
After(std::string_view text, std::string_view label)
{
    const size_t at = text.find(label);
    return at == NONE ? "" : text.substr(at + label.size());
}

/// The word that follows a label.
std::string_view
WordAfter(std::string_view text, std::string_view label)
{
    text = After(text, label);
    return TakeWord(text);
}

/// Removes the number at the front of what follows a label, and all before it.
uint32_t
TakeNumberAfter(std::string_view& text, std::string_view label)
{
    text = After(text, label);
    const int number = TakeInteger(text, MAX_BYTES);
    if (number < 0)
    {
        Refuse("a header lacks its ", Quote(label), "; the line is damaged");
    }
    return static_cast<uint32_t>(number);
}

bool
IsInteger(std::string_view text)
{
    return !TakeDigits(text).empty() && text.empty();
}

/// "[context] headers". The context of a device is cut down to its path, that of IP to its node.
void
ReadNs3Event(std::string_view rest, SimulatorEvent& event)
{
    event.ns3 = true;
    event.body = rest;
    if (const size_t start = rest.find(" /"); start < rest.find('('))
    {
        event.body.remove_prefix(start);
        const auto context = TakeWord(event.body);
        event.place = context.substr(0, context.find("/$"));
        event.place += context.substr(std::min(context.find('('), context.size()));
        event.queueDrop = context.find("Queue/Drop") != NONE;
    }
}

/// "-t time -s from -d to ..." as nam has it, or with the tags of the newer wireless format.
bool
ReadTaggedEvent(std::string_view rest, SimulatorEvent& event)
{
    event.time = WordAfter(rest, " -t ");
    event.wireless = !WordAfter(rest, " -Nl ").empty();
    event.size = WordAfter(rest, event.wireless ? " -Il " : " -e ");
    event.body = WordAfter(rest, event.wireless ? " -It " : " -p ");
    event.place = event.wireless ? Text("node", WordAfter(rest, " -Ni "))
                                 : Text(WordAfter(rest, " -s "), "-", WordAfter(rest, " -d "));
    return !event.wireless || WordAfter(rest, " -Nl ") == "AGT";
}

/// "from to type size flags ..." on a wire, or "_node_ layer reason id type size ..." on a radio.
bool
ReadNs2Event(std::string_view rest, SimulatorEvent& event)
{
    const auto from = TakeWord(rest);
    const auto to = TakeWord(rest);
    event.wireless = from.size() > 2 && from.front() == '_' && from.back() == '_';
    if (event.wireless)
    {
        TakeWord(rest);
        TakeWord(rest);
    }
    event.body = TakeWord(rest);
    event.size = TakeWord(rest);
    event.place =
        event.wireless ? Text("node", from.substr(1, from.size() - 2)) : Text(from, "-", to);
    return event.wireless ? to == "AGT"
                          : IsInteger(from) && IsInteger(to) && TakeWord(rest).size() >= 6;
}

/// The bytes of the headers, trailers and payloads in a part of a packet that lies outside IP.
uint32_t
AddUpChunks(std::string_view chunks)
{
    static constexpr std::pair<std::string_view, uint32_t> known[] = {{"PppHeader", 2},
                                                                      {"EthernetHeader", 14},
                                                                      {"EthernetTrailer", 4},
                                                                      {"LlcSnapHeader", 8},
                                                                      {"ArpHeader", 28}};
    uint64_t bytes = 0;
    for (auto rest = After(chunks, "ns3::"); !rest.empty(); rest = After(rest, "ns3::"))
    {
        const auto name = TakeWord(rest);
        const auto found = std::find_if(std::begin(known),
                                        std::end(known),
                                        [name](const auto& entry) { return entry.first == name; });
        if (found == std::end(known))
        {
            Refuse("the line does not tell the size of its ",
                   Quote(name),
                   "; trace with EnablePcap(), or with EnableAsciiIpv4()");
        }
        bytes += found->second;
    }
    for (auto rest = chunks; !(rest = After(rest, "Payload ")).empty();)
    {
        const uint32_t start = rest[0] == 'F' ? TakeNumberAfter(rest, "[") : 0;
        bytes += std::max(TakeNumberAfter(rest, rest.substr(0, 1) == ":" ? ":" : "size="), start) -
                 start;
    }
    return static_cast<uint32_t>(std::min<uint64_t>(bytes, MAX_BYTES));
}

} // namespace

std::optional<SimulatorEvent>
ReadSimulatorEvent(std::string_view line)
{
    const auto kind = TakeWord(line);
    if (kind.size() != 1 || std::string_view("+-rdhtsfDe").find(kind[0]) == NONE)
    {
        return std::nullopt;
    }
    SimulatorEvent event;
    event.kind = kind[0];
    auto rest = line;
    event.time = TakeWord(rest);
    bool sound = true;
    if (event.time == "-t")
    {
        sound = ReadTaggedEvent(line, event);
    }
    else if (rest.find("ns3::") != NONE || rest.find("Payload ") != NONE)
    {
        ReadNs3Event(rest, event);
    }
    else
    {
        sound = ReadNs2Event(rest, event);
    }
    return sound && LooksNumeric(event.time) && (event.ns3 || IsInteger(event.size))
               ? std::optional(event)
               : std::nullopt;
}

void
ReadNs3Packet(std::string_view headers, TraceRow& row)
{
    constexpr uint32_t IPV6_HEADER = 40;
    constexpr uint32_t SMALLEST_ETHERNET = 64;
    const size_t four = headers.find("ns3::Ipv4Header (");
    const size_t start = std::min(four, headers.find("ns3::Ipv6Header ("));
    TraceRecord& record = row.record;
    record.size = AddUpChunks(headers.substr(0, start));
    if (start != NONE)
    {
        auto rest = headers.substr(start);
        uint32_t protocol = 0;
        if (start == four)
        {
            protocol = TakeNumberAfter(rest, "protocol ");
            record.size += TakeNumberAfter(rest, " length: ");
        }
        else
        {
            record.size += IPV6_HEADER + TakeNumberAfter(rest, "Payload Length ");
            protocol = TakeNumberAfter(rest, "Next Header ");
            rest = After(rest, ")");
        }
        const auto source = TakeWord(rest);
        const auto destination = WordAfter(rest, ">");
        row.network = ReadEndpoints(source, destination.substr(0, destination.find(')')));
        NoteTransport(protocol, {}, record);
        record.size += rest.find("ns3::EthernetTrailer") != NONE ? 4 : 0;
    }
    if (headers.find("ns3::EthernetHeader") != NONE)
    {
        record.size = std::max(record.size, SMALLEST_ETHERNET);
    }
}

} // namespace ns3::rare
