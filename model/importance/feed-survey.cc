// SPDX-License-Identifier: GPL-2.0-only

#include "feed-survey.h"

#include "ns3/markov-fluid-application.h"
#include "ns3/random-streams.h"
#include "ns3/renewal-adapter.h"
#include "ns3/shared-memory.h"
#include "ns3/simulator.h"
#include "ns3/trial-walker.h"
#include "ns3/variable-tilt.h"
#include "ns3/watched-link.h"

#include <set>
#include <unordered_map>

namespace ns3::rare
{

namespace
{

constexpr double ENOUGH_SENT = 20;      //!< Packets of each source
constexpr double ENOUGH_OFFERED = 1000; //!< Packets at the first site, or events of a fluid
constexpr double MOST_EVENTS = 300000;  //!< After the warm-up, before giving up on either

/// A tiltable variable that no known source or server owns: a gap or size of a user's application.
struct LooseVariable
{
    std::size_t index;                    //!< In ListTiltableVariables()
    Ptr<TiltableRandomVariable> variable; //!< The variable
    uint64_t draws{0};                    //!< Its count, when last looked at
    double sum{0};                        //!< Of its values in the survey
    double headers{NAN}; //!< The size of its first packet on the link, less its value
    bool isSize{true};   //!< Whether that was so for every packet
    std::size_t partner{SourceKey::NONE}; //!< Another that was drawn in the same event
};

/// Follows packets by their uid, which UDP, IP and the devices keep.
class FeedSurveyor : private SiteListener
{
  public:
    FeedSurveyor(const StudyPlan& plan, uint64_t seed)
        : m_plan(plan),
          m_walker(plan, **new Shared<Ledger>, seed),
          m_busy(plan.measure->queues.size())
    {
        for (const Ptr<Object>& queue : plan.measure->queues)
        {
            m_watches.emplace_back(QueueSite::Of(queue),
                                   m_watches.size(),
                                   static_cast<SiteListener&>(*this));
        }
        m_survey.sites.resize(std::max<std::size_t>(m_watches.size(), 1));
        ListFeeds();
    }

    /// @return the survey, once every source was seen to send or the simulation has ended
    FeedSurvey Run()
    {
        const EventStepper& stepper = m_walker.Stepper();
        const int64_t start = stepper.Now();
        for (double late = 0; Step() && late < MOST_EVENTS;)
        {
            late += stepper.Now() > m_plan.warmUp ? 1 : 0;
            if (std::fmod(late, 100) == 1 && SawEnough())
            {
                break;
            }
        }
        m_survey.seconds = SecondsOf(stepper.Now() - start);
        m_survey.otherTraffic = std::any_of(m_reaches.begin(),
                                            m_reaches.end(),
                                            [](const auto& source) { return !source.second; });
        DescribeSites();
        DescribeLooseVariables();
        auto& feeds = m_survey.feeds;
        const auto misses = [](const FeedSurvey::Feed& feed) {
            return !feed.source ||
                   std::none_of(feed.reached.begin(), feed.reached.end(), [](const auto& at) {
                       return at.packets + at.bytes > 0;
                   });
        };
        feeds.erase(std::remove_if(feeds.begin(), feeds.end(), misses), feeds.end());
        return m_survey;
    }

  private:
    /// Where a packet comes from.
    struct Origin
    {
        std::size_t feed; //!< Its index
        int64_t sent;     //!< When it was sent; negative once it has reached a site
        double value;     //!< Of the loose variable, if the feed is one
    };

