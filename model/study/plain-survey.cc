// SPDX-License-Identifier: GPL-2.0-only

#include "plain-survey.h"

#include "ns3/on-off-adapter.h"
#include "ns3/random-streams.h"
#include "ns3/shared-memory.h"
#include "ns3/trial-walker.h"
#include "ns3/warm-up-rule.h"

#include <cmath>
#include <numeric>

namespace ns3::rare
{
namespace
{

constexpr uint64_t ENOUGH_PACKETS = 4000;   //!< For a first look
constexpr uint64_t ENOUGH_EVENTS = 20000;   //!< The same, where there is no queue or a horizon
constexpr uint64_t PATIENT_EVENTS = 300000; //!< Before giving up on traffic, or on a doubtful load
constexpr uint64_t MOST_EVENTS = 4000000;   //!< Before giving up on a steady state
constexpr std::size_t MAX_SITES = 4096;     //!< That are ranked
constexpr std::size_t MAX_HOPS = 64;        //!< Whose load is checked

/// Sums over the events of a survey. They are shared, to outlast the runs over a horizon.
struct Sums
{
    /// The traffic of one measured site.
    struct Hop
    {
        double busy;         //!< Seconds with a packet present
        double offered;      //!< Packets
        double offeredBytes; //!< Their bytes
        double sent;         //!< Packets
    };

    /// A stretch of events.
    struct Batch
    {
        double seconds;  //!< Its length
        double progress; //!< The measure's, summed over the events
        double backlog;  //!< Of all sites, summed over the looks at them
        double packets;  //!< Offered to the first site
    };

    Ledger ledger;        //!< The walker's
    uint64_t hash;        //!< Of the measure's course
    bool heavyTails;      //!< See Survey
    double activeSeconds; //!< From a run's first arrival to its latest
    double longestBusy;   //!< The longest busy period of a measured site that ended
    double looks;         //!< At all sites
    double squares;       //!< Of the measure's progress, over the events
    std::array<double, MAX_SITES> packets; //!< At each site, over the looks
    std::array<Hop, MAX_HOPS> hops;
    std::array<std::array<double, 2>, MAX_SITES> moments; //!< Of each site's backlog
    std::array<Batch, 128> batches;                       //!< Merged in pairs when all are full
    uint64_t batchEvents;                                 //!< In a full one
};

/// Watches a plain run.
class Surveyor
{
  public:
    Surveyor(const StudyPlan& plan, uint64_t seed, Sums& sums)
        : m_sums(sums),
          m_tally(sums.ledger.tally),
          m_all(QueueSite::All()),
          m_walker(plan, sums.ledger, seed),
          m_path(m_walker.Probe().Sites()),
          m_hops(std::min(m_path.size(), MAX_HOPS)),
          m_overloadMeant(plan.measure->curve == MeasureSpec::INDIRECT)
    {
        m_all.resize(std::min(m_all.size(), MAX_SITES));
        sums.batchEvents = LOOK_EVERY;
    }

