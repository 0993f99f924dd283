// SPDX-License-Identifier: GPL-2.0-only

#include "queue-listing.h"

#include "site-watch.h"
#include "watched-link.h"

#include "ns3/config.h"
#include "ns3/event-stepper.h"
#include "ns3/measure-spec.h"
#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/worker-pool.h"

#include <deque>
#include <iomanip>
#include <set>

namespace ns3::rare
{

namespace
{

constexpr uint64_t MOST_EVENTS = 2000000;   //!< A few seconds
constexpr std::size_t MOST_SITES = 1 << 16; //!< That are listed

/// What the worker hands over.
struct Findings
{
    double seconds;                                        //!< See QueueListing
    bool whole;                                            //!< Likewise
    std::array<QueueListing::Traffic, MOST_SITES> traffic; //!< Likewise
};

/// Watches all sites, and looks after each event only at those that hold packets.
class Lister : private SiteListener
{
  public:
    Lister(const std::vector<QueueSite>& sites, Findings& findings)
        : m_findings(findings),
          m_stepper(EventStepper::Install()),
          m_times(sites.size())
    {
        for (const QueueSite& site : sites)
        {
            m_watches.emplace_back(site, m_watches.size(), static_cast<SiteListener&>(*this));
        }
    }

    /// Run the simulation, and fill in the findings.
    void Run()
    {
        for (uint64_t events = 0; events < MOST_EVENTS && !m_findings.whole; ++events)
        {
            const int64_t wait = m_stepper.IsEmpty() ? 0 : m_stepper.NextTime() - m_stepper.Now();
            for (const std::size_t site : m_busy)
            {
                m_times[site].busy += wait;
            }
            m_findings.whole = !m_stepper.Step();
            for (auto site = m_busy.begin(); site != m_busy.end();)
            {
                m_watches[*site].Settle();
                const double packets = m_watches[*site].Packets();
                m_findings.traffic[*site].peak = std::max(m_findings.traffic[*site].peak, packets);
                site = packets > 0 ? std::next(site) : m_busy.erase(site);
            }
        }
        m_findings.seconds = SecondsOf(m_stepper.Now());
        for (std::size_t site = 0; site < m_watches.size(); ++site)
        {
            m_findings.traffic[site].load = LoadOf(m_watches[site], m_times[site]);
        }
    }

  private:
    /// The ticks of a site.
    struct Times
    {
        int64_t first{0}; //!< Of its arrivals
        int64_t last{0};  //!< Likewise
        int64_t busy{0};  //!< With a packet present
    };

    /// @return the load of a site; NaN if too few packets came
    static double LoadOf(const SiteWatch& watch, const Times& times)
    {
        const WatchedLink link(watch.site.device);
        const auto offered = static_cast<double>(watch.offered);
        const double work =
            link.ownsMedium && link.rate.GetBitRate() > 0
                ? 8 * static_cast<double>(watch.offeredBytes) /
                      static_cast<double>(link.rate.GetBitRate())
                : offered * std::max(SecondsOf(times.busy) /
                                         std::max(static_cast<double>(watch.sent), 1.0),
                                     watch.site.SecondsPerCell());
        return offered >= 10 && times.last > times.first
                   ? work / SecondsOf(times.last - times.first)
                   : NAN;
    }

    void OnArrival(std::size_t site, const SitePacket& /* packet */, bool /* accepted */) override
    {
        m_times[site].last = m_stepper.Now();
        m_times[site].first =
            m_findings.traffic[site].packets++ == 0 ? m_stepper.Now() : m_times[site].first;
        m_busy.insert(site);
    }

    void OnDrop(std::size_t site,
                const SitePacket& /* packet */,
                const char* /* reason */,
                bool /* queued */) override
    {
        ++m_findings.traffic[site].drops;
    }