    /// Make a feed for each loose variable, and then for each known source.
    void ListFeeds()
    {
        const auto& listed = m_walker.Sources();
        std::set<const RandomVariableStream*> owned;
        for (const ListedSource& entry : listed)
        {
            for (const auto& variable : entry.source->Variables())
            {
                owned.insert(PeekPointer(variable));
            }
        }
        for (const auto& server : BareServer::GetAll())
        {
            owned.insert(PeekPointer(ServerTilt::ServiceTime(*server)));
        }
        const std::vector<FeedSurvey::Traffic> nothing(m_survey.sites.size());
        const auto& variables = ListTiltableVariables();
        for (std::size_t i = 0; i < variables.size(); ++i)
        {
            if (owned.count(PeekPointer(variables[i])) == 0)
            {
                m_loose.push_back({i, variables[i], VariableTilt::Draws(*variables[i]).first});
                m_survey.feeds.push_back({{}, nullptr, 0, nothing});
            }
        }
        for (std::size_t i = 0; i < listed.size(); ++i)
        {
            const auto fluid = DynamicCast<MarkovFluidApplication>(listed[i].application);
            const Ptr<FluidBuffer> buffer = fluid ? fluid->GetFluidBuffer() : nullptr;
            const auto onAnySend = [this, i](Ptr<const Packet> packet) {
                m_senders.emplace(packet->GetUid(), i);
                m_reaches.emplace(i, false);
            };
            listed[i].application->TraceConnectWithoutContext(
                "Tx",
                Callback<void, Ptr<const Packet>>(
                    std::function<void(Ptr<const Packet>)>(onAnySend)));
            if (!listed[i].source->IsTiltable() || buffer != m_plan.measure->fluid)
            {
                continue;
            }
            const auto onSend = [this, feed = m_survey.feeds.size()](Ptr<const Packet> packet) {
                ++m_survey.feeds[feed].sent;
                m_origins.emplace(packet->GetUid(),
                                  Origin{feed, Simulator::Now().GetTimeStep(), 0});
            };
            listed[i].application->TraceConnectWithoutContext(
                "Tx",
                Callback<void, Ptr<const Packet>>(std::function<void(Ptr<const Packet>)>(onSend)));
            m_survey.feeds.push_back({{i}, listed[i].source, buffer ? ENOUGH_SENT : 0, nothing});
            m_survey.feeds.back().reached[0].bytes = buffer ? 1 : 0;
        }
    }

    /// Run an event. @return whether the simulation goes on
    bool Step()
    {
        const EventStepper& stepper = m_walker.Stepper();
        const double seconds =
            stepper.IsEmpty() ? 0 : SecondsOf(stepper.NextTime() - stepper.Now());
        for (std::size_t i = 0; i < m_watches.size(); ++i)
        {
            m_busy[i] += m_watches[i].Packets() > 0 ? seconds : 0;
        }
        const bool idle = !m_walker.Probe().IsBusy();
        const uint64_t firstUid = m_loose.empty() ? 0 : Packet().GetUid() + 1;
        const bool goesOn = m_walker.Step(0, 0);
        for (SiteWatch& watch : m_watches)
        {
            watch.Settle();
        }
        ++m_survey.events;
        m_survey.cycles += idle && m_walker.Probe().IsBusy() ? 1 : 0;
        NoteLooseDraws(firstUid);
        // An application may trace a packet after it has arrived.
        for (const auto& [hop, uid, bytes] : std::exchange(m_arrivals, {}))
        {
            Attribute(hop, uid, bytes);
        }
        return goesOn;
    }

    /// The packets that an event made, from a uid on, come from the loose variables that it drew.
    void NoteLooseDraws(uint64_t firstUid)
    {
        const uint64_t endUid = m_loose.empty() ? 0 : Packet().GetUid();
        std::size_t previous = SourceKey::NONE;
        for (std::size_t i = 0; i < m_loose.size(); ++i)
        {
            const auto [draws, value] = VariableTilt::Draws(*m_loose[i].variable);
            if (std::exchange(m_loose[i].draws, draws) == draws)
            {
                continue;
            }
            m_loose[i].sum += value;
            ++m_survey.feeds[i].sent;
            if (previous != SourceKey::NONE)
            {
                m_loose[i].partner = previous;
                m_loose[previous].partner = i;
            }
            previous = i;
            for (uint64_t uid = firstUid; uid < endUid; ++uid)
            {
                m_origins.emplace(uid, Origin{i, m_walker.Stepper().Now(), value});
            }
        }
    }

    void OnArrival(std::size_t hop, const SitePacket& packet, bool /* accepted */) override
    {
        const double bytes = m_watches[hop].SizeOf(packet);
        m_survey.sites[hop].offered.packets += 1;
        m_survey.sites[hop].offered.bytes += bytes;
        // What TCP sends does not follow from what its application does.
        if (packet.Parse().protocol != 6)
        {
            m_arrivals.emplace_back(hop, packet.packet.GetUid(), bytes);
        }
    }

    /// Credit an arrival to its source.
    void Attribute(std::size_t hop, uint64_t uid, double bytes)
    {
        if (const auto sender = m_senders.find(uid); sender != m_senders.end())
        {
            ++m_survey.sites[hop].known;
            m_reaches[sender->second] = true;
        }
        for (auto [entry, end] = m_origins.equal_range(uid); entry != end; ++entry)
        {
            Origin& origin = entry->second;
            m_survey.feeds[origin.feed].reached[hop].packets += 1;
            m_survey.feeds[origin.feed].reached[hop].bytes += bytes;
            // The first packets may wait for an address to be resolved.
            if (const int64_t sent = std::exchange(origin.sent, -1); sent >= m_plan.warmUp / 2)
            {
                m_survey.transit = std::max(m_survey.transit, m_walker.Stepper().Now() - sent);
            }
            if (origin.feed < m_loose.size())
            {
                LooseVariable& loose = m_loose[origin.feed];
                loose.headers = std::isnan(loose.headers) ? bytes - origin.value : loose.headers;
                loose.isSize = loose.isSize && origin.value >= 1 &&
                               std::abs(bytes - origin.value - loose.headers) < 1;
            }
        }
    }

