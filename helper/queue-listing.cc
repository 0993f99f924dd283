// SPDX-License-Identifier: GPL-2.0-only

#include "queue-listing.h"

#include "ns3/callers-surroundings.h"
#include "ns3/config.h"
#include "ns3/event-stepper.h"
#include "ns3/measure-spec.h"
#include "ns3/number-text.h"
#include "ns3/queue-watch.h"
#include "ns3/rare-event-error.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/study-workforce.h"
#include "ns3/watched-link.h"

#include <atomic>
#include <deque>
#include <iomanip>
#include <set>

namespace ns3::rare
{

namespace
{

constexpr uint64_t MOST_EVENTS = 2000000;        //!< A few seconds
constexpr uint64_t EVENTS_BETWEEN_NOTES = 20000; //!< For a run that the time limit cuts short
constexpr std::size_t MOST_QUEUES = 1 << 16;     //!< That are listed

/// What the worker hands over.
struct Findings
{
    double seconds;                                         //!< See QueueListing
    bool runsAgain;                                         //!< See QueueListing
    bool whole;                                             //!< See QueueListing
    std::array<QueueListing::Traffic, MOST_QUEUES> traffic; //!< See QueueListing
    /// The flows as JSON. Two texts are written in turn, as the time limit may cut one short.
    std::array<std::array<char, 1 << 23>, 2> flows;
    std::atomic<std::size_t> latestFlows; //!< The one of those that is whole
};

/// Watches all queues, and looks after each event only at those that hold packets.
class Lister : private QueueListener
{
  public:
    Lister(const QueueList& queues, Findings& findings)
        : m_findings(findings),
          m_stepper(EventStepper::Install()),
          m_times(queues.size())
    {
        for (const QueuePtr& queue : queues)
        {
            m_watches.emplace_back(queue, m_watches.size(), static_cast<QueueListener&>(*this));
        }
    }

    /// Run the simulation, and fill in the findings.
    void Run()
    {
        uint64_t nextNote = 0;
        for (uint64_t events = 0; events < MOST_EVENTS && !m_findings.whole; ++events)
        {
            const int64_t wait = m_stepper.IsEmpty() ? 0 : m_stepper.NextTime() - m_stepper.Now();
            for (const std::size_t queue : m_busy)
            {
                m_times[queue].busy += wait;
            }
            m_findings.whole = !m_stepper.Step();
            for (auto queue = m_busy.begin(); queue != m_busy.end();)
            {
                m_watches[*queue].Settle();
                const double packets = m_watches[*queue].Packets();
                m_findings.traffic[*queue].peak =
                    std::max(m_findings.traffic[*queue].peak, packets);
                queue = packets > 0 ? std::next(queue) : m_busy.erase(queue);
            }
            m_flows.tracker.Settle();
            m_findings.seconds = SecondsOf(m_stepper.Now());
            if (events == nextNote)
            {
                NoteFindings();
                nextNote += std::max(EVENTS_BETWEEN_NOTES, events / 8);
            }
        }
        if (m_findings.whole)
        {
            m_flows.tracker.EndRun();
        }
        NoteFindings();
    }

  private:
    /// Bring the loads and the flows of the findings up to date.
    void NoteFindings()
    {
        auto& text = m_findings.flows[1 - m_findings.latestFlows];
        text[JsonText(m_flows.Findings()).copy(text.data(), text.size() - 1)] = '\0';
        m_findings.latestFlows = 1 - m_findings.latestFlows;
        for (std::size_t queue = 0; queue < m_watches.size(); ++queue)
        {
            m_findings.traffic[queue].load = LoadOf(m_watches[queue], m_times[queue]);
        }
    }

    /// The ticks of a queue.
    struct Times
    {
        int64_t first{0}; //!< Of its first arrival
        int64_t last{0};  //!< Of its last arrival
        int64_t busy{0};  //!< With a packet present
    };

