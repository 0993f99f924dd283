// SPDX-License-Identifier: GPL-2.0-only

#include "source-survey.h"

#include "ns3/markov-fluid-application.h"
#include "ns3/random-streams.h"
#include "ns3/renewal-adapter.h"
#include "ns3/shared-memory.h"
#include "ns3/simulator.h"
#include "ns3/trajectory.h"
#include "ns3/variable-tilt.h"
#include "ns3/watched-link.h"

#include <set>
#include <unordered_map>

namespace ns3::rare
{

namespace
{

constexpr double ENOUGH_SENT = 20;      //!< Packets of each source
constexpr double ENOUGH_OFFERED = 1000; //!< Packets at the first queue, or events of a fluid
constexpr double MOST_EVENTS = 300000;  //!< After the warm-up, before giving up on either
constexpr int64_t PHASE_LOOKS = 200;    //!< At the rates, in a cycle of the model
constexpr double NEAR_BUSIEST = 0.99;   //!< Of the highest load, which may not come again exactly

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
class SourceSurveyor : private QueueListener
{
  public:
    SourceSurveyor(const TrialPlan& plan, uint64_t seed)
        : m_plan(plan),
          m_trajectory(plan, **new Shared<Replication>, seed),
          m_endToEnd(plan.measure->Traits().endToEnd)
    {
        // Which queues a flow passes shows only in the run.
        for (const QueuePtr& queue : m_endToEnd ? QueueAdapter::All() : plan.measure->queues)
        {
            if (!m_endToEnd || (queue->device && !queue->isClass))
            {
                m_watches.emplace_back(queue, m_watches.size(), static_cast<QueueListener&>(*this));
            }
        }
        m_busy.resize(m_watches.size());
        m_survey.queues.resize(std::max<std::size_t>(m_watches.size(), 1));
        ListTiltable();
    }

    /// @return the survey, once every source was seen to send or the simulation has ended
    SourceSurvey Run()
    {
        const EventStepper& stepper = m_trajectory.Stepper();
        const int64_t start = stepper.Now();
        for (double late = 0; Step() && late < MOST_EVENTS;)
        {
            late += stepper.Now() > m_trajectory.WindowStart() ? 1 : 0;
            if (std::fmod(late, 100) == 1 && SawEnough())
            {
                break;
            }
        }
        if (m_plan.cycle > 0)
        {
            RunToBusiestPhase();
        }
        m_survey.seconds = SecondsOf(stepper.Now() - start);
        m_survey.otherTraffic = std::any_of(m_reaches.begin(),
                                            m_reaches.end(),
                                            [](const auto& source) { return !source.second; });
        DescribeQueues();
        DescribeLooseVariables();
        if (m_endToEnd)
        {
            KeepPath();
        }
        auto& sources = m_survey.sources;
        const auto misses = [](const SourceSurvey::Source& sender) {
            return !sender.source ||
                   std::none_of(sender.reached.begin(), sender.reached.end(), [](const auto& at) {
                       return at.packets + at.bytes > 0;
                   });
        };
        sources.erase(std::remove_if(sources.begin(), sources.end(), misses), sources.end());
        return m_survey;
    }

  private:
    /// Where a packet comes from.
    struct Origin
    {
        std::size_t sender; //!< Its index among the tiltable sources; NONE if it is not one
        std::size_t listed; //!< Its index in ListSources(); NONE for a loose variable
        int64_t sent;       //!< When it was sent; negative once it has reached a queue
        double value;       //!< Of the loose variable, if the source is one
    };

