// SPDX-License-Identifier: GPL-2.0-only

#include "flow-listing.h"

#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"
#include "ns3/study-measure.h"

#include <iomanip>

namespace ns3::rare
{
namespace
{

/// The numbers of a flow, by their names in reports and in the table.
constexpr std::array<std::pair<const char*, const char*>, 7> COLUMNS{{{"sent", "sent"},
                                                                      {"received", "received"},
                                                                      {"lost", "lost"},
                                                                      {"inFlight", "in flight"},
                                                                      {"delayMedian", "median"},
                                                                      {"delay99", "99%"},
                                                                      {"delayMax", "max"}}};
constexpr std::size_t COUNTS = 4; //!< The first columns; the others are delays

/// The flows of one name.
struct Pooled
{
    std::string name;                       //!< That names them to --flow
    std::array<uint64_t, COUNTS> counts{};  //!< As in COLUMNS
    std::map<std::string, uint64_t> losses; //!< By place
    std::vector<int64_t> delays;            //!< In ticks
};

/// @return the flows as JSON
Json
JsonOf(Pooled& flow)
{
    Json row{{"flow", flow.name}, {"losses", flow.losses}};
    for (std::size_t i = 0; i < COUNTS; ++i)
    {
        row[COLUMNS[i].first] = flow.counts[i];
    }
    std::sort(flow.delays.begin(), flow.delays.end());
    std::size_t column = COUNTS;
    for (const double share : {0.5, 0.99, 1.0})
    {
        const auto rank =
            static_cast<std::size_t>(std::ceil(share * static_cast<double>(flow.delays.size())));
        row[COLUMNS[column++].first] = rank > 0 ? Json(SecondsOf(flow.delays[rank - 1])) : Json();
    }
    return row;
}

} // namespace

FlowLister::FlowLister()
    : tracker({}, nullptr, *this)
{
}

void
FlowLister::OnDeliver(const TrackedFlow& flow, int64_t delay)
{
    m_delays[&flow].push_back(delay);
}

Json
FlowLister::Findings() const
{
    std::vector<Pooled> flows;
    std::map<std::string, std::size_t> places;
    for (const TrackedFlow& flow : tracker.Flows())
    {
        if (flow.sent == 0 && !flow.transfers)
        {
            continue;
        }
        const auto [place, isNew] = places.emplace(flow.Name(), flows.size());
        Pooled& pooled = isNew ? flows.emplace_back() : flows[place->second];
        pooled.name = place->first;
        const std::array<uint64_t, COUNTS> counts{flow.sent,
                                                  flow.arrived,
                                                  flow.lost,
                                                  flow.flights.size()};
        std::transform(counts.begin(),
                       counts.end(),
                       pooled.counts.begin(),
                       pooled.counts.begin(),
                       std::plus<>());
        for (const auto& [where, count] : flow.losses)
        {
            pooled.losses[where] += count;
        }
        if (const auto delays = m_delays.find(&flow); delays != m_delays.end())
        {
            pooled.delays.insert(pooled.delays.end(), delays->second.begin(), delays->second.end());
        }
    }
    Json findings{{"count", flows.size()}, {"flows", Json::array()}, {"warnings", Json::array()}};
    if (flows.size() > FlowListing::MOST_FLOWS)
    {
        std::stable_sort(flows.begin(), flows.end(), [](const Pooled& one, const Pooled& other) {
            return one.counts[0] > other.counts[0];
        });
        flows.resize(FlowListing::MOST_FLOWS);
    }
    for (Pooled& flow : flows)
    {
        findings["flows"].push_back(JsonOf(flow));
    }
    for (const auto& diagnostic : {tracker.Doubt(), tracker.Remark()})
    {
        if (diagnostic)
        {
            const RareEventWarning warning = *diagnostic;
            findings["warnings"].push_back({warning.code, warning.message});
        }
    }
    return findings;
}

FlowListing::FlowListing(Json findings)
    : m_findings(std::move(findings))
{
}

std::string
FlowListing::Table() const
{
    const Json flows = m_findings.value("flows", Json::array());
    if (flows.empty())
    {
        return "\nNo application sent a packet over UDP, TCP or a packet socket in that time.\n";
    }
    std::size_t width = 0;
    for (const Json& flow : flows)
    {
        width = std::max(width, flow.at("flow").get<std::string>().size());
    }
    std::ostringstream table;
    const std::size_t count = m_findings.at("count");
    table << "\nThe "
          << (count > flows.size() ? Text(flows.size(), " largest of ", count, " ") : "")
          << "flows, with their delays in ms. Measure some with --flow=FLOW, or all with "
             "--flow=all.\n\n"
          << std::left << std::setw(static_cast<int>(width)) << "flow" << std::right;
    for (const auto& column : COLUMNS)
    {
        table << std::setw(10) << column.second;
    }
    for (const Json& flow : flows)
    {
        table << '\n'
              << std::left << std::setw(static_cast<int>(width))
              << flow.at("flow").get<std::string>() << std::right;
        for (std::size_t i = 0; i < COLUMNS.size(); ++i)
        {
            const Json& number = flow.at(COLUMNS[i].first);
            table << std::setw(10)
                  << (number.is_null() ? "-"
                      : i < COUNTS     ? Text(number.get<uint64_t>())
                                       : Text(std::setprecision(4), 1000 * number.get<double>()));
        }
        for (const auto& [place, lost] : flow.at("losses").items())
        {
            table << "\n  " << Text(lost.get<uint64_t>()) << " lost: " << Printable(place);
        }
    }
    table << '\n';
    return table.str();
}

void
FlowListing::AddTo(RareEventReport& report) const
{
    std::size_t number = 0;
    for (const Json& flow : m_findings.value("flows", Json::array()))
    {
        const std::string prefix = Text("flow", ++number, ".");
        report.parameters.push_back({prefix + "flow", flow.at("flow").get<std::string>()});
        for (const auto& column : COLUMNS)
        {
            const Json& value = flow.at(column.first);
            report.parameters.push_back(
                {prefix + column.first, value.is_null() ? NAN : value.get<double>()});
        }
        std::size_t places = 0;
        for (const auto& [place, lost] : flow.at("losses").items())
        {
            const std::string loss = Text(prefix, "loss", ++places, ".");
            report.parameters.push_back({loss + "place", place});
            report.parameters.push_back({loss + "packets", lost.get<double>()});
        }
    }
    for (const Json& warning : m_findings.value("warnings", Json::array()))
    {
        report.Warn({warning.at(0), warning.at(1)});
    }
}

} // namespace ns3::rare