    Findings& m_findings;            //!< So far
    EventStepper& m_stepper;         //!< The simulator's events
    std::deque<SiteWatch> m_watches; //!< Of all sites
    std::vector<Times> m_times;      //!< Theirs
    std::set<std::size_t> m_busy;    //!< Those that hold a packet
};

/// @return the objects at a Config path; none where ns-3 would abort on a type that it does not
/// know
std::vector<Ptr<Object>>
ObjectsAt(const std::string& path)
{
    std::istringstream parts(path);
    for (std::string part; std::getline(parts, part, '/');)
    {
        if (TypeId type;
            part.rfind('$', 0) == 0 && !TypeId::LookupByNameFailSafe(part.substr(1), &type))
        {
            return {};
        }
    }
    const Config::MatchContainer matches = Config::LookupMatches(path);
    return {matches.Begin(), matches.End()};
}

} // namespace

QueueListing
QueueListing::Make()
{
    QueueListing listing;
    listing.sites = QueueSite::All();
    if (listing.sites.size() > MOST_SITES)
    {
        Refuse("the simulation has ",
               listing.sites.size(),
               " queues, and at most ",
               MOST_SITES,
               " are listed; name one by its Config path");
    }
    JobSeries series = JobSeries::Of<Findings>(
        1,
        // Never destroyed: the simulation's trace sources point to it until the worker exits.
        [&](uint64_t, Findings& findings) { (new Lister(listing.sites, findings))->Run(); },
        [&](const Findings& findings) {
            listing.seconds = findings.seconds;
            listing.whole = findings.whole;
            listing.traffic.assign(findings.traffic.begin(),
                                   findings.traffic.begin() + listing.sites.size());
            return false;
        });
    if (const JobSeries::End end = WorkerPool(1).Run(series); end != JobSeries::DONE)
    {
        Refuse(end == JobSeries::INTERRUPTED
                   ? "interrupted while looking at the queues"
                   : "a plain run of the program ended with " + series.cause + "; mend that first");
    }
    return listing;
}

std::string
QueueListing::Table() const
{
    std::size_t width = 4;
    for (const QueueSite& site : sites)
    {
        width = std::max(width, site.device || !site.disc ? site.path.size() : 0);
    }
    std::ostringstream table;
    const auto row = [&](const std::string& path,
                         const std::array<std::string, 4>& numbers,
                         const std::string& room) {
        table << std::left << std::setw(static_cast<int>(width)) << path << std::right;
        for (const std::string& number : numbers)
        {
            table << std::setw(10) << number;
        }
        table << "  " << room << '\n';
    };
    table << "The queues in " << (whole ? "one plain run of " : "the first ") << Amount(seconds)
          << " s" << (whole ? "" : " of a plain run")
          << ". Measure one with --queue=PATH, or all with --queue=all.\n\n";
    row("path", {"load", "packets", "dropped", "peak"}, "capacity");
    for (std::size_t i = 0; i < sites.size(); ++i)
    {
        const Traffic& seen = traffic[i];
        row(sites[i].path,
            {std::isnan(seen.load) ? "-" : Percent(seen.load),
             Amount(seen.packets),
             Amount(seen.drops),
             Amount(seen.peak)},
            sites[i].Room());
    }
    return table.str();
}

RareEventReport
QueueListing::Report() const
{
    RareEventReport report;
    report.method = "list";
    report.seed = RngSeedManager::GetSeed();
    report.run = RngSeedManager::GetRun();
    report.parameters.push_back({"seconds", seconds});
    for (std::size_t i = 0; i < sites.size(); ++i)
    {
        const std::string queue = Text("queue", i + 1, ".");
        const auto capacity = sites[i].Capacity();
        report.parameters.insert(
            report.parameters.end(),
            {{queue + "path", sites[i].path},
             {queue + "load", traffic[i].load},
             {queue + "packets", traffic[i].packets},
             {queue + "dropped", traffic[i].drops},
             {queue + "peak", traffic[i].peak},
             {queue + "capacity", sites[i].Room()},
             {queue + "capacityPackets", capacity ? static_cast<double>(*capacity) : NAN}});
    }
    return report;
}

std::vector<QueueSite>
SitesAt(const std::string& path)
{
    const std::vector<Ptr<Object>> objects =
        path.rfind('/', 0) == 0 ? ObjectsAt(path) : std::vector<Ptr<Object>>();
    std::vector<QueueSite> found;
    std::string all;
    for (const QueueSite& site : QueueSite::All())
    {
        all += (all.empty() ? "" : ", ") + site.path;
        if (site.path == path || std::any_of(objects.begin(),
                                             objects.end(),
                                             [&](const auto& object) { return site.Has(object); }))
        {
            found.push_back(site);
        }
    }
    if (found.empty())
    {
        Refuse("the path '",
               Printable(path),
               "' matches no queue; ",
               all.empty() ? "the simulation has none" : "choose one of: " + all);
    }
    return found;
}

} // namespace ns3::rare
