// SPDX-License-Identifier: GPL-2.0-only

#ifndef JSON_TEXT_H
#define JSON_TEXT_H

#include <cmath>
#include <limits>
#include <map>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>

namespace ns3::rare
{

using Json = nlohmann::ordered_json; //!< Keeps its fields in order

/**
 * @param path a file of UTF-8 or UTF-16
 * @param mostBytes a longer one is refused
 * @return its text as UTF-8
 */
std::string ReadText(const std::string& path, std::size_t mostBytes);

/**
 * @param text any text
 * @param[out] flaw if set, gets where and why it is none
 * @return its JSON value; null if it is none, or is nested more deeply than the module's files are
 */
Json ParseJson(const std::string& text, std::string* flaw = nullptr);

/**
 * @param json a value, whose texts need not be UTF-8
 * @param indent of its levels; negative for one line
 * @return its text
 */
std::string JsonText(const Json& json, int indent = -1);

/**
 * Json::get() wraps or truncates a number that its integer cannot hold, so readers ask this first.
 * @param json a value
 * @return false if Value is an integer type, and the value is no whole number in its range
 */
template <typename Value>
bool
FitsIn(const Json& json)
{
    if constexpr (std::is_integral_v<Value> && !std::is_same_v<Value, bool>)
    {
        using Limits = std::numeric_limits<Value>;
        if (json.is_number_unsigned())
        {
            return json.get<uint64_t>() <= static_cast<uint64_t>(Limits::max());
        }
        const double number = json.is_number() ? json.get<double>() : NAN;
        return number == std::floor(number) && number >= static_cast<double>(Limits::min()) &&
               number < std::ldexp(1.0, Limits::digits);
    }
    return true;
}

/**
 * @param one names and values
 * @param other likewise
 * @return a name that one of them lacks, or whose values differ, if there is one
 */
std::optional<std::string> FirstDifference(const std::map<std::string, std::string>& one,
                                           const std::map<std::string, std::string>& other);

} // namespace ns3::rare

#endif // JSON_TEXT_H
