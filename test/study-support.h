// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_SUPPORT_H
#define STUDY_SUPPORT_H

#include "reference-values.h"
#include "suite-support.h"

#include "ns3/core-module.h"
#include "ns3/network-module.h"
#include "ns3/rare-event-module.h"

#include <cstdlib>
#include <iomanip>

namespace ns3::rare::test
{

/// @return whether the slow, deep cases run too, as with utils/test --thorough
inline bool
Thorough()
{
    return std::getenv("RARE_EVENT_THOROUGH") != nullptr;
}

inline QueueSize
Packets(uint32_t count)
{
    return {QueueSizeUnit::PACKETS, count};
}

inline std::string
Exponential(double mean)
{
    return Text("ns3::ExponentialRandomVariable[Mean=", std::setprecision(17), mean, "]");
}

inline std::string
Constant(double value)
{
    return Text("ns3::ConstantRandomVariable[Constant=", value, "]");
}

inline Ptr<BareServer>
Server(const std::string& serviceTime, uint32_t capacity = 0)
{
    return CreateObjectWithAttributes<BareServer>("ServiceTime",
                                                  StringValue(serviceTime),
                                                  "Capacity",
                                                  UintegerValue(capacity));
}

inline Ptr<Application>
Feed(Ptr<BareServer> server, double rate, uint32_t size = 100)
{
    PoissonHelper source(server, rate);
    source.SetAttribute("PacketSize", StringValue(Constant(size)));
    return source.Install(CreateObject<Node>()).Get(0);
}

inline void
OnEach(Ptr<Object> object, const std::string& trace, std::function<void(Ptr<const Packet>)> action)
{
    object->TraceConnectWithoutContext(trace, Callback<void, Ptr<const Packet>>(std::move(action)));
}

/// @return an M/M/1 queue with a mean service of one second
inline Ptr<BareServer>
Mm1(double load, uint32_t capacity = 0)
{
    const auto server = Server(Exponential(1), capacity);
    Feed(server, load);
    return server;
}

/// @return the loss ratio of that queue
inline double
Mm1Loss(double load, uint32_t capacity)
{
    return (1 - load) * std::pow(load, capacity) / (1 - std::pow(load, capacity + 1));
}

/// @return the loss ratio of M/G/1/k, from the chances of 0, 1, ... arrivals in one service
inline double
Mg1Loss(const std::function<double(double)>& arrivals, double load, std::size_t capacity)
{
    // The flow across each level of the unlimited queue's embedded chain has only positive terms.
    const std::size_t count = capacity + 200;
    std::vector<double> moreThan(count + 1);
    for (std::size_t n = count; n-- > 0;)
    {
        moreThan[n] = moreThan[n + 1] + arrivals(static_cast<double>(n + 1));
    }
    std::vector<double> left{1 - load};
    double tail = 0;
    for (std::size_t n = 0; n + 1 < count; ++n)
    {
        double up = left[0] * moreThan[n];
        for (std::size_t i = 1; i <= n; ++i)
        {
            up += left[i] * moreThan[n - i + 1];
        }
        left.push_back(up / arrivals(0));
        tail += n + 1 >= capacity ? left.back() : 0;
    }
    return (1 - load) * tail / (1 - load * tail);
}

/// @return the loss ratio of M/D/1/k
inline double
Md1Loss(double load, std::size_t capacity)
{
    return Mg1Loss(
        [=](double n) { return std::exp(n * std::log(load) - load - std::lgamma(n + 1)); },
        load,
        capacity);
}

/// A helper with a method and a precision, and further attributes.
struct Study : RareEventHelper
{
    explicit Study(const std::string& method,
                   double precision = 0.2,
                   const std::map<std::string, std::string>& attributes = {})
    {
        SetAttribute("Method", StringValue(method));
        SetAttribute("Precision", DoubleValue(precision));
        for (const auto& [name, value] : attributes)
        {
            SetAttribute(name, StringValue(value));
        }
    }

    RareEventEstimate First()
    {
        return Run().estimates.at(0);
    }

    RareEventEstimate Loss(Ptr<Object> queue)
    {
        MeasureLoss(queue);
        return First();
    }
};

/// @return the relative standard error of an estimate with a 95% interval
inline double
StandardError(const RareEventEstimate& estimate)
{
    return LogHalfWidth(estimate) / 1.96;
}

template <typename Value>
Value
Parameter(const RareEventReport& report, const std::string& name)
{
    for (const auto& parameter : report.parameters)
    {
        if (parameter.name == name)
        {
            return std::get<Value>(parameter.value);
        }
    }
    return {};
}

} // namespace ns3::rare::test

#endif // STUDY_SUPPORT_H
