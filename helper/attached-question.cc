// SPDX-License-Identifier: GPL-2.0-only

#include "attached-question.h"

#include "ns3/number-text.h"
#include "ns3/quantity-text.h"
#include "ns3/rare-event-error.h"

#include <algorithm>

namespace ns3::rare
{

std::string
Question::Part::Attribute() const
{
    return Text(static_cast<char>(*flag - 'a' + 'A'), flag + 1);
}

const std::vector<Question::Part>&
Question::Parts()
{
    using Q = Question;
    static const std::vector<Part> parts{
        {"queue",
         &Q::queue,
         "The Config path of the queues to measure, or all. With no queue, flow or trace, they are "
         "listed"},
        {"then",
         &Q::then,
         "The queues that follow it on a path, with commas between them; for delay and overflow"},
        {"flow",
         &Q::flow,
         "all, or any of src=ADDRESS,dst=ADDRESS,port=N,proto=udp|tcp,node=N. Measured end to end, "
         "or at the queue if one is named"},
        {"trace", &Q::trace, "The Config path of a trace source that carries a number or a time"},
        {"measure",
         &Q::measure,
         "Of a queue: loss, marks, backlog, delay or overflow. Of a flow: loss, delay, deadline or "
         "completion"},
        {"levels",
         &Q::levels,
         "Such as 20,40 or 3000B or 5ms; packets or seconds if they have no unit. Without them, "
         "the whole distribution"},
        {"quantiles", &Q::quantiles, "Also give the levels that are exceeded with these chances"},
        {"reason", &Q::reason, "Count only the drops or marks whose reason holds this text"},
        {"inARow",
         &Q::inARow,
         "Count a flow's lost or late packet only as the last of so many in a row"},
        {"buffers", &Q::buffers, "Give the loss at these buffer sizes, such as 10,20 or 9000B"},
        {"extrapolate", &Q::extrapolate, "Further buffer sizes, whose loss comes from a fit"},
        {"bufferFor", &Q::bufferFor, "Give the smallest buffer whose loss is at most this"},
        {"consecutive", &Q::consecutive, "Count the runs of at least so many losses at the queue"},
        {"offeredLoad",
         &Q::offeredLoad,
         "The exact load of an overloaded queue, whose loss then comes from its idle time"},
        {"inBytes", &Q::inBytes, "Give a backlog, or the smallest buffer, in bytes", true},
        {"overTime", &Q::overTime, "Count a backlog over time, and not at arrivals", true},
        {"untilService", &Q::untilService, "End a delay when the sending begins", true},
        {"name", &Q::name, "What the report calls the queue, flow or trace source"}};
    return parts;
}

bool
Question::HasSubject() const
{
    return !queue.empty() || !flow.empty() || !trace.empty();
}

Question
Question::Normalized() const
{
    Question normal = *this;
    for (const Part& part : Parts())
    {
        std::string& text = normal.*part.text;
        if (part.isSwitch && (text == "0" || text == "false"))
        {
            text.clear();
        }
        if (part.isSwitch && !text.empty() && text != "1" && text != "true")
        {
            Refuse("--", part.flag, " is '", Printable(text), "'; give true or false");
        }
    }
    return normal;
}

std::string
Question::Written(std::string Question::*text) const
{
    for (const Part& part : Parts())
    {
        if (part.text == text && !(this->*text).empty())
        {
            return Text("--", part.flag, part.isSwitch ? "" : "=" + Printable(this->*text));
        }
    }
    return "";
}

void
Question::RequireConsistent() const
{
    using Q = Question;
    using Texts = std::vector<std::string Q::*>;
    const auto exclude = [&](const Texts& some, const Texts& others, const char* remedy) {
        for (const auto one : some)
        {
            for (const auto other : others)
            {
                if (one != other && !(this->*one).empty() && !(this->*other).empty())
                {
                    Refuse(Written(one), " does not go with ", Written(other), "; ", remedy);
                }
            }
        }
    };
    const Texts losses{&Q::buffers, &Q::bufferFor, &Q::consecutive, &Q::offeredLoad};
    exclude({&Q::trace}, {&Q::queue, &Q::flow}, "ask for each in a study of its own");
    exclude(losses, losses, "ask for each in a study of its own");
    exclude({&Q::consecutive, &Q::offeredLoad, &Q::overTime},
            {&Q::flow, &Q::reason},
            "it is of all packets at the queue, so leave one of the two out");
    for (const Part& part : Parts())
    {
        if (const Texts fit{&Q::trace, &Q::levels, &Q::quantiles, &Q::name};
            std::count(fit.begin(), fit.end(), part.text) == 0)
        {
            exclude({part.text}, {&Q::trace}, "a trace source takes only --levels and --quantiles");
        }
        if (!HasSubject() && !(this->*part.text).empty())
        {
            RefuseWithoutSubject(Written(part.text));
        }
    }
    for (const auto text : {&Q::then, &Q::buffers, &Q::bufferFor, &Q::offeredLoad, &Q::name})
    {
        if (queue == "all" && !(this->*text).empty())
        {
            Refuse(Written(text),
                   " does not go with --queue=all; give the path of one queue from the list");
        }
    }
    if (!extrapolate.empty() && ItemsOf(buffers).size() < 2)
    {
        Refuse(Written(&Q::extrapolate), " needs sizes to fit; give two or more with --buffers");
    }
}

void
Question::RefuseWithoutSubject(const std::string& flag)
{
    Refuse(flag,
           " needs a queue, a flow or a trace source to measure; add --queue=PATH, "
           "--queue=all, --flow=all or --trace=PATH");
}

} // namespace ns3::rare