    /// @return the load of a queue; NaN if too few packets came
    static double LoadOf(const QueueWatch& watch, const Times& times)
    {
        const WatchedLink link(watch.queue->device);
        const auto offered = static_cast<double>(watch.offered);
        const double work =
            link.ownsMedium && link.rate.GetBitRate() > 0
                ? 8 * static_cast<double>(watch.offeredBytes) /
                      static_cast<double>(link.rate.GetBitRate())
                : offered * std::max(SecondsOf(times.busy) /
                                         std::max(static_cast<double>(watch.sent), 1.0),
                                     watch.queue->SecondsPerCell());
        return offered >= 10 && times.last > times.first
                   ? work / SecondsOf(times.last - times.first)
                   : NAN;
    }

    void OnArrival(std::size_t queue, const QueuePacket& /* packet */, bool /* accepted */) override
    {
        m_times[queue].last = m_stepper.Now();
        m_times[queue].first =
            m_findings.traffic[queue].packets++ == 0 ? m_stepper.Now() : m_times[queue].first;
        m_busy.insert(queue);
    }

    void OnDrop(std::size_t queue,
                const QueuePacket& /* packet */,
                const char* /* reason */,
                bool /* queued */) override
    {
        ++m_findings.traffic[queue].drops;
    }

    Findings& m_findings;             //!< So far
    EventStepper& m_stepper;          //!< The simulator's events
    std::deque<QueueWatch> m_watches; //!< Of all queues
    std::vector<Times> m_times;       //!< Theirs
    std::set<std::size_t> m_busy;     //!< Those that hold a packet
    FlowLister m_flows;               //!< Follows the flows
};

/// One ordinary run, with the program's own random numbers.
struct ListingRun : TaskOf<ListingRun, Findings>
{
    void Transfer(PlanArchive& /* archive */) override
    {
    }

    static void Work(const Job& /* job */, Findings* findings)
    {
        QueueList queues = QueueAdapter::All();
        queues.resize(std::min(queues.size(), MOST_QUEUES));
        // Never destroyed: the simulation's trace sources point to it until the worker exits.
        (new Lister(queues, *findings))->Run();
    }