    /// Run until the steady state is found, or found not to exist.
    void FindSteadyState(int64_t givenWarmUp, Survey& survey)
    {
        const EventStepper& stepper = m_walker.Stepper();
        const auto heavy = ListHeavyStreams();
        survey.outcome = Survey::FINITE;
        if (m_walker.Stepper().StopIsPending())
        {
            return;
        }
        std::array<Sums::Hop, MAX_HOPS> atHalf{};
        while (Step())
        {
            if (m_tally.events != m_sums.batchEvents * m_sums.batches.size())
            {
                continue;
            }
            const bool patient = m_tally.events < PATIENT_EVENTS;
            const auto [since, due] = stepper.OldestPending(IdleTimers());
            const bool waiting = givenWarmUp < 0 ? since < stepper.Now() / 4 ||
                                                       stepper.Now() < 4 * stepper.LongestWait()
                                                 : stepper.Now() < givenWarmUp;
            const bool seen = m_path.empty()
                                  ? m_tally.events >= ENOUGH_EVENTS
                                  : m_tally.packets >= ENOUGH_PACKETS && m_tally.base > 0;
            const auto [load, error] = Load(atHalf);
            const bool full = load - (patient ? 3 * error : 0) > 0.995;
            const bool doubtful = patient && load + 3 * error > 0.995;
            const double transient = Transient();
            const bool settled = givenWarmUp >= 0 || transient >= 0;

            survey.outcome = waiting   ? Survey::WAITING
                             : full    ? Survey::OVERLOADED
                             : settled ? Survey::STEADY
                                       : Survey::DRIFTING;
            if ((!waiting && (seen || !patient) && (full || (settled && !doubtful))) ||
                (m_tally.events >= MOST_EVENTS && !(waiting && givenWarmUp >= 0)))
            {
                Conclude(heavy, survey);
                survey.load = load;
                survey.due = due;
                // Twice each time scale that was seen, and a floor for those that hide.
                const double seconds = std::max({2 * transient,
                                                 2 * m_sums.longestBusy,
                                                 2 * SecondsOf(stepper.LongestWait()),
                                                 1000 * survey.gap});
                survey.warmUp =
                    givenWarmUp >= 0
                        ? givenWarmUp
                        : static_cast<int64_t>(std::min(seconds / SecondsOf(1), 0x1p60));
                return;
            }
            atHalf = m_sums.hops;
        }
        survey.outcome = Survey::FINITE;
    }

    /// Run the horizon as often as it takes to see some traffic. A long one is cut short.
    void RunHorizons(Survey& survey)
    {
        survey.outcome = Survey::FINITE;
        m_walker.WithCheckpoints([&](Checkpoints& checkpoints) {
            checkpoints.Push();
            for (; m_tally.events < ENOUGH_EVENTS && survey.runs < 1000; ++survey.runs)
            {
                checkpoints.Try([&] {
                    m_walker.Reseed(m_sums.ledger.random.Next());
                    const auto heavy = ListHeavyStreams();
                    m_walker.BeginRun(1);
                    while (Step() && (m_tally.events < PATIENT_EVENTS || m_tally.base == 0))
                    {
                    }
                    Conclude(heavy, survey);
                    const auto [load, error] = Load({});
                    survey.load = load;
                    survey.outcome = load - 3 * error > 1 && m_tally.packets >= ENOUGH_PACKETS &&
                                             survey.runs == 0
                                         ? Survey::OVERLOADED
                                         : survey.outcome;
                });
            }
        });
    }

  private:
    static constexpr uint64_t LOOK_EVERY = 7; //!< Events between two looks at all sites

    /// The latest state of a measured site.
    struct HopState
    {
        double busyFor{0};        //!< Seconds of the present busy period
        bool busy{false};         //!< Whether there is one
        uint64_t offered{0};      //!< As in SiteWatch
        uint64_t offeredBytes{0}; //!< Likewise
        uint64_t sent{0};         //!< Likewise
    };

    /// Run an event and add it to the sums. @return whether the run goes on
    bool Step()
    {
        if (m_tally.events == m_sums.batchEvents * m_sums.batches.size())
        {
            MergeBatches();
        }
        Sums::Batch& batch = m_sums.batches[m_tally.events / m_sums.batchEvents];
        const uint64_t packets = m_tally.packets;
        const int64_t before = m_walker.Stepper().Now();
        const bool goesOn = m_walker.Step(0, 1);
        const int64_t now = m_walker.Stepper().Now();
        const double seconds = SecondsOf(now - before);
        const double progress = m_walker.Probe().Progress();
        batch.seconds += seconds;
        batch.progress += progress;
        m_sums.squares += progress * progress;
        batch.packets += static_cast<double>(m_tally.packets - packets);
        if (m_path.empty() ? progress != m_progress : m_tally.packets != packets)
        {
            m_sums.hash =
                Mixed(m_sums.hash, static_cast<uint64_t>(now) + std::hash<double>()(progress));
        }
        if (m_path.empty() || m_tally.packets != packets)
        {
            m_sums.activeSeconds += m_lastArrival < 0 ? 0 : SecondsOf(now - m_lastArrival);
            m_lastArrival = now;
        }
        m_progress = progress;
        for (std::size_t i = 0; i < m_hops.size(); ++i)
        {
            AddHop(m_path[i], seconds, m_hops[i], m_sums.hops[i]);
        }
        if (m_tally.events % LOOK_EVERY == 0)
        {
            ++m_sums.looks;
            for (std::size_t i = 0; i < m_all.size(); ++i)
            {
                const double backlog = m_all[i].Bytes() + m_all[i].Packets();
                batch.backlog += backlog;
                m_sums.packets[i] += m_all[i].Packets();
                m_sums.moments[i][0] += backlog;
                m_sums.moments[i][1] += backlog * backlog;
            }
        }
        return goesOn;
    }

