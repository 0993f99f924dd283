// SPDX-License-Identifier: GPL-2.0-only

#include "counters-json.h"

#include <memory>
#include <stdexcept>

namespace ns3::rare
{

namespace
{

/**
 * Name each field of a part of the counters, for writing and reading alike.
 * @param part the part
 * @param visit gets the name and the field
 */
template <typename Part, typename Visit>
void
EachField(Part& part, const Visit& visit)
{
    using Type = std::remove_const_t<Part>;
    if constexpr (std::is_same_v<Type, Contributions>)
    {
        visit("sum", part.sum);
        visit("squares", part.squares);
        visit("largest", part.largest);
        visit("count", part.count);
    }
    else if constexpr (std::is_same_v<Type, Counters::Region>)
    {
        visit("count", part.count);
        visit("weight", part.weight);
        visit("stayed", part.stayed);
        visit("hits", part.hits);
    }
    else if constexpr (std::is_same_v<Type, Counters::Climbs>)
    {
        visit("starts", part.starts);
        visit("count", part.count);
        visit("events", part.events);
        visit("peaks", part.peaks);
        visit("hits", part.hits);
        visit("heights", part.logRatios);
        visit("squares", part.logRatioSquares);
        visit("seconds", part.seconds);
    }
    else if constexpr (std::is_same_v<Type, Counters::Cause>)
    {
        visit("copies", part.copies);
        visit("events", part.events);
        visit("hits", part.hits);
    }
    else if constexpr (std::is_same_v<Type, LargestValues>)
    {
        visit("count", part.count);
        visit("kept", part.kept);
        visit("heap", part.heap);
    }
    else
    {
        visit("events", part.events);
        visit("packets", part.packets);
        visit("topRoots", part.topRoots);
        visit("base", part.denominator);
        visit("exposure", part.exposure);
        visit("until", part.until);
        visit("byPhase", part.byPhase);
        visit("lowest", part.lowest);
        visit("sampled", part.sampled);
        visit("above", part.above);
        visit("stayed", part.stayed);
        visit("regions", part.regions);
        visit("climbs", part.climbs);
        visit("largest", part.largest);
        visit("points", part.points);
        visit("bases", part.denominators);
        visit("largestAt", part.largestAt);
        visit("causes", part.causes);
    }
}

template <typename Value>
constexpr bool IS_ARRAY = false; //!< Whether a type is a std::array

template <typename Item, std::size_t SIZE>
constexpr bool IS_ARRAY<std::array<Item, SIZE>> = true; //!< It is

/// @return a value as JSON. All zeros is null, and is left out of objects and off the end of
/// arrays.
template <typename Value>
Json
Write(const Value& value)
{
    Json json;
    if constexpr (std::is_arithmetic_v<Value>)
    {
        json = value == Value{}                            ? Json()
               : std::isfinite(static_cast<double>(value)) ? Json(value)
                                                           : Json("infinite");
    }
    else if constexpr (IS_ARRAY<Value>)
    {
        for (std::size_t i = 0; i < value.size(); ++i)
        {
            if (Json item = Write(value[i]); !item.is_null())
            {
                json[i] = std::move(item);
            }
        }
    }
    else
    {
        EachField(value, [&](const char* name, const auto& field) {
            if (Json item = Write(field); !item.is_null())
            {
                json[name] = std::move(item);
            }
        });
    }
    return json;
}

/// Read what Write() gave into zeros; anything else throws.
template <typename Value>
void
Read(const Json& json, Value& value)
{
    if (json.is_null())
    {
        return;
    }
    if constexpr (std::is_floating_point_v<Value>)
    {
        value = json == "infinite" ? INFINITY : json.get<Value>();
    }
    else if constexpr (std::is_arithmetic_v<Value>)
    {
        if (!FitsIn<Value>(json))
        {
            throw std::out_of_range("a count");
        }
        value = json.get<Value>();
    }
    else if constexpr (IS_ARRAY<Value>)
    {
        for (std::size_t i = 0; i < json.size(); ++i)
        {
            Read(json.at(i), value.at(i));
        }
    }
    else
    {
        EachField(value,
                  [&](const char* name, auto& field) { Read(json.value(name, Json()), field); });
    }
}

} // namespace

Json
JsonOf(const Counters& counters)
{
    return Write(counters);
}

bool
ReadCounters(const Json& json, Counters& counters)
{
    const auto read = std::make_unique<Counters>();
    try
    {
        Read(json, *read);
    }
    catch (const std::exception&)
    {
        return false;
    }
    const auto fits = [](const LargestValues& values) {
        return static_cast<double>(values.kept) ==
               std::min(values.count, static_cast<double>(values.heap.size()));
    };
    if (!json.is_object() || read->points > read->denominators.size() || !fits(read->largest) ||
        !std::all_of(read->largestAt.begin(), read->largestAt.end(), fits))
    {
        return false;
    }
    counters = *read;
    return true;
}

} // namespace ns3::rare