    /// @return a number that grows as the sources' present rates do, and as the links' fall
    double Pressure() const
    {
        constexpr double SMALL_THETA = 1e-6; // The growth is then that times the mean rate.
        double rate = 0;
        for (const SourceSurvey::Source& sender : m_survey.sources)
        {
            rate += sender.source ? sender.source->Growth({SMALL_THETA, 0}) : 0;
        }
        double slowest = INFINITY;
        for (const QueueWatch& watch : m_watches)
        {
            const auto bits =
                static_cast<double>(WatchedLink(watch.queue->device).rate.GetBitRate());
            slowest = bits > 0 ? std::min(slowest, bits) : slowest;
        }
        return std::isinf(slowest) ? rate : rate / slowest;
    }

    /// That phase gives most of the value, and the tilt of a quieter one would be far too strong.
    void RunToBusiestPhase()
    {
        const EventStepper& stepper = m_trajectory.Stepper();
        const int64_t start = stepper.Now();
        double most = 0;
        for (int64_t look = 0; look < 2 * PHASE_LOOKS; ++look)
        {
            while (stepper.Now() < start + look * (m_plan.cycle / PHASE_LOOKS))
            {
                if (!Step())
                {
                    return;
                }
            }
            const double pressure = Pressure();
            if (look >= PHASE_LOOKS && pressure >= NEAR_BUSIEST * most)
            {
                return;
            }
            most = std::max(most, pressure);
        }
    }

    /// Leave out the queues that the measure's flows have not passed.
    void KeepPath()
    {
        const QueueList path = m_trajectory.Probe().Path();
        for (std::size_t i = m_watches.size(); i-- > 0;)
        {
            if (std::none_of(path.begin(), path.end(), [&](const QueuePtr& queue) {
                    return queue->device == m_watches[i].queue->device;
                }))
            {
                m_survey.queues.erase(m_survey.queues.begin() + static_cast<std::ptrdiff_t>(i));
                for (SourceSurvey::Source& sender : m_survey.sources)
                {
                    sender.reached.erase(sender.reached.begin() + static_cast<std::ptrdiff_t>(i));
                }
            }
        }
    }

    /// Make a source for each loose variable, and then for each known source.
    void ListTiltable()
    {
        const auto& listed = m_trajectory.Sources();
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
        const std::vector<SourceSurvey::Traffic> nothing(m_survey.queues.size());
        const auto& variables = ListTiltableVariables();
        for (std::size_t i = 0; i < variables.size(); ++i)
        {
            if (owned.count(PeekPointer(variables[i])) == 0)
            {
                m_loose.push_back({i, variables[i], VariableTilt::Draws(*variables[i]).first});
                m_survey.sources.push_back({{}, nullptr, 0, 0, nothing});
            }
        }
        for (std::size_t i = 0; i < listed.size(); ++i)
        {
            const auto fluid = DynamicCast<MarkovFluidApplication>(listed[i].application);
            const Ptr<FluidBuffer> buffer = fluid ? fluid->GetFluidBuffer() : nullptr;
            const bool tiltable = listed[i].source->IsTiltable() && buffer == m_plan.measure->fluid;
            const std::size_t sender = tiltable ? m_survey.sources.size() : SourceKey::NONE;
            OnTrace<Ptr<const Packet>>(
                *listed[i].application,
                "Tx",
                [this, i, sender](Ptr<const Packet> packet) {
                    m_origins.emplace(packet->GetUid(),
                                      Origin{sender, i, Simulator::Now().GetTimeStep(), 0});
                    m_reaches.emplace(i, false);
                    if (sender != SourceKey::NONE)
                    {
                        ++m_survey.sources[sender].sent;
                    }
                });
            if (!tiltable)
            {
                continue;
            }
            m_survey.sources.push_back(
                {{i}, listed[i].source, buffer ? ENOUGH_SENT : 0, 0, nothing});
            m_survey.sources.back().reached[0].bytes = buffer ? 1 : 0;
        }
    }

