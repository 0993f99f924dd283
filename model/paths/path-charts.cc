// SPDX-License-Identifier: GPL-2.0-only

// The charts of a PathAccount.

#include "path-account.h"

#include "ns3/rare-event-error.h"

#include <set>

namespace ns3::rare
{
namespace
{

constexpr double MARGIN = 1.6;        //!< The time that is shown, over the mean build-up
constexpr double LEAST_GAPS = 10;     //!< That time at least, in gaps between packets
constexpr int LEVEL_STEPS = 120;      //!< Into which it is cut for a backlog
constexpr int RATE_STEPS = 12;        //!< For a rate, each of which needs several packets
constexpr std::size_t SINGLES = 3;    //!< Paths that are shown beside a mean
constexpr std::size_t MOST_FLOWS = 5; //!< With a line of their own

/// @return the part of a story that has a name; null if it has none
template <typename Part>
const Part*
Named(const std::vector<Part>& parts, const std::string& name)
{
    const auto found = std::find_if(parts.begin(), parts.end(), [&](const Part& part) {
        return part.name == name;
    });
    return found == parts.end() ? nullptr : &*found;
}

/// @return what a series has added in a step around a lag; nothing before the run
std::optional<double>
Around(const PathStory::Series& series, double lag, double step)
{
    const auto early = PathStory::At(series, lag + step / 2);
    return early ? std::optional(*early -
                                 PathStory::At(series, std::max(lag - step / 2, 0.0)).value_or(0))
                 : std::nullopt;
}

/// Add what is ordinary to a chart, in the colour of its latest series.
void
AddOrdinary(Chart& chart, const std::string& name, double from, double value)
{
    chart.series.push_back(
        {name, Chart::DASHED, chart.series.back().colour, {{from, value}, {0, value}}});
}

} // namespace

void
PathAccount::Draw(Chart& chart,
                  const std::string& name,
                  const std::vector<double>& lags,
                  double unit,
                  const Reading& reading,
                  bool withSingles) const
{
    const std::size_t colour = chart.series.empty() ? 0 : chart.series.back().colour + 1;
    std::vector<Chart::Series> singles(
        withSingles && m_stories.size() > 1 ? std::min(SINGLES, m_stories.size()) : 0,
        {"", Chart::THIN, colour});
    Chart::Series mean{name, Chart::LINE, colour};
    for (const double lag : lags)
    {
        double sum = 0;
        double weight = 0;
        for (std::size_t i = 0; i < m_stories.size(); ++i)
        {
            const std::optional<double> value = reading(*m_stories[i], lag);
            sum += m_stories[i]->weight * value.value_or(0);
            weight += value ? m_stories[i]->weight : 0;
            if (value && i < singles.size())
            {
                singles[i].points.push_back({-lag / unit, *value});
            }
        }
        if (weight > 0)
        {
            mean.points.push_back({-lag / unit, sum / weight});
        }
    }
    if (!singles.empty())
    {
        singles[0].name = "single paths";
    }
    chart.series.insert(chart.series.end(), singles.begin(), singles.end());
    chart.series.push_back(mean);
}

std::vector<Chart>
PathAccount::Charts(const Measure& measure, double gap) const
{
    const double span = std::max(MARGIN * m_ticks + m_lag,
                                 std::isfinite(gap) ? LEAST_GAPS * gap / SecondsOf(1) : 1);
    const double seconds = span * SecondsOf(1);
    const double unit = (seconds >= 2 ? 1 : seconds >= 2e-3 ? 1e-3 : 1e-6) / SecondsOf(1);
    const std::string xLabel = Text("time, with the event at 0 (",
                                    seconds >= 2      ? "s"
                                    : seconds >= 2e-3 ? "ms"
                                                      : "us",
                                    ")");
    const double step = span / RATE_STEPS;
    std::vector<double> fine;
    std::vector<double> coarse;
    for (int i = LEVEL_STEPS; i >= 0; --i)
    {
        fine.push_back(span * i / LEVEL_STEPS);
    }
    for (int i = RATE_STEPS; i > 0; --i)
    {
        coarse.push_back(step * (i - 0.5));
    }

    Chart level{"The measure's level",
                xLabel,
                measure.unit == Measure::NONE ? "level" : "level (" + measure.UnitName() + ")"};
    if (m_queues.empty() || measure.unit != Measure::PACKETS)
    {
        Draw(
            level,
            "mean",
            fine,
            unit,
            [](const PathStory& story, double lag) { return PathStory::At(story.progress, lag); },
            true);
    }

    Chart backlog{"Backlog", xLabel, "packets"};
    for (const Queue& queue : m_queues)
    {
        const auto reading = [&](const PathStory& story, double lag) {
            const PathStory::Queue* own = Named(story.queues, queue.name);
            return own ? PathStory::At(own->backlog, lag) : std::nullopt;
        };
        Draw(backlog, queue.name, fine, unit, reading, backlog.series.empty());
    }

    Chart flows{"Rate of each flow", xLabel, "times its ordinary rate"};
    const auto drawFlows = [&](const std::string& name, std::size_t first, std::size_t end) {
        std::set<std::string> names;
        double usual = 0;
        for (std::size_t i = first; i < end; ++i)
        {
            names.insert(m_flows[i].name);
            usual += step * m_ordinary.RateOf(m_flows[i].name);
        }
        const auto reading = [&](const PathStory& story, double lag) {
            double bytes = 0;
            for (const PathStory::Flow& flow : story.flows)
            {
                bytes += names.count(flow.name) != 0 ? Around(flow.sent, lag, step).value_or(0) : 0;
            }
            return Around(story.progress, lag, step) ? std::optional(bytes / usual) : std::nullopt;
        };
        if (usual > 0)
        {
            Draw(flows, name, coarse, unit, reading, flows.series.empty());
        }
    };
    // Of very many flows, each sends too few packets to have a rate of its own.
    const std::size_t shown =
        m_flows.size() <= 4 * MOST_FLOWS ? std::min(m_flows.size(), MOST_FLOWS) : 0;
    for (std::size_t i = 0; i < shown; ++i)
    {
        drawFlows(m_flows[i].name, i, i + 1);
    }
    drawFlows(Text(m_flows.size() - shown, shown > 0 ? " other" : "", " flows together"),
              shown,
              m_flows.size());
    if (!flows.series.empty())
    {
        AddOrdinary(flows, "ordinary", -span / unit, 1);
    }

    Chart rates{m_queues.empty() ? "" : "Arrivals and service at " + m_queues[0].name,
                xLabel,
                "packets in a second"};
    if (m_buildsUp)
    {
        const auto around =
            [&](PathStory::Series PathStory::Queue::*series, const PathStory& story, double lag) {
                const PathStory::Queue* own = Named(story.queues, m_queues[0].name);
                return own ? Around(own->*series, lag, step) : std::nullopt;
            };
        const auto arrivals = [&](const PathStory& story, double lag) {
            const auto count = around(&PathStory::Queue::arrivals, story, lag);
            return count ? std::optional(*count / step / SecondsOf(1)) : std::nullopt;
        };
        // A path whose queue is idle has no rate of service, so the paths are pooled.
        const auto service = [&](const PathStory& /* any */, double lag) {
            double departures = 0;
            double ticks = 0;
            for (const PathStory* story : m_stories)
            {
                departures +=
                    story->weight * around(&PathStory::Queue::departures, *story, lag).value_or(0);
                ticks +=
                    story->weight * around(&PathStory::Queue::busyTicks, *story, lag).value_or(0);
            }
            return ticks > 0 ? std::optional(departures / ticks / SecondsOf(1)) : std::nullopt;
        };
        const QueueSums usual = m_ordinary.SumsOf(m_queues[0].name);
        Draw(rates, "arrivals", coarse, unit, arrivals, false);
        if (usual.busyTicks > 0 && usual.departures >= OrdinaryTraffic::LEAST_SEEN)
        {
            AddOrdinary(rates,
                        "ordinary arrivals",
                        -span / unit,
                        usual.arrivals / usual.ticks / SecondsOf(1));
        }
        Draw(rates, "service, while there is a packet", coarse, unit, service, false);
        if (usual.busyTicks > 0 && usual.departures >= OrdinaryTraffic::LEAST_SEEN)
        {
            AddOrdinary(rates,
                        "ordinary service",
                        -span / unit,
                        usual.departures / usual.busyTicks / SecondsOf(1));
        }
    }

    std::vector<Chart> charts;
    for (const Chart& chart : {backlog, flows, rates, level})
    {
        if (!chart.series.empty())
        {
            charts.push_back(chart);
        }
    }
    return charts;
}

} // namespace ns3::rare