    /// Add what a site did in an event, and in the seconds before it.
    void AddHop(const SiteWatch& site, double seconds, HopState& state, Sums::Hop& sums)
    {
        sums.busy += state.busy ? seconds : 0;
        sums.offered += static_cast<double>(site.offered - state.offered);
        sums.offeredBytes += static_cast<double>(site.offeredBytes - state.offeredBytes);
        sums.sent += static_cast<double>(site.sent - state.sent);
        const double busyFor = state.busy ? state.busyFor + seconds : 0;
        state = {busyFor, site.Packets() > 0, site.offered, site.offeredBytes, site.sent};
        m_sums.longestBusy = std::max(m_sums.longestBusy, state.busy ? 0 : busyFor);
    }

    /// @return the uids of the long timers of OnOffHelper::SetConstantRate(), which change nothing
    std::set<uint32_t> IdleTimers() const
    {
        std::set<uint32_t> uids;
        for (const ListedSource& listed : m_walker.Sources())
        {
            if (const auto* onOff = dynamic_cast<const OnOffAdapter*>(listed.source.get()))
            {
                uids.insert(onOff->IdleSwitch());
            }
        }
        return uids;
    }

    /// Halve the number of batches.
    void MergeBatches()
    {
        auto& batches = m_sums.batches;
        for (std::size_t i = 0; i < batches.size(); ++i)
        {
            const Sums::Batch batch = std::exchange(batches[i], {});
            batches[i / 2].seconds += batch.seconds;
            batches[i / 2].progress += batch.progress;
            batches[i / 2].backlog += batch.backlog;
            batches[i / 2].packets += batch.packets;
        }
        m_sums.batchEvents *= 2;
    }

    /// @return the seconds that the full batches take to settle; negative if they do not
    double Transient() const
    {
        std::size_t first = 0;
        for (const auto field :
             {&Sums::Batch::progress, &Sums::Batch::backlog, &Sums::Batch::packets})
        {
            std::vector<double> series;
            for (const Sums::Batch& batch : m_sums.batches)
            {
                series.push_back(batch.*field);
            }
            first = std::max(first, WarmUpBatches(series));
        }
        double seconds = 0;
        for (std::size_t i = 0; i < first; ++i)
        {
            seconds += m_sums.batches[i].seconds;
        }
        return first > m_sums.batches.size() * 3 / 8 ? -1 : seconds;
    }

    /**
     * TCP fills a link by design and still settles, so a site that carries it has no load here.
     * @param earlier the sums at the half of the batches, or zeros
     * @return the highest load of a measured site since then, and its standard error
     */
    std::pair<double, double> Load(const std::array<Sums::Hop, MAX_HOPS>& earlier) const
    {
        double seconds = 0;
        const std::size_t first = earlier[0].offered > 0 ? m_sums.batches.size() / 2 : 0;
        for (std::size_t i = first; i < m_sums.batches.size(); ++i)
        {
            seconds += m_sums.batches[i].seconds;
        }
        std::pair<double, double> highest{0, 0};
        for (std::size_t i = 0; i < m_hops.size(); ++i)
        {
            const Sums::Hop& hop = m_sums.hops[i];
            const double offered = hop.offered - earlier[i].offered;
            if (offered > 0 && seconds > 0 && !m_path[i].sawTcp && !m_overloadMeant)
            {
                const double load = offered * (hop.busy - earlier[i].busy) /
                                    std::max(hop.sent - earlier[i].sent, 1.0) / seconds;
                highest = std::max(highest, {load, load * std::sqrt(2 / offered)});
            }
        }
        return highest;
    }

