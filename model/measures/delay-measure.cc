// SPDX-License-Identifier: GPL-2.0-only

#include "study-measure.h"

#include "ns3/simulator.h"
#include "ns3/tag.h"

#include <algorithm>
#include <map>

namespace ns3::rare
{
namespace
{

/// @return whether packets must be tagged to be known at the later queues of a path
bool
NeedsTags(const QueueList& path)
{
    return path.size() > 1 && !std::all_of(path.begin(), path.end(), [](const QueuePtr& queue) {
               return queue->keepsUids;
           });
}

/// Names a packet on a path. Its uid cannot: TCP's segments and retransmissions share theirs.
class PathTag : public Tag
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::rare::PathTag")
                                .SetParent<Tag>()
                                .SetGroupName("RareEvent")
                                .HideFromDocumentation()
                                .AddConstructor<PathTag>();
        return tid;
    }

    TypeId GetInstanceTypeId() const override
    {
        return GetTypeId();
    }

    uint32_t GetSerializedSize() const override
    {
        return sizeof(key);
    }

    void Serialize(TagBuffer buffer) const override
    {
        buffer.WriteU64(key);
    }

    void Deserialize(TagBuffer buffer) override
    {
        key = buffer.ReadU64();
    }

    void Print(std::ostream& out) const override
    {
        out << "key=" << key;
    }

    uint64_t key{0}; //!< From 1 on
};

/// The time from a packet's arrival at the first queue until the last has sent it.
class DelayProbe : public MeasureProbe
{
  public:
    explicit DelayProbe(const Setup& setup)
        : MeasureProbe(setup),
          m_tagged(NeedsTags(m_measure.queues)),
          m_secondsPerTick(SecondsOf(1))
    {
        PathTag::GetTypeId();
    }

    void OnArrival(std::size_t hop, const QueuePacket& packet, bool accepted) override
    {
        if (hop > 0)
        {
            Continue(hop, KeyOf(packet.packet), accepted);
        }
        else if (accepted)
        {
            m_inside.push_back({NewKey(packet.packet),
                                Simulator::Now().GetTimeStep(),
                                std::max(m_queues[0].SizeOf(packet), 1U),
                                0,
                                true,
                                InFlow(packet)});
        }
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
    /// A packet on the path.
    struct Entry
    {
        uint64_t key;    //!< Its tag or uid
        int64_t entered; //!< When it came
        uint32_t bytes;  //!< Its size
        uint16_t hop;    //!< The latest queue that it reached
        bool queued;     //!< Whether it is still there
        bool counted;    //!< Whether it is of the flow; others are only in the way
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

    /// @return the key of a packet that enters the path
    uint64_t NewKey(const Packet& packet)
    {
        if (!m_tagged)
        {
            return packet.GetUid();
        }
        PathTag tag;
        const_cast<Packet&>(packet).RemovePacketTag(tag);
        tag.key = ++m_lastKey;
        packet.AddPacketTag(tag);
        return tag.key;
    }

    /// @return the key of a packet
    uint64_t KeyOf(const Packet& packet) const
    {
        PathTag tag;
        return !m_tagged ? packet.GetUid() : packet.PeekPacketTag(tag) ? tag.key : 0;
    }

    /// @return the entry of a packet at a queue; of equal keys, the oldest
    Place Find(std::size_t hop, const Packet& packet)
    {
        return std::find_if(m_inside.begin(),
                            m_inside.end(),
                            [hop, key = KeyOf(packet)](const Entry& entry) {
                                return entry.key == key && entry.hop == hop && entry.queued;
                            });
    }

    /// A packet has reached a later queue.
    void Continue(std::size_t hop, uint64_t key, bool accepted)
    {
        auto entry = std::find_if(m_inside.begin(), m_inside.end(), [=](const Entry& other) {
            return other.key == key && other.hop < hop;
        });
        if (entry == m_inside.end())
        {
            const auto stray = m_strays.extract(key);
            if (!stray)
            {
                return; // cross traffic
            }
            const auto later =
                std::find_if(m_inside.begin(), m_inside.end(), [&](const Entry& other) {
                    return other.entered > stray.mapped().entered;
                });
            entry = m_inside.insert(later, stray.mapped());
        }
        if (!accepted)
        {
            m_inside.erase(entry);
            return;
        }
        entry->hop = static_cast<uint16_t>(hop);
        entry->queued = true;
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
    const bool m_tagged;                                          //!< Whether keys are tags
    const double m_secondsPerTick;                                //!< The clock's resolution
    std::vector<Entry> m_inside;        //!< The packets on the path, oldest first
    std::map<uint64_t, Entry> m_strays; //!< Those that seem to have left it
    uint64_t m_lastKey{0};              //!< The latest tag
    int64_t m_now{0};                   //!< The time of the latest event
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
        traits.runsAlone = NeedsTags(queues);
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