    /// Run an event. @return whether the simulation goes on
    bool Step()
    {
        const EventStepper& stepper = m_trajectory.Stepper();
        const double seconds =
            stepper.IsEmpty() ? 0 : SecondsOf(stepper.NextTime() - stepper.Now());
        for (std::size_t i = 0; i < m_watches.size(); ++i)
        {
            m_busy[i] += m_watches[i].Packets() > 0 ? seconds : 0;
        }
        const bool idle = !m_trajectory.Probe().IsBusy();
        const uint64_t firstUid = m_loose.empty() ? 0 : Packet().GetUid() + 1;
        const bool goesOn = m_trajectory.Step(0);
        for (QueueWatch& watch : m_watches)
        {
            watch.Settle();
        }
        ++m_survey.events;
        m_survey.cycles += idle && m_trajectory.Probe().IsBusy() ? 1 : 0;
        NoteLooseDraws(firstUid);
        // An application may trace a packet after it has arrived.
        for (const auto& [hop, uid, bytes, inFlow] : std::exchange(m_arrivals, {}))
        {
            Attribute(hop, uid, bytes, inFlow);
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
            ++m_survey.sources[i].sent;
            if (previous != SourceKey::NONE)
            {
                m_loose[i].partner = previous;
                m_loose[previous].partner = i;
            }
            previous = i;
            for (uint64_t uid = firstUid; uid < endUid; ++uid)
            {
                m_origins.emplace(uid,
                                  Origin{i, SourceKey::NONE, m_trajectory.Stepper().Now(), value});
            }
        }
    }

    void OnArrival(std::size_t hop, const QueuePacket& packet, bool /* accepted */) override
    {
        const double bytes = m_watches[hop].SizeOf(packet);
        m_survey.queues[hop].offered.packets += 1;
        m_survey.queues[hop].offered.bytes += bytes;
        const RareEventPacket parsed = packet.Parse();
        const bool inFlow =
            hop == 0 && !m_endToEnd && (!m_plan.measure->flow || m_plan.measure->flow(parsed));
        m_survey.inFlow += inFlow ? 1 : 0;
        // What TCP sends does not follow from what its application does.
        if (parsed.protocol != 6)
        {
            m_arrivals.emplace_back(hop, packet.packet.GetUid(), bytes, inFlow);
        }
    }

    /// Credit an arrival to its source.
    void Attribute(std::size_t hop, uint64_t uid, double bytes, bool inFlow)
    {
        const auto [first, end] = m_origins.equal_range(uid);
        const bool isListed = std::any_of(first, end, [](const auto& entry) {
            return entry.second.listed != SourceKey::NONE;
        });
        for (auto entry = first; entry != end; ++entry)
        {
            Origin& origin = entry->second;
            if (origin.listed != SourceKey::NONE)
            {
                ++m_survey.queues[hop].known;
                m_reaches[origin.listed] = true;
            }
            // A loose variable that is drawn while a known source sends is not that packet's gap.
            if (origin.sender == SourceKey::NONE || (isListed && origin.listed == SourceKey::NONE))
            {
                continue;
            }
            m_survey.sources[origin.sender].inFlow += inFlow ? 1 : 0;
            m_survey.sources[origin.sender].reached[hop].packets += 1;
            m_survey.sources[origin.sender].reached[hop].bytes += bytes;
            // The first packets may wait for an address to be resolved.
            if (const int64_t sent = m_endToEnd ? origin.sent : std::exchange(origin.sent, -1);
                sent >= m_trajectory.WindowStart() - m_plan.warmUp / 2)
            {
                m_survey.transit = std::max(m_survey.transit, m_trajectory.Stepper().Now() - sent);
            }
            if (origin.sender < m_loose.size())
            {
                LooseVariable& loose = m_loose[origin.sender];
                loose.headers = std::isnan(loose.headers) ? bytes - origin.value : loose.headers;
                loose.isSize = loose.isSize && origin.value >= 1 &&
                               std::abs(bytes - origin.value - loose.headers) < 1;
            }
        }
    }