    /// Fill in what holds for any outcome.
    void Conclude(const std::vector<HeavyStream>& heavy, Survey& survey) const
    {
        survey.events = m_tally.events;
        survey.packets = m_tally.packets;
        survey.counted = m_tally.base > 0;
        survey.hash = m_sums.hash;
        survey.heavyTails |=
            std::any_of(heavy.begin(), heavy.end(), std::mem_fn(&HeavyStream::WasUsed));
        const auto arrivals =
            static_cast<double>(m_path.empty() ? m_tally.events : m_tally.packets);
        survey.gap = std::max(m_sums.activeSeconds / std::max(arrivals, 1.0), SecondsOf(1));
        survey.typical = 0;
        for (const Sums::Batch& batch : m_sums.batches)
        {
            survey.typical += batch.progress / static_cast<double>(m_tally.events);
        }
        survey.spread = std::sqrt(std::max(m_sums.squares / static_cast<double>(m_tally.events) -
                                               survey.typical * survey.typical,
                                           0.0));
        survey.memory = std::max(m_sums.longestBusy / 2, 10 * survey.gap);
        survey.secondsPerByte = 0;
        for (std::size_t i = 0; i < m_hops.size(); ++i)
        {
            if (const Sums::Hop& hop = m_sums.hops[i]; hop.sent > 0)
            {
                const double service =
                    std::max(hop.busy / hop.sent, m_path[i].site.SecondsPerCell());
                survey.secondsPerByte =
                    std::max(survey.secondsPerByte, service * hop.offered / hop.offeredBytes);
                // TCP remembers for longer than the queue does.
                survey.memory = m_path[i].sawTcp ? INFINITY : survey.memory;
            }
        }

        const auto variance = [&](std::size_t site) {
            const auto [sum, squares] = m_sums.moments[site];
            return squares * m_sums.looks - sum * sum;
        };
        std::vector<std::size_t> ranked(m_all.size());
        std::iota(ranked.begin(), ranked.end(), 0);
        std::stable_sort(ranked.begin(), ranked.end(), [&](std::size_t a, std::size_t b) {
            return variance(a) > variance(b);
        });
        survey.siteCount = 0;
        for (const std::size_t site : ranked)
        {
            if (variance(site) > 0 && survey.siteCount < survey.sites.size())
            {
                survey.usualPackets[survey.siteCount] = m_sums.packets[site] / m_sums.looks;
                survey.sites[survey.siteCount++] = site;
            }
        }
    }

    Sums& m_sums;                        //!< The sums
    const Tally& m_tally;                //!< The walker's
    std::vector<QueueSite> m_all;        //!< All sites
    TrialWalker m_walker;                //!< The simulation
    const std::deque<SiteWatch>& m_path; //!< The measured sites
    std::vector<HopState> m_hops;        //!< Their states
    bool m_overloadMeant;                //!< Whether the measure is one for an overloaded queue
    double m_progress{0};                //!< After the latest event
    int64_t m_lastArrival{-1};           //!< Its tick, if there was one
};

} // namespace

void
RunSurvey(const StudyPlan& plan, uint64_t seed, Survey& survey)
{
    // Never destroyed: the simulation's trace sources point to them until the worker exits.
    Sums& sums = **new Shared<Sums>;
    Surveyor& surveyor = *new Surveyor(plan, seed, sums);
    plan.horizon ? surveyor.RunHorizons(survey) : surveyor.FindSteadyState(plan.warmUp, survey);
}

} // namespace ns3::rare
