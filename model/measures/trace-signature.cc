// SPDX-License-Identifier: GPL-2.0-only

#include "trace-signature.h"

#include "study-measure.h"

#include "ns3/data-rate.h"
#include "ns3/sequence-number.h"
#include "ns3/trace-source-accessor.h"
#include "ns3/traced-value.h"

#include <cxxabi.h>

namespace ns3::rare
{
namespace
{

/// A type of source, and what can be connected to it.
struct Known
{
    std::string type; //!< Its name in C++
    bool isPair;      //!< Whether it has two numbers, which need not be an old and a new one
    TraceSignature signature; //!< Its signature
};

/// @return the name of a type, as C++ writes it
std::string
NameOf(const std::type_info& type)
{
    const std::unique_ptr<char, void (*)(void*)> name(
        abi::__cxa_demangle(type.name(), nullptr, nullptr, nullptr),
        &std::free);
    return name ? name.get() : type.name();
}

/// @return a value as a number
template <typename Value>
double
NumberOf(const Value& value)
{
    if constexpr (std::is_same_v<Value, Time>)
    {
        return SecondsOf(value.GetTimeStep());
    }
    else if constexpr (std::is_same_v<Value, DataRate>)
    {
        return static_cast<double>(value.GetBitRate());
    }
    else if constexpr (std::is_same_v<Value, SequenceNumber32>)
    {
        return value.GetValue();
    }
    else
    {
        return static_cast<double>(value);
    }
}

/// @return a callback that hands its last argument to a sink
template <typename Value, typename... Old>
CallbackBase
CallbackTo(const TraceSignature::Sink& sink)
{
    return Callback<void, Old..., Value>(std::function<void(Old..., Value)>(
        [sink](Old... /* old */, Value value) { sink(NumberOf(value)); }));
}

/// Add the three types of source that carry a value.
template <typename Value>
void
AddKnown(std::vector<Known>& known)
{
    constexpr auto KIND = std::is_same_v<Value, Time>       ? TraceSignature::TIME
                          : std::is_floating_point_v<Value> ? TraceSignature::REAL
                                                            : TraceSignature::WHOLE;
    const TraceSignature ofOne{KIND, &CallbackTo<Value>};
    const TraceSignature ofTwo{KIND, &CallbackTo<Value, Value>};
    known.push_back({NameOf(typeid(TracedCallback<Value>)), false, ofOne});
    known.push_back({NameOf(typeid(TracedValue<Value>)), false, ofTwo});
    known.push_back({NameOf(typeid(TracedCallback<Value, Value>)), true, ofTwo});
}

/// @return the types of source that carry one of some values
template <typename... Values>
std::vector<Known>
KnownFor()
{
    std::vector<Known> known;
    (AddKnown<Values>(known), ...);
    return known;
}

} // namespace

const TraceSignature*
TraceSignature::Of(const TypeId::TraceSourceInformation& source)
{
    // Of long and long long, one is int64_t and the other is a type of its own.
    static const std::vector<Known> all = KnownFor<bool,
                                                   char,
                                                   int8_t,
                                                   uint8_t,
                                                   int16_t,
                                                   uint16_t,
                                                   int32_t,
                                                   uint32_t,
                                                   long,
                                                   unsigned long,
                                                   long long,
                                                   unsigned long long,
                                                   float,
                                                   double,
                                                   long double,
                                                   Time,
                                                   DataRate,
                                                   SequenceNumber32>();
    if (!source.accessor)
    {
        return nullptr;
    }
    // The signature that a TypeId names is free text, and often wrong. But the accessor's class is
    // local to DoMakeTraceSourceAccessor(SOURCE OWNER::*), so its name holds the true type.
    const TraceSourceAccessor& accessor = *source.accessor;
    const std::string name = NameOf(typeid(accessor));
    for (const Known& known : all)
    {
        // TCP's sockets pass on the TracedValues of their state as such pairs.
        if (name.find("(" + known.type + " ") != std::string::npos &&
            (!known.isPair || source.callback.find("TracedValueCallback") != std::string::npos))
        {
            return &known.signature;
        }
    }
    return nullptr;
}

} // namespace ns3::rare