    bool* LaterRunFlag(const Job& /* job */, void* result) const override
    {
        auto& findings = *static_cast<Findings*>(result);
        return findings.whole ? &findings.runsAgain : nullptr;
    }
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
QueueListing::Make(const ProgramControl& program, double maxSeconds)
{
    QueueListing listing;
    listing.queues = QueueAdapter::All();
    if (listing.queues.size() > MOST_QUEUES)
    {
        Refuse("the simulation has ",
               listing.queues.size(),
               " queues, and at most ",
               MOST_QUEUES,
               " are listed; name one by its Config path");
    }
    if (const RestartedJob* job = RestartedJob::Own())
    {
        Workforce::Serve(*job, {}, program);
    }
    const CallersSurroundings surroundings(false);
    WorkerPool pool(1);
    pool.deadline = DeadlineOf(program, maxSeconds);
    Workforce workforce(pool, program);
    ListingRun task;
    std::string failure;
    // Only a new start of the program has its threads, and the peers that it starts itself.
    std::array networks{Workforce::INHERITED, Workforce::REPEATED};
    if (surroundings.threads > 0)
    {
        std::swap(networks[0], networks[1]);
    }
    for (const Workforce::SetUp network : networks)
    {
        JobSeries series = workforce.SeriesOf(task, 1, {}, network);
        series.end = 1;
        series.salvages = true;
        series.take = [&](const void* result) {
            const auto& findings = *static_cast<const Findings*>(result);
            listing.seconds = findings.seconds;
            listing.whole = findings.whole;
            listing.runsAgain = findings.runsAgain;
            if (Json flows =
                    Json::parse(findings.flows[findings.latestFlows].data(), nullptr, false);
                flows.is_object())
            {
                listing.flows = FlowListing(std::move(flows));
            }
            listing.traffic.assign(findings.traffic.begin(),
                                   findings.traffic.begin() + listing.queues.size());
            return false;
        };
        listing.traffic.assign(listing.queues.size(), {0, 0, 0, NAN});
        const JobSeries::End end = workforce.Run(series);
        if (end == JobSeries::DONE || end == JobSeries::TIME_LIMIT)
        {
            return listing;
        }
        if (end == JobSeries::INTERRUPTED)
        {
            Refuse("interrupted while looking at the queues");
        }
        if (failure.empty() || network == Workforce::INHERITED)
        {
            failure = end == JobSeries::CUT_OFF ? "the simulation " + series.cause
                                                : "an ordinary run of the program ended with " +
                                                      series.cause + "; mend that first";
        }
        if (end != JobSeries::CUT_OFF && network == Workforce::INHERITED)
        {
            break;
        }
    }
    Refuse(failure);
}

std::string
QueueListing::Table() const
{
    if (queues.empty())
    {
        return "The simulation has no queue disc, and no device with a queue that can be "
               "measured.\n" +
               flows.Table();
    }
    // The path of a queue disc's class is very long. It gets a line of its own, and so does not
    // push the numbers of all rows to the right.
    constexpr std::size_t LONGEST_CLASS_PATH = 48;
    std::size_t width = 4;
    for (const QueuePtr& queue : queues)
    {
        if (!queue->isClass || queue->path.size() <= LONGEST_CLASS_PATH)
        {
            width = std::max(width, queue->path.size());
        }
    }
    std::ostringstream table;
    const auto row = [&](const std::string& path,
                         const std::array<std::string, 4>& numbers,
                         const std::string& room) {
        table << path
              << (path.size() > width ? '\n' + std::string(width, ' ')
                                      : std::string(width - path.size(), ' '));
        for (const std::string& number : numbers)
        {
            table << std::setw(10) << number;
        }
        table << "  " << room << '\n';
    };
    table << "The queues in " << (whole ? "one ordinary run of " : "the first ") << Amount(seconds)
          << " s" << (whole ? "" : " of an ordinary run")
          << ". Measure one with --queue=PATH, or all with --queue=all.\n\n";
    row("path", {"load", "packets", "dropped", "peak"}, "capacity");
    for (std::size_t i = 0; i < queues.size(); ++i)
    {
        const Traffic& seen = traffic[i];
        row(queues[i]->path,
            {std::isnan(seen.load) ? "-" : Percent(seen.load),
             Amount(seen.packets),
             Amount(seen.drops),
             Amount(seen.peak)},
            queues[i]->Room());
    }
    return table.str() + flows.Table();
}

RareEventReport
QueueListing::Report() const
{
    RareEventReport report;
    report.method = "list";
    report.seed = RngSeedManager::GetSeed();
    report.run = RngSeedManager::GetRun();
    report.parameters.push_back({"seconds", seconds});
    for (std::size_t i = 0; i < queues.size(); ++i)
    {
        const std::string queue = Text("queue", i + 1, ".");
        const auto capacity = queues[i]->Capacity();
        report.parameters.insert(
            report.parameters.end(),
            {{queue + "path", queues[i]->path},
             {queue + "load", traffic[i].load},
             {queue + "packets", traffic[i].packets},
             {queue + "dropped", traffic[i].drops},
             {queue + "peak", traffic[i].peak},
             {queue + "capacity", queues[i]->Room()},
             {queue + "capacityPackets", capacity ? static_cast<double>(*capacity) : NAN}});
    }
    flows.AddTo(report);
    return report;
}

QueueList
QueuesAt(const std::string& path)
{
    const std::vector<Ptr<Object>> objects =
        path.rfind('/', 0) == 0 ? ObjectsAt(path) : std::vector<Ptr<Object>>();
    QueueList found;
    std::string all;
    for (const QueuePtr& queue : QueueAdapter::All())
    {
        all += (all.empty() ? "" : ", ") + queue->path;
        if (queue->path == path ||
            std::any_of(objects.begin(), objects.end(), [&](const auto& object) {
                return queue->Has(object);
            }))
        {
            found.push_back(queue);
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
