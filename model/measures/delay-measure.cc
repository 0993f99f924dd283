// SPDX-License-Identifier: GPL-2.0-only

#include "study-measure.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <map>

namespace ns3::rare
{
namespace
{

/// @return whether the later queues of a path may get copies of the packets, and not the originals
bool
CopiesPackets(const QueueList& path)
{
    return path.size() > 1 && !std::all_of(path.begin(), path.end(), [](const QueuePtr& queue) {
               return queue->keepsUids;
           });
}

/**
 * The time from a packet's arrival at the first queue until the last has sent it.
 *
 * A uid does not name a packet: copies, TCP's segments and retransmissions share theirs. Within a
 * queue, a packet is known by its address. From one queue to the next it is known by its uid and
 * its fingerprint, and among equal copies by the time that the way takes. Where that fails too,
 * the probe doubts its values.
 */
class DelayProbe : public MeasureProbe
{
  public:
    explicit DelayProbe(const Setup& setup)
        : MeasureProbe(setup),
          m_secondsPerTick(SecondsOf(1)),
          m_ways(m_queues.size())
    {
    }

    void OnArrival(std::size_t hop, const QueuePacket& packet, bool accepted) override
    {
        const Key key{packet.packet.GetUid(), m_copied ? packet.Fingerprint() : 0};
        if (hop > 0)
        {
            Continue(hop, packet.packet, key, accepted);
            return;
        }
        m_sharesUids = m_sharesUids || m_ways[0].latest.first == key.first;
        m_hasTwins = m_hasTwins || m_ways[0].latest == key;
        m_ways[0].latest = key;
        if (accepted)
        {
            m_inside.push_back({key,
                                &packet.packet,
                                Simulator::Now().GetTimeStep(),
                                0,
                                std::max(m_queues[0].SizeOf(packet), 1U),
                                0,
                                true,
                                InFlow(packet)});
        }
    }

    std::optional<Diagnostic> Doubt() const override
    {
        for (std::size_t hop = 0; hop < m_ways.size(); ++hop)
        {
            if (const Way& way = m_ways[hop]; way.guessed || (way.altered && !way.recognized) ||
                                              (way.mixedUp && !way.keepsAddress))
            {
                return Diagnostic{
                    Diagnostic::MISCOUNTED,
                    "Copies of one packet cannot be told apart at " + m_queues[hop].queue->name +
                        ". Create each packet anew, or measure the queues one by one."};
            }
        }
        return MeasureProbe::Doubt();
    }

    void OnDrop(std::size_t hop,
                const QueuePacket& packet,
                const char* /* reason */,
                bool queued) override
    {
        if (const auto entry = queued ? Find(hop, packet.packet) : m_inside.end();
            entry != m_inside.end())
        {
            m_inside.erase(entry);
        }
    }

    void OnStart(std::size_t hop, const Packet& packet) override
    {
        if (m_untilService && hop + 1 == m_queues.size())
        {
            Finish(Find(hop, packet));
        }
    }

    void OnLeave(std::size_t hop, const Packet& packet) override
    {
        if (hop + 1 < m_queues.size())
        {
            if (const auto entry = Find(hop, packet); entry != m_inside.end())
            {
                entry->queued = false;
                entry->left = Simulator::Now().GetTimeStep();
            }
        }
        else if (!m_untilService)
        {
            Finish(Find(hop, packet));
        }
    }

    double Progress() const override
    {
        const auto oldest =
            std::find_if(m_inside.begin(), m_inside.end(), std::mem_fn(&Entry::counted));
        return oldest == m_inside.end() ? 0 : AgeOf(*oldest);
    }

    MainTerm MainTermAt(double secondsPerByte) const override
    {
        MainTerm term{0, 0};
        double best = 0;
        double ahead = 0;
        for (const Entry& entry : m_inside)
        {
            ahead += entry.bytes;
            if (const double score = AgeOf(entry) + secondsPerByte * ahead;
                entry.counted && score > best)
            {
                best = score;
                term = {static_cast<float>(AgeOf(entry)), static_cast<float>(ahead)};
            }
        }
        return term;
    }

  private:
    using Key = std::pair<uint64_t, uint64_t>; //!< A packet's uid and fingerprint