    /// @return whether the sites and the sources have been seen for long enough
    bool SawEnough() const
    {
        return (m_watches.empty() ? m_survey.events : m_survey.sites[0].offered.packets) >=
                   ENOUGH_OFFERED &&
               std::all_of(m_survey.feeds.begin(), m_survey.feeds.end(), [](const auto& feed) {
                   return feed.sent >= ENOUGH_SENT || (!feed.source && feed.sent <= 1);
               });
    }

    /// Find how each site serves.
    void DescribeSites()
    {
        if (m_plan.measure->fluid)
        {
            m_survey.sites[0].secondsPerByte =
                8 / static_cast<double>(m_plan.measure->fluid->GetDataRate().GetBitRate());
        }
        for (std::size_t i = 0; i < m_watches.size(); ++i)
        {
            const QueueSite& site = m_watches[i].site;
            FeedSurvey::Site& found = m_survey.sites[i];
            const WatchedLink link(site.device);
            if (link.ownsMedium && link.rate.GetBitRate() > 0)
            {
                found.secondsPerByte = 8 / static_cast<double>(link.rate.GetBitRate());
                found.secondsPerPacket = link.gap.GetSeconds();
                continue;
            }
            if (site.slotted)
            {
                found.secondsPerPacket = site.SecondsPerCell();
                continue;
            }
            found.law = site.server ? VariableTilt::LawOf(*ServerTilt::ServiceTime(*site.server))
                                    : std::nullopt;
            found.secondsPerPacket =
                found.law ? found.law->Mean()
                          : m_busy[i] / std::max(static_cast<double>(m_watches[i].sent), 1.0);
        }
    }

    /// Make a source of each loose variable that gives gaps, with the sizes that go with it.
    void DescribeLooseVariables()
    {
        for (std::size_t i = 0; i < m_loose.size(); ++i)
        {
            const LooseVariable& loose = m_loose[i];
            FeedSurvey::Feed& feed = m_survey.feeds[i];
            if (loose.isSize || feed.sent < ENOUGH_SENT || loose.sum <= 0)
            {
                continue;
            }
            feed.key.gap = loose.index;
            feed.key.secondsPerUnit = m_survey.seconds / loose.sum;
            if (loose.partner != SourceKey::NONE && m_loose[loose.partner].isSize)
            {
                feed.key.size = m_loose[loose.partner].index;
            }
            feed.source = SourceOf(feed.key, {});
        }
    }

    const StudyPlan& m_plan;                             //!< The measure
    TrialWalker m_walker;                                //!< The simulation
    std::deque<SiteWatch> m_watches;                     //!< Of the measured sites
    std::vector<double> m_busy;                          //!< Their seconds with a packet
    std::vector<LooseVariable> m_loose;                  //!< The first feeds
    std::unordered_multimap<uint64_t, Origin> m_origins; //!< By uid
    std::unordered_map<uint64_t, std::size_t> m_senders; //!< By uid, the listed source
    std::map<std::size_t, bool> m_reaches; //!< Of those that sent, whether a packet reached a site
    std::vector<std::tuple<std::size_t, uint64_t, double>> m_arrivals; //!< Hop, uid and bytes
    FeedSurvey m_survey;                                               //!< So far
};

} // namespace

FeedSurvey
SurveyFeeds(const StudyPlan& plan, uint64_t seed)
{
    // Never destroyed: the simulation's trace sources point to it until the worker exits.
    return (new FeedSurveyor(plan, seed))->Run();
}

std::shared_ptr<RateSource>
SourceOf(const SourceKey& key, const std::vector<ListedSource>& listed)
{
    if (key.listed != SourceKey::NONE)
    {
        return listed.at(key.listed).source;
    }
    const auto& variables = ListTiltableVariables();
    return std::make_shared<RenewalAdapter>(variables.at(key.gap),
                                            key.secondsPerUnit,
                                            key.size == SourceKey::NONE ? nullptr
                                                                        : variables.at(key.size));
}

} // namespace ns3::rare