    /// @return whether the queues and the sources have been seen for long enough
    bool SawEnough() const
    {
        const auto& measured = m_trajectory.Probe().Queues();
        return (measured.empty() ? m_survey.events : static_cast<double>(measured[0].offered)) >=
                   ENOUGH_OFFERED &&
               std::all_of(m_survey.sources.begin(),
                           m_survey.sources.end(),
                           [](const auto& sender) {
                               return sender.sent >= ENOUGH_SENT ||
                                      (!sender.source && sender.sent <= 1);
                           });
    }

    /// Find how each queue serves.
    void DescribeQueues()
    {
        if (m_plan.measure->fluid)
        {
            m_survey.queues[0].secondsPerByte =
                8 / static_cast<double>(m_plan.measure->fluid->GetDataRate().GetBitRate());
        }
        for (std::size_t i = 0; i < m_watches.size(); ++i)
        {
            const QueueAdapter& queue = *m_watches[i].queue;
            SourceSurvey::Served& found = m_survey.queues[i];
            found.capacity = queue.Capacity().value_or(UINT32_MAX);
            found.isDropTail = queue.IsDropTail();
            found.retries = queue.Attempts() > 1;
            const WatchedLink link(queue.device);
            if (link.ownsMedium && link.rate.GetBitRate() > 0)
            {
                found.secondsPerByte = 8 / static_cast<double>(link.rate.GetBitRate());
                found.secondsPerPacket = link.gap.GetSeconds();
                continue;
            }
            if (queue.slots)
            {
                found.secondsPerPacket = queue.SecondsPerCell();
                continue;
            }
            found.law = queue.server ? VariableTilt::LawOf(*ServerTilt::ServiceTime(*queue.server))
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
            SourceSurvey::Source& sender = m_survey.sources[i];
            if (loose.isSize || sender.sent < ENOUGH_SENT || loose.sum <= 0)
            {
                continue;
            }
            sender.key.gap = loose.index;
            sender.key.secondsPerUnit = m_survey.seconds / loose.sum;
            if (loose.partner != SourceKey::NONE && m_loose[loose.partner].isSize)
            {
                sender.key.size = m_loose[loose.partner].index;
            }
            sender.source = SourceOf(sender.key, {});
        }
    }

    const TrialPlan& m_plan;                             //!< The measure
    Trajectory m_trajectory;                             //!< The simulation
    const bool m_endToEnd;                               //!< Whether the measure names no queue
    std::deque<QueueWatch> m_watches;                    //!< Of the measured queues
    std::vector<double> m_busy;                          //!< Their seconds with a packet
    std::vector<LooseVariable> m_loose;                  //!< The first sources
    std::unordered_multimap<uint64_t, Origin> m_origins; //!< By uid
    std::map<std::size_t, bool> m_reaches; //!< Of those that sent, whether a packet reached a queue
    std::vector<std::tuple<std::size_t, uint64_t, double, bool>>
        m_arrivals;        //!< As Attribute() takes them
    SourceSurvey m_survey; //!< So far
};

} // namespace

SourceSurvey
SurveySources(const TrialPlan& plan, uint64_t seed)
{
    // Never destroyed: the simulation's trace sources point to it until the worker exits.
    return (new SourceSurveyor(plan, seed))->Run();
}

std::shared_ptr<RateSource>
SourceOf(const SourceKey& key, const std::vector<ListedSource>& listed)
{
    // A set-up that draws its sources may have fewer than the one that was surveyed.
    if (key.listed != SourceKey::NONE)
    {
        return key.listed < listed.size() ? listed[key.listed].source : nullptr;
    }
    const auto& variables = ListTiltableVariables();
    if (key.gap >= variables.size())
    {
        return nullptr;
    }
    return std::make_shared<RenewalAdapter>(variables.at(key.gap),
                                            key.secondsPerUnit,
                                            key.size == SourceKey::NONE ? nullptr
                                                                        : variables.at(key.size));
}

} // namespace ns3::rare
