// SPDX-License-Identifier: GPL-2.0-only

#ifndef RARE_EVENT_TEST_MIXED_HABITS_H
#define RARE_EVENT_TEST_MIXED_HABITS_H

#include "ns3/command-line.h"

#include <string>

/// The flags that mixed-script and mixed-exact share. A load of 1 is 1,000 packets a second.
struct Habits
{
    /// Add the flags to a command line.
    void AddTo(ns3::CommandLine& line)
    {
        line.AddValue("load", "Batches of the main flow in a millisecond", load);
        line.AddValue("places", "Of the bottleneck, with the packet on the wire", places);
        line.AddValue("seconds", "The horizon; 0 for none", seconds);
        line.AddValue("drains", "At the horizon only the senders stop", drains);
        line.AddValue("latestStart", "The senders start at a time that main() draws", latestStart);
        line.AddValue("spread", "main() adds up to so much to the load, or takes it off", spread);
        line.AddValue("disc", "The queue disc's TypeId, or none", disc);
        line.AddValue("devicePlaces", "Of the device queue below a disc", devicePlaces);
        line.AddValue("before", "Fast links before the bottleneck", before);
        line.AddValue("after", "Links behind it", after);
        line.AddValue("senders", "Sockets that share the main flow's load", senders);
        line.AddValue("errors", "The chance that a link loses a packet", errors);
        line.AddValue("errorLink", "Which link that is, from 0", errorLink);
        line.AddValue("batches", "The chance of a large batch", batches);
        line.AddValue("batchSize", "Such a batch has from this size to twice as much", batchSize);
        line.AddValue("shape", "Of Pareto batches; 0 for none", shape);
        line.AddValue("cross", "The load of another Poisson flow at the bottleneck", cross);
        line.AddValue("surge", "The load of a third flow, which a timer starts", surge);
        line.AddValue("surgeFrom", "When it does, in seconds", surgeFrom);
        line.AddValue("period", "It stops at this time, and the cycle repeats; or 0", period);
        line.AddValue("elsewhere", "Traffic on other links: none, on-off or tcp", elsewhere);
        line.AddValue("samples", "A file to which a timer writes the backlog", samples);
    }

    double load{0.5};
    uint32_t places{19};
    double seconds{0};
    bool drains{false};
    double latestStart{0};
    double spread{0};
    std::string disc{"none"};
    uint32_t devicePlaces{1};
    uint32_t before{0};
    uint32_t after{0};
    uint32_t senders{1};
    double errors{0};
    uint32_t errorLink{0};
    double batches{0};
    uint32_t batchSize{30};
    double shape{0};
    double cross{0};
    double surge{0};
    double surgeFrom{0};
    double period{0};
    std::string elsewhere{"none"};
    std::string samples;
};

#endif