    /// How packets were recognized on the way into one queue of the path, and in it.
    struct Way
    {
        Key latest{UINT64_MAX, 0}; //!< The latest packet of the path that came
        int64_t ticks{-1};         //!< That it took
        bool recognized{false};    //!< Whether a packet has come with its fingerprint unchanged
        bool altered{false};       //!< Whether one has come with only a shared uid to go by
        bool guessed{false};       //!< Whether one may have been taken for an equal copy
        bool keepsAddress{
            false};          //!< Whether the queue has reported a packet that it took, not a copy
        bool mixedUp{false}; //!< Whether it has reported a copy that several packets fit
    };

    /// A packet on the path.
    struct Entry
    {
        Key key;               //!< At the latest queue
        const Packet* address; //!< At that queue; only to be compared
        int64_t entered;       //!< When it came
        int64_t left;          //!< When that queue sent it
        uint32_t bytes;        //!< Its size
        uint16_t hop;          //!< The latest queue that it reached
        bool queued;           //!< Whether it is still there
        bool counted;          //!< Whether it is of the flow; others are only in the way
    };

    using Place = std::vector<Entry>::iterator; //!< In m_inside

    bool Update(int64_t now, double /* seconds */) override
    {
        m_now = now;
        return true;
    }

    /// @return the seconds since the packet came
    double AgeOf(const Entry& entry) const
    {
        return static_cast<double>(m_now - entry.entered) * m_secondsPerTick;
    }

    /**
     * @param fits tests an entry
     * @param isBest tests those that fit
     * @return the oldest best entry, or else the oldest that fits
     */
    template <typename Fits, typename IsBest>
    Place Choose(Fits fits, IsBest isBest)
    {
        const auto first = std::find_if(m_inside.begin(), m_inside.end(), fits);
        const auto best = std::find_if(first, m_inside.end(), [&](const Entry& entry) {
            return fits(entry) && isBest(entry);
        });
        return best == m_inside.end() ? first : best;
    }

    /// @return the entry of a packet at a queue; by its uid, if the device has made a copy
    Place Find(std::size_t hop, const Packet& packet)
    {
        const auto sameUid = [hop, uid = packet.GetUid()](const Entry& entry) {
            return entry.key.first == uid && entry.hop == hop && entry.queued;
        };
        const auto entry =
            Choose(sameUid, [&](const Entry& one) { return one.address == &packet; });
        if (entry == m_inside.end())
        {
            return entry;
        }
        Way& way = m_ways[hop];
        if (entry->address == &packet)
        {
            way.keepsAddress = true;
        }
        else if (way.keepsAddress && m_sharesUids)
        {
            return m_inside.end(); // It came before the probe, or has reached the next queue.
        }
        else
        {
            way.mixedUp = way.mixedUp || std::any_of(entry + 1, m_inside.end(), sameUid);
        }
        return entry;
    }

    /// @return the entry of a packet that has reached a later queue; none for cross traffic
    Place Recognize(std::size_t hop, const Packet& packet, const Key& key)
    {
        Way& way = m_ways[hop];
        const auto equal = [&](const Entry& entry) { return entry.key == key && entry.hop < hop; };
        const auto onTime = [&, now = Simulator::Now().GetTimeStep()](const Entry& entry) {
            return !entry.queued && now - entry.left == way.ticks;
        };
        const auto isSame = [&](const Entry& entry) { return entry.address == &packet; };
        const auto entry = m_copied ? Choose(equal, onTime) : Choose(equal, isSame);
        // A script may hand on a copy from the very trace source that tells of the departure.
        if (entry != m_inside.end() && !m_copied && !isSame(*entry) && entry->queued &&
            m_sharesUids)
        {
            way.altered = true;
            return m_inside.end();
        }
        if (entry != m_inside.end())
        {
            const auto underWay = [&](const Entry& other) { return equal(other) && !other.queued; };
            const bool sure = m_copied ? onTime(*entry) || way.ticks < 0 : isSame(*entry);
            way.guessed =
                way.guessed || (!sure && std::count_if(entry, m_inside.end(), underWay) > 1);
            way.recognized = true;
            // Wi-Fi holds a packet until it is acknowledged, after the next queue has it.
            const auto gone = std::find_if(entry, m_inside.end(), underWay);
            return gone == m_inside.end() ? entry : gone;
        }
        if (const auto stray = m_strays.extract(key))
        {
            way.guessed = way.guessed || m_hasTwins;
            const auto later =
                std::find_if(m_inside.begin(), m_inside.end(), [&](const Entry& other) {
                    return other.entered > stray.mapped().entered;
                });
            return m_inside.insert(later, stray.mapped());
        }
        // An equal copy from elsewhere may have been taken for the latest packet.
        way.guessed = way.guessed || (m_copied && m_hasTwins && way.latest == key);
        // A tunnel, or the translation of addresses, leaves only the uid.
        const auto altered =
            std::find_if(m_inside.begin(), m_inside.end(), [&](const Entry& other) {
                return other.key.first == key.first && other.hop < hop;
            });
        way.altered = way.altered || (m_sharesUids && altered != m_inside.end());
        return m_sharesUids ? m_inside.end() : altered;
    }

