// SPDX-License-Identifier: GPL-2.0-only

#include "study-measure.h"

#include "ns3/boolean.h"
#include "ns3/queue-disc.h"
#include "ns3/rare-event-error.h"

#include <cstring>
#include <set>

namespace ns3::rare
{
namespace
{

/// After so many packets of which none allows a mark, the senders are taken to have ECN off.
constexpr uint64_t TELLING_PACKETS = 500;

/// @return false if neither a queue disc nor its children ever mark; true for an unknown type
bool
MayMark(const QueueDisc& disc)
{
    static const std::set<std::string> never{"ns3::FifoQueueDisc",
                                             "ns3::IsqlQueueDisc",
                                             "ns3::LeakyBucketQueueDisc",
                                             "ns3::MqQueueDisc",
                                             "ns3::PfifoFastQueueDisc",
                                             "ns3::PrioQueueDisc",
                                             "ns3::TbfQueueDisc"};
    for (std::size_t i = 0; i < disc.GetNQueueDiscClasses(); ++i)
    {
        if (MayMark(*disc.GetQueueDiscClass(i)->GetQueueDisc()))
        {
            return true;
        }
    }
    BooleanValue ecn(true);
    BooleanValue l4s(false);
    disc.GetAttributeFailSafe("UseEcn", ecn);
    disc.GetAttributeFailSafe("UseL4s", l4s);
    return never.count(disc.GetInstanceTypeId().GetName()) == 0 && (ecn.Get() || l4s.Get());
}

/// Counts arrivals, and the first mark of each packet.
class MarkProbe : public MeasureProbe
{
  public:
    explicit MarkProbe(const Setup& setup)
        : MeasureProbe(setup)
    {
        Connect();
    }

    void OnArrival(std::size_t /* hop */, const QueuePacket& packet, bool /* accepted */) override
    {
        if (InFlow(packet))
        {
            constexpr uint8_t ECN_BITS = 3;
            uint8_t field = 0;
            // Of an item that is not IP's, only a mark would tell.
            m_capable = m_capable ||
                        (packet.item && packet.item->GetUint8Value(QueueItem::IP_DSFIELD, field) &&
                         (field & ECN_BITS) != 0);
            ++m_offered;
            m_recorder.Sample(0, 1);
        }
    }

    std::optional<Diagnostic> Doubt() const override
    {
        const std::string& name = m_queues[0].queue->name;
        if (!m_sawMark && std::none_of(m_discs.begin(), m_discs.end(), [](const auto& disc) {
                return MayMark(*disc);
            }))
        {
            return {{Diagnostic::UNREACHABLE,
                     Text("The queue at ",
                          name,
                          " cannot mark. Give it a queue disc such as RED, CoDel or FqCoDel with "
                          "the attribute UseEcn set, or measure its loss.")}};
        }
        if (!m_capable && m_offered >= TELLING_PACKETS)
        {
            return {
                {Diagnostic::NO_TRAFFIC,
                 Text("None of the ",
                      m_offered,
                      " packets that were counted at ",
                      name,
                      " allows an ECN mark. Set ns3::TcpSocketBase::UseEcn or the sender's type "
                      "of service, or name a flow that has.")}};
        }
        return std::nullopt;
    }

  private:
    using ItemPtr = Ptr<const QueueDiscItem>; //!< A packet in a queue disc

    /// Hear of the marks of the queue's discs, to which their children pass on their own.
    void Connect()
    {
        for (const Ptr<Object>& part : m_queues[0].queue->Parts())
        {
            if (const auto disc = DynamicCast<QueueDisc>(part);
                disc && std::count(m_discs.begin(), m_discs.end(), disc) == 0)
            {
                m_discs.push_back(disc);
                OnTrace<ItemPtr, const char*>(*disc, "Mark", [this](ItemPtr item, const char* why) {
                    OnMark(item, why);
                });
            }
        }
    }

    /// Trace sink of Mark.
    void OnMark(const ItemPtr& item, const char* reason)
    {
        m_sawMark = true;
        if (!InFlow({*item->GetPacket(), PeekPointer(item), -1}))
        {
            return;
        }
        m_capable = true;
        // An item that only this list holds has left the queue.
        const auto hasLeft = [](const ItemPtr& other) { return other->GetReferenceCount() == 1; };
        m_marked.erase(std::remove_if(m_marked.begin(), m_marked.end(), hasLeft), m_marked.end());
        if (std::strstr(reason, m_reason.c_str()) &&
            std::find(m_marked.begin(), m_marked.end(), item) == m_marked.end())
        {
            m_marked.push_back(item);
            m_recorder.Sample(1, 0);
        }
    }

    bool Update(int64_t /* now */, double /* seconds */) override
    {
        // A queue disc may be installed or replaced while the simulation runs.
        if (m_discs.empty() || m_queues[0].reshaped)
        {
            Connect();
        }
        return true;
    }

    const std::string m_reason{m_measure.Identify().reason}; //!< See MarkMeasure
    std::vector<Ptr<QueueDisc>> m_discs;                     //!< Whose marks are heard
    std::vector<ItemPtr> m_marked; //!< Those that were counted, and may be marked again
    uint64_t m_offered{0};         //!< Packets of the flow
    bool m_capable{false};         //!< Whether one of those allowed a mark
    bool m_sawMark{false};         //!< Whether any packet was marked
};

/// The share of the offered packets that get an ECN mark.
class MarkMeasure : public MeasureOf<MarkMeasure>
{
  public:
    using Probe = MarkProbe;

    MeasureTraits Traits() const override
    {
        return {};
    }

    bool Refine(Refinement refinement, const std::string& text) override
    {
        m_reason = refinement == REASON ? text : m_reason;
        return refinement == REASON || refinement == FLOW;
    }

    Identity Identify() const override
    {
        return {m_reason};
    }

    std::string Qualifier() const override
    {
        return m_reason.empty() ? "" : ", " + m_reason;
    }

  private:
    std::string m_reason; //!< Part of the reason of the marks that count
};

const MeasureKind g_kind("mark-ratio",
                         {"Share of packets marked", "level", "share"},
                         &MeasureKind::Of<MarkMeasure>,
                         "marks");

} // namespace
} // namespace ns3::rare
