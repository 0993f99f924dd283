// SPDX-License-Identifier: GPL-2.0-only

#include "attached-study.h"

#include "rare-event-helper.h"

#include "ns3/number-list.h"
#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"

#include <iomanip>

namespace ns3::rare
{

namespace
{

/// @return the whole bottlenecks that a plain run gives packets
std::vector<QueueSite>
SitesInUse()
{
    const QueueListing listing = QueueListing::Make();
    std::vector<QueueSite> sites;
    for (std::size_t i = 0; i < listing.sites.size(); ++i)
    {
        if (const QueueSite& site = listing.sites[i];
            listing.traffic[i].packets > 0 && (site.device || site.server || !site.disc))
        {
            sites.push_back(site);
        }
    }
    if (sites.empty())
    {
        Refuse("no queue got a packet in ",
               Amount(listing.seconds),
               " s of a plain run; check the program's flags, or leave out --queue to list the "
               "queues");
    }
    return sites;
}

} // namespace

AttachedStudy::AttachedStudy(const std::string& measure, const std::string& levels)
{
    const std::map<std::string, std::string> names{{"loss", "loss-ratio"},
                                                   {"backlog", "backlog-tail"},
                                                   {"delay", "delay-tail"},
                                                   {"overflow", "cycle-overflow"}};
    for (const auto& [name, inReports] : names)
    {
        m_measure = measure == name || measure == inReports ? name : m_measure;
    }
    if (m_measure.empty())
    {
        Refuse("the measure is '",
               Printable(measure),
               "'; choose one of: loss, backlog, delay, overflow");
    }
    for (const double level : ParseNumbers("the list of levels", levels))
    {
        if (m_measure == "loss" || level < 0 || level > 1e9)
        {
            Refuse("the level ",
                   level,
                   " does not apply to the measure ",
                   m_measure,
                   m_measure == "loss" ? "; leave it out, or measure the backlog"
                                       : "; give one from 0 to 1e9");
        }
        if (m_measure == "delay")
        {
            m_delays.push_back(Seconds(level));
        }
        else
        {
            m_sizes.emplace_back(QueueSizeUnit::PACKETS,
                                 WholeNumber("a level in packets", level, 0, 1000000000));
        }
    }
}

RareEventReport
AttachedStudy::Run(const std::string& path) const
{
    RareEventHelper study;
    const std::vector<QueueSite> sites = path == "all" ? SitesInUse() : SitesAt(path);
    for (const QueueSite& site : sites)
    {
        const Ptr<Object> queue = site.Part();
        (m_measure == "loss"      ? study.MeasureLoss(queue)
         : m_measure == "delay"   ? study.MeasureDelay({queue}).AtLevels(m_delays)
         : m_measure == "backlog" ? study.MeasureBacklog(queue).AtLevels(m_sizes)
                                  : study.MeasureCycleOverflow({queue}).AtLevels(m_sizes))
            .Named(site.path);
    }
    RareEventReport report = study.Run();
    if (sites.size() > 1)
    {
        Rank(report);
    }
    return report;
}

void
AttachedStudy::Rank(RareEventReport& report) const
{
    // A queue is as bad as the highest level that has a value there, and then as that value.
    std::map<std::string, RareEventEstimate> worst;
    for (const RareEventEstimate& row : report.estimates)
    {
        if (const auto [entry, isNew] = worst.emplace(row.subject, row); row.value)
        {
            entry->second = row;
        }
    }
    const auto badness = [&](const RareEventEstimate& row) {
        const RareEventEstimate& top = worst.at(row.subject);
        return std::tuple(top.value.has_value(), top.value ? top.level : std::nullopt, top.value);
    };
    std::stable_sort(report.estimates.begin(),
                     report.estimates.end(),
                     [&](const auto& a, const auto& b) { return badness(a) > badness(b); });
    std::size_t rank = 0;
    for (const RareEventEstimate& row : report.estimates)
    {
        if (const auto entry = worst.find(row.subject); entry != worst.end())
        {
            const RareEventEstimate& top = entry->second;
            report.summary.push_back(
                Text("Rank ",
                     ++rank,
                     ": ",
                     row.subject,
                     ", ",
                     top.value ? Text(std::setprecision(3), *top.value) : "no value",
                     top.value && top.level ? Text(" at ", Amount(*top.level), " ", top.unit) : "",
                     top.trusted ? "." : " (" + top.reason + ")."));
            worst.erase(entry);
        }
    }
}

} // namespace ns3::rare