    /// A packet has reached a later queue.
    void Continue(std::size_t hop, const Packet& packet, const Key& key, bool accepted)
    {
        const auto entry = Recognize(hop, packet, key);
        if (entry == m_inside.end())
        {
            return;
        }
        m_ways[hop].latest = key;
        m_ways[hop].ticks = entry->queued ? 0 : Simulator::Now().GetTimeStep() - entry->left;
        if (!accepted)
        {
            m_inside.erase(entry);
            return;
        }
        entry->hop = static_cast<uint16_t>(hop);
        entry->queued = true;
        entry->key = key;
        entry->address = &packet;
    }

    /// A packet has come to the end of the path.
    void Finish(Place entry)
    {
        if (entry == m_inside.end())
        {
            return;
        }
        if (entry->counted)
        {
            m_recorder.Sample(SecondsOf(Simulator::Now().GetTimeStep() - entry->entered), 1);
        }
        // Those that it overtook between two queues have most likely left the path.
        const auto kept = std::remove_if(m_inside.begin(), entry, [this](const Entry& other) {
            if (!other.queued && other.counted)
            {
                m_strays.emplace(other.key, other);
            }
            return !other.queued;
        });
        m_inside.erase(kept, entry + 1);
        while (m_strays.size() > MAX_STRAYS)
        {
            m_strays.erase(m_strays.begin());
        }
    }

    static constexpr std::size_t MAX_STRAYS = 10000; //!< Kept in case they only took a detour

    const bool m_untilService{m_measure.Identify().untilService}; //!< See DelayMeasure
    const bool m_copied{CopiesPackets(m_measure.queues)}; //!< Whether keys have fingerprints
    const double m_secondsPerTick;                        //!< The clock's resolution
    std::vector<Entry> m_inside;                          //!< The packets on the path, oldest first
    std::map<Key, Entry> m_strays;                        //!< Those that seem to have left it
    std::vector<Way> m_ways;                              //!< For each queue
    bool m_sharesUids{false}; //!< Whether two packets in a row have had one uid
    bool m_hasTwins{false};   //!< Whether two in a row have had one key
    int64_t m_now{0};         //!< The time of the latest event
};

/// The chance that the delay exceeds a level.
class DelayMeasure : public MeasureOf<DelayMeasure>
{
  public:
    using Probe = DelayProbe;

    DelayMeasure()
    {
        unit = SECONDS;
    }

    MeasureTraits Traits() const override
    {
        MeasureTraits traits;
        traits.isTail = traits.isAge = traits.decidedLate = true;
        traits.everyEvent = queues.size() > 1;
        // Resume files hold such a path as a study of its own.
        traits.runsAlone = CopiesPackets(queues);
        return traits;
    }

    bool Refine(Refinement refinement, const std::string& /* text */) override
    {
        m_untilService = m_untilService || refinement == UNTIL_SERVICE;
        return refinement == UNTIL_SERVICE || refinement == FLOW;
    }

    Identity Identify() const override
    {
        return {"", false, m_untilService};
    }

    std::string Qualifier() const override
    {
        return m_untilService ? ", until service" : "";
    }

  private:
    bool m_untilService{false}; //!< Whether the delay ends when the last queue begins to send
};

const MeasureKind g_tail("delay-tail",
                         {"Chance that the delay exceeds a level", "level", "chance"},
                         &MeasureKind::Of<DelayMeasure>,
                         "delay");
const MeasureKind g_quantile("delay-quantile",
                             {"Delay that is exceeded with a given chance", "chance", "seconds"});
const MeasureKind g_variation("delay-variation",
                              {"That delay less the shortest", "chance", "seconds"});

} // namespace
} // namespace ns3::rare
