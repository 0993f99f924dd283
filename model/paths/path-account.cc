// SPDX-License-Identifier: GPL-2.0-only

#include "path-account.h"

#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"

#include <iomanip>

namespace ns3::rare
{
namespace
{

constexpr double LEAST_RISE = PathStory::LEAST_RISE;
constexpr double LEAST_DEVIATIONS = 3; //!< Over its mean, for a backlog to be unusual
constexpr std::size_t MOST_QUEUES = 4; //!< In an account
constexpr std::size_t MOST_FLOWS = 3;  //!< That are named in words
constexpr double LEAST_EXCESS = 0.1;   //!< Of all bytes above the usual, for a flow to be named
constexpr double LEAST_FACTOR = 1.15;  //!< On its usual rate, likewise

/// @return a number to some digits, with no exponent
std::string
Rounded(double number, int digits)
{
    const double unit = number > 0 ? std::pow(10, std::floor(std::log10(number)) + 1 - digits) : 1;
    return Amount(unit * std::round(number / unit));
}

/// @return a count over some ticks, as a rate
std::string
PerSecond(double count, double ticks)
{
    return Rounded(count / ticks / SecondsOf(1), 3) + "/s";
}

/// @return a mean number of packets
std::string
Packets(double packets)
{
    return Amount(packets < 10 ? std::round(10 * packets) / 10 : std::round(packets));
}

} // namespace

double
WeightOf(const StoryList& stories)
{
    double sum = 0;
    for (const PathStory* story : stories)
    {
        sum += story->weight;
    }
    return sum;
}

void
OrdinaryTraffic::Add(const PathStory& story)
{
    for (const PathStory::Queue& queue : story.queues)
    {
        queues[queue.name].Add(queue.ordinary);
    }
    for (const PathStory::Flow& flow : story.flows)
    {
        FlowSums& sums = flows[flow.name];
        sums = {sums.packets + flow.ordinary.packets,
                sums.bytes + flow.ordinary.bytes,
                sums.ticks + flow.ordinary.ticks};
    }
}

double
OrdinaryTraffic::RateOf(const std::string& flow) const
{
    const auto found = flows.find(flow);
    return found == flows.end() || found->second.packets < LEAST_SEEN || found->second.ticks == 0
               ? 0
               : found->second.bytes / found->second.ticks;
}

QueueSums
OrdinaryTraffic::SumsOf(const std::string& queue) const
{
    const auto found = queues.find(queue);
    return found == queues.end() ? QueueSums() : found->second;
}

double
OrdinaryTraffic::UnusualRise(const std::string& queue) const
{
    const QueueSums sums = SumsOf(queue);
    const double variance = sums.squares / std::max(sums.ticks, 1.0) - sums.Mean() * sums.Mean();
    return std::max(LEAST_RISE, LEAST_DEVIATIONS * std::sqrt(std::max(variance, 0.0)));
}

std::string
OrdinaryTraffic::MainQueueOf(const StoryList& stories, bool unusual) const
{
    std::map<std::string, double> rises;
    for (const PathStory* story : stories)
    {
        for (const PathStory::Queue& queue : story->queues)
        {
            rises[queue.name] += queue.onPath ? (queue.peak - SumsOf(queue.name).Mean()) *
                                                    story->weight / WeightOf(stories)
                                              : 0;
        }
    }
    std::string main;
    double most = LEAST_RISE;
    for (const auto& [name, rise] : rises)
    {
        if (rise >= most && (!unusual || rise >= UnusualRise(name)))
        {
            main = name;
            most = rise;
        }
    }
    return main;
}

PathAccount::PathAccount(StoryList stories,
                         const OrdinaryTraffic& ordinary,
                         const std::string& mainQueue)
    : m_stories(std::move(stories)),
      m_ordinary(ordinary),
      m_buildsUp(!mainQueue.empty())
{
    const double total = WeightOf(m_stories);
    std::map<std::string, Queue> queues;
    // With no build-up, the queue on the measure's way that did most is told of.
    std::map<std::string, double> activity;
    for (const PathStory* story : m_stories)
    {
        const double share = story->weight / total;
        m_ticks += share * story->buildUp;
        m_lag += share * story->lag;
        for (const PathStory::Queue& own : story->queues)
        {
            Queue& queue = queues[own.name];
            queue.name = own.name;
            queue.buildUp.Add(own.buildUp, share);
            queue.first += share * own.first;
            queue.peak += share * own.peak;
            queue.leap += share * own.leap;
            activity[own.name] += own.onPath ? 1 + own.peak + own.buildUp.retries : 0;
        }
    }
    const auto busiest =
        std::max_element(activity.begin(), activity.end(), [](const auto& a, const auto& b) {
            return a.second < b.second;
        });
    const std::string main = m_buildsUp || busiest == activity.end() || busiest->second == 0
                                 ? mainQueue
                                 : busiest->first;
    const auto riseOf = [&](const Queue& queue) {
        return queue.name == main ? INFINITY : queue.peak - ordinary.SumsOf(queue.name).Mean();
    };
    for (const auto& [name, queue] : queues)
    {
        if (riseOf(queue) >= ordinary.UnusualRise(name))
        {
            m_queues.push_back(queue);
        }
    }
    std::stable_sort(m_queues.begin(), m_queues.end(), [&](const Queue& a, const Queue& b) {
        return riseOf(a) > riseOf(b);
    });
    m_queues.resize(std::min(m_queues.size(), MOST_QUEUES));
    m_buildsUp = m_buildsUp && !m_queues.empty() && m_queues[0].peak - m_queues[0].first >= 1;

    std::map<std::string, double> bytes;
    for (const PathStory* story : m_stories)
    {
        for (const PathStory::Flow& flow : story->flows)
        {
            const auto takesPart = [&](const std::string& name) {
                const auto isIt = [&](const Queue& queue) { return queue.name == name; };
                return activity.at(name) > 0 || std::any_of(m_queues.begin(), m_queues.end(), isIt);
            };
            if (std::any_of(flow.queues.begin(), flow.queues.end(), takesPart))
            {
                bytes[flow.name] += story->weight / total * flow.bytes;
            }
        }
    }
    for (const auto& [name, sent] : bytes)
    {
        m_flows.push_back({name, sent, ordinary.RateOf(name) * m_ticks});
    }
    std::stable_sort(m_flows.begin(), m_flows.end(), [](const Flow& a, const Flow& b) {
        return a.bytes - a.usual > b.bytes - b.usual;
    });
}

std::string
PathAccount::WordsOnFlows() const
{
    Flow all;
    double excess = 0;
    for (const Flow& flow : m_flows)
    {
        all.bytes += flow.bytes;
        all.usual += flow.usual;
        excess += std::max(flow.bytes - flow.usual, 0.0);
    }
    const auto times = [](const Flow& flow) {
        return Rounded(flow.bytes / flow.usual, 2) + " times";
    };
    std::vector<std::string> clauses;
    for (const Flow& flow : m_flows)
    {
        if (clauses.size() < MOST_FLOWS && flow.bytes > LEAST_FACTOR * flow.usual &&
            flow.bytes - flow.usual >= LEAST_EXCESS * excess)
        {
            clauses.push_back(Text("flow ",
                                   flow.name,
                                   flow.usual > 0 ? " sends at " + times(flow) + " its mean"
                                                  : ", which is seldom seen otherwise, sends " +
                                                        Rounded(flow.bytes, 2) + " bytes"));
        }
    }
    if (clauses.size() < m_flows.size() && all.usual > 0)
    {
        clauses.push_back(
            m_flows.size() == 1
                ? Text("flow ", m_flows[0].name, " sends at ", times(all), " its mean")
                : Text("the ",
                       m_flows.size(),
                       " flows there together send at ",
                       times(all),
                       " their mean"));
    }
    std::string text;
    for (std::size_t i = 0; i < clauses.size(); ++i)
    {
        text += (i == 0 ? ", in which " : i + 1 == clauses.size() ? ", and " : ", ") + clauses[i];
    }
    return text;
}

std::string
PathAccount::WordsOnRates(const Queue& queue) const
{
    const QueueSums& own = queue.buildUp;
    const QueueSums usual = m_ordinary.SumsOf(queue.name);
    std::string text;
    const auto rate = [](double count, double ticks, double usualCount, double usualTicks) {
        return PerSecond(count, ticks) +
               (usualTicks > 0 && usualCount >= OrdinaryTraffic::LEAST_SEEN
                    ? " (ordinarily " + PerSecond(usualCount, usualTicks) + ")"
                    : "");
    };
    if (m_buildsUp && own.busyTicks > 0)
    {
        text = Text(" Packets arrive there at ",
                    rate(own.arrivals, m_ticks, usual.arrivals, usual.ticks),
                    " and are served at ",
                    rate(own.departures, own.busyTicks, usual.departures, usual.busyTicks),
                    ".");
    }
    if (own.retries >= 0.5)
    {
        text += Text(" Meanwhile ",
                     Packets(own.retries),
                     " attempts to send fail at ",
                     queue.name,
                     usual.ticks > 0
                         ? " (ordinarily " + Rounded(usual.retries / usual.ticks * m_ticks, 2) + ")"
                         : "",
                     ".");
    }
    return text;
}

std::string
PathAccount::Words(const Measure& measure) const
{
    const std::string duration = Duration(m_ticks * SecondsOf(1));
    const Queue* main = m_queues.empty() ? nullptr : &m_queues[0];
    std::string text;
    if (!m_buildsUp)
    {
        // What a link's error finds in the queues is mere chance.
        const bool takesTime =
            m_ticks >= 1 && (!main || measure.Traits().isAge || main->buildUp.retries >= 1);
        text = !main && takesTime ? "The measure's level rises over " + duration + "."
               : takesTime        ? "No queue on its way builds up. The event draws near over " +
                                 duration + WordsOnFlows() + "." + WordsOnRates(*main)
                           : "No queue on its way builds up.";
    }
    // Rates say nothing of a batch that comes in no time.
    else if (m_ticks < 1 ||
             (main->leap >= LEAST_RISE && main->leap > (main->peak - main->first) / 2))
    {
        text = Text("The backlog at ",
                    main->name,
                    " gains ",
                    Packets(main->leap),
                    " packets at once, and gets to ",
                    Packets(main->peak),
                    ".");
    }
    else
    {
        text = Text("The backlog at ",
                    main->name,
                    " builds up from ",
                    Packets(main->first),
                    " to ",
                    Packets(main->peak),
                    " packets over ",
                    duration,
                    WordsOnFlows(),
                    ".",
                    WordsOnRates(*main));
    }
    text += m_lag >= 1 ? " The event follows " + Duration(m_lag * SecondsOf(1)) + " later." : "";
    for (std::size_t i = 1; i < m_queues.size(); ++i)
    {
        text += Text(" The backlog at ",
                     m_queues[i].name,
                     " rises to ",
                     Packets(m_queues[i].peak),
                     " packets.");
    }
    return text;
}

} // namespace ns3::rare
