// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_SETTINGS_H
#define TRACE_SETTINGS_H

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace ns3::rare
{

/** What a user says about a trace; see TraceReplayApplication. Empty or zero means automatic. */
struct TraceSettings
{
    std::string timeColumn;           //!< A header name, or a number from 1
    std::string sizeColumn;           //!< A header name, or a number from 1
    std::string timeUnit;             //!< s, ms, us or ns
    std::string decimalMark;          //!< A point or a comma
    std::string sizeUnit;             //!< Such as B, bit or kB
    std::string times;                //!< stamps or gaps
    std::string dateOrder;            //!< dmy or mdy
    std::string filter;               //!< In libpcap's language
    std::string interface;            //!< A number or a name
    uint32_t packetSize{0};           //!< Bytes, for a list of times alone
    double frameRate{0};              //!< Rows a second, for a list of sizes alone
    std::optional<int64_t> clockStep; //!< Nanoseconds; 0 if the times are exact
    bool oneQueue{false};             //!< Whether all directions and interfaces share the queue
};

/** From now on, let messages name the flags of rare-event-online in place of the attributes. */
void NameTraceSettingsAsFlags();

/**
 * @param attribute one of TraceReplayApplication
 * @return its name for a message: TimeUnit, or --timeUnit
 */
std::string Setting(std::string_view attribute);

/**
 * @param attribute one of TraceReplayApplication
 * @param value a value that needs no escapes
 * @return the two as a user would write them: TimeUnit=ms, or --filter='src host 10.0.0.1'
 */
std::string Setting(std::string_view attribute, std::string_view value);

} // namespace ns3::rare

#endif // TRACE_SETTINGS_H
