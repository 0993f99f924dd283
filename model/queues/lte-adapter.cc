// SPDX-License-Identifier: GPL-2.0-only

// The RLC buffers of an eNB or a UE: one for each data radio bearer.

#include "queue-watch.h"
#include "radio-kind.h"

#include "ns3/lte-enb-net-device.h"
#include "ns3/lte-enb-rrc.h"
#include "ns3/lte-internals.h"
#include "ns3/lte-radio-bearer-info.h"
#include "ns3/lte-ue-net-device.h"
#include "ns3/lte-ue-rrc.h"
#include "ns3/object-map.h"
#include "ns3/rare-event-error.h"

#include <deque>
#include <map>

namespace ns3::rare
{
namespace
{

using PacketPtr = Ptr<const Packet>;

constexpr int PDCP_BYTES = 2; //!< Before the IP header of an RLC SDU

class Bearer;

/// The bearers of a device, and who hears of their SDUs.
struct Bearers
{
    /// A watch, and how an SDU is offered to it.
    struct Hearer
    {
        QueueWatch* watch;                                          //!< Outlives the simulation
        std::function<void(const QueuePacket&, const char*)> offer; //!< DeviceAdapter::Offer()
    };

    std::map<const LteRlc*, const Bearer*> all; //!< Those that exist now
    std::vector<Hearer> hearers;                //!< See LteAdapter::Connect()
    std::vector<PacketPtr> stranded;            //!< In released bearers, and not yet reported
    uint32_t packets{0};                        //!< The SDUs in all buffers, and those stranded
    uint32_t bytes{0};                          //!< Theirs, each whole until it has left
};

/**
 * Stands between a bearer's PDCP and RLC, as no trace source names an SDU. It keeps the SDUs whole,
 * and learns from the bytes in the RLC's buffer which were taken and which are sent.
 *
 * The RLC owns it. A reference to the RLC would keep its timers running after its release.
 */
class Bearer : public LteRlcSapProvider
{
  public:
    /// Follow the bearers that an RRC or its UeManager has, and will have.
    static void Follow(Object& owner, const std::shared_ptr<Bearers>& bearers)
    {
        const auto addNew = [&owner, bearers] {
            ObjectMapValue map;
            owner.GetAttribute("DataRadioBearerMap", map);
            for (auto entry = map.Begin(); entry != map.End(); ++entry)
            {
                Add(*StaticCast<LteDataRadioBearerInfo>(entry->second), bearers);
            }
        };
        addNew();
        OnTrace<uint64_t, uint16_t, uint16_t, uint8_t>(owner, "DrbCreated", [addNew](auto...) {
            addNew();
        });
    }

    Bearer(const LteDataRadioBearerInfo& info, RlcBuffer buffer, std::shared_ptr<Bearers> bearers)
        : m_rlc(PeekPointer(info.m_rlc)),
          m_below(RlcBelow(*info.m_pdcp)),
          m_buffer(std::move(buffer)),
          m_bearers(std::move(bearers))
    {
        m_bearers->all[m_rlc] = this;
        for (const PacketPtr& sdu : std::exchange(m_buffer.first, {}))
        {
            Hold(sdu);
        }
    }

    Bearer(const Bearer&) = delete;
    Bearer& operator=(const Bearer&) = delete;

    /// The end of the simulation also comes here, so the watches hear of the loss when they poll.
    ~Bearer() override
    {
        m_bearers->all.erase(m_rlc);
        if (m_bearers->hearers.empty())
        {
            m_bearers->packets -= static_cast<uint32_t>(m_sdus.size());
            m_bearers->bytes -= m_bytes;
            return;
        }
        m_bearers->stranded.insert(m_bearers->stranded.end(), m_sdus.begin(), m_sdus.end());
    }

    void TransmitPdcpPdu(TransmitPdcpPduParameters parameters) override
    {
        // TxDrop cannot tell: in some releases it also fires for an SDU that is late and yet is
        // taken.
        const uint32_t before = m_buffer.bytes;
        m_below->TransmitPdcpPdu(parameters);
        const bool accepted = m_buffer.bytes > before;
        if (accepted)
        {
            Hold(parameters.pdcpPdu);
        }
        for (const auto& hearer : m_bearers->hearers)
        {
            hearer.offer({*parameters.pdcpPdu, nullptr, PDCP_BYTES},
                         accepted ? nullptr : QueueWatch::QUEUE_FULL);
        }
    }

    /// @return the share of its limit that is in use; 0 if it has none
    double Fullness() const
    {
        return m_buffer.limit > 0 ? m_buffer.bytes / static_cast<double>(m_buffer.limit) : 0;
    }

  private:
    /// Stand in a bearer, unless that is done or it carries no packets, as in saturation mode.
    static void Add(const LteDataRadioBearerInfo& info, const std::shared_ptr<Bearers>& bearers)
    {
        if (!info.m_pdcp || bearers->all.count(PeekPointer(info.m_rlc)) > 0)
        {
            return;
        }
        if (auto buffer = RlcBuffer::Of(*info.m_rlc))
        {
            const auto bearer = std::make_shared<Bearer>(info, std::move(*buffer), bearers);
            info.m_pdcp->SetLteRlcSapProvider(bearer.get());
            OnTrace<uint16_t, uint8_t, uint32_t>(*info.m_rlc, "TxPDU", [bearer](auto...) {
                bearer->OnPdu();
            });
        }
    }

    /// @param sdu one that the RLC has taken
    void Hold(const PacketPtr& sdu)
    {
        m_sdus.push_back(sdu);
        m_bytes += sdu->GetSize();
        ++m_bearers->packets;
        m_bearers->bytes += sdu->GetSize();
    }

    /// The RLC has given the MAC a PDU, which may hold the next bytes of its buffer.
    void OnPdu()
    {
        while (m_bytes > m_buffer.bytes)
        {
            const PacketPtr sdu = m_sdus.front();
            if (!std::exchange(m_started, true))
            {
                for (const auto& hearer : m_bearers->hearers)
                {
                    hearer.watch->Start(*sdu);
                }
            }
            if (m_bytes - sdu->GetSize() < m_buffer.bytes)
            {
                return;
            }
            m_sdus.pop_front();
            m_started = false;
            m_bytes -= sdu->GetSize();
            --m_bearers->packets;
            m_bearers->bytes -= sdu->GetSize();
            for (const auto& hearer : m_bearers->hearers)
            {
                hearer.watch->Leave(*sdu);
            }
        }
    }

    const LteRlc* const m_rlc;                //!< Its key in Bearers::all
    LteRlcSapProvider* const m_below;         //!< The RLC, or the Bearer of another adapter
    RlcBuffer m_buffer;                       //!< The RLC's
    const std::shared_ptr<Bearers> m_bearers; //!< The device's
    std::deque<PacketPtr> m_sdus;             //!< Of which the RLC has bytes left, oldest first
    uint32_t m_bytes{0};                      //!< Theirs, with those that are sent
    bool m_started{false};                    //!< Whether a segment of the oldest is sent
};

/// @return the limit that a new RLC entity of a type gets, in words
std::string
DefaultLimitOf(const char* type)
{
    TypeId::AttributeInformation limit;
    TypeId::LookupByName(type).LookupAttributeByName("MaxTxBufferSize", &limit);
    return limit.initialValue->SerializeToString(limit.checker) + "B";
}

/// An eNB or a UE. An SDU is held until the MAC has its last byte.
class LteAdapter : public DeviceAdapter
{
  public:
    LteAdapter()
    {
        headerBytes = PDCP_BYTES;
    }

    void Connect(QueueWatch& watch) const override
    {
        ConnectAbove(watch);
        Bearers& bearers = Own();
        bearers.hearers.push_back(
            {&watch, [this, &watch](const QueuePacket& sdu, const char* reason) {
                 Offer(watch, sdu, reason);
             }});
        watch.Poll([&bearers] {
            for (const PacketPtr& sdu : std::exchange(bearers.stranded, {}))
            {
                --bearers.packets;
                bearers.bytes -= sdu->GetSize();
                for (const auto& hearer : bearers.hearers)
                {
                    hearer.watch->Discard({*sdu, nullptr, PDCP_BYTES}, "Bearer released");
                }
            }
        });
    }

    uint32_t Packets() const override
    {
        return DeviceAdapter::Packets() + Own().packets;
    }

    uint32_t Bytes() const override
    {
        return DeviceAdapter::Bytes() + Own().bytes;
    }

    std::optional<uint32_t> Capacity() const override
    {
        return std::nullopt;
    }

    double Fullness() const override
    {
        double fullest = 0;
        if (Own().packets > 0)
        {
            for (const auto& [rlc, bearer] : Own().all)
            {
                fullest = std::max(fullest, bearer->Fullness());
            }
        }
        return fullest;
    }

    std::string Room() const override
    {
        const std::string unacknowledged = DefaultLimitOf("ns3::LteRlcUm");
        const std::string acknowledged = DefaultLimitOf("ns3::LteRlcAm");
        return "what fits in the RLC of each bearer, at first " + unacknowledged +
               (acknowledged == unacknowledged
                    ? ""
                    : " in UM and " + (acknowledged == "0B" ? "any number" : acknowledged) +
                          " in AM");
    }

    std::string Caveat() const override
    {
        return "LTE is counted in the RLC's buffers: a packet leaves when its last byte is first "
               "given to the MAC. Losses and retransmissions on the air are left out, as are "
               "packets that find no bearer. For loss and delay from end to end, measure a flow: "
               "--flow=F, or MeasureFlowLoss() and MeasureFlowDelay().";
    }

    uint32_t FixedRoom(QueueSizeUnit /* unit */) const override
    {
        Refuse("the RLC buffers at ",
               name,
               " are made while the simulation runs, and cannot be varied; study each value of "
               "MaxTxBufferSize in ns3::LteRlcUm or ns3::LteRlcAm by itself");
    }

  private:
    /// @return the device's bearers, which are followed from the first call on
    Bearers& Own() const
    {
        if (m_bearers)
        {
            return *m_bearers;
        }
        m_bearers = std::make_shared<Bearers>();
        if (const auto ue = DynamicCast<LteUeNetDevice>(device))
        {
            Bearer::Follow(*ue->GetRrc(), m_bearers);
            return *m_bearers;
        }
        LteEnbRrc* rrc = PeekPointer(StaticCast<LteEnbNetDevice>(device)->GetRrc());
        ObjectMapValue ues;
        rrc->GetAttribute("UeMap", ues);
        for (auto ue = ues.Begin(); ue != ues.End(); ++ue)
        {
            Bearer::Follow(*ue->second, m_bearers);
        }
        OnTrace<uint16_t, uint16_t>(*rrc,
                                    "NewUeContext",
                                    [rrc, bearers = m_bearers](uint16_t, uint16_t rnti) {
                                        Bearer::Follow(*rrc->GetUeManager(rnti), bearers);
                                    });
        return *m_bearers;
    }

    mutable std::shared_ptr<Bearers> m_bearers; //!< See Own()
};

/// @return the adapter of an eNB or a UE
std::shared_ptr<DeviceAdapter>
AdaptLte(Ptr<NetDevice> /* device */)
{
    return std::make_shared<LteAdapter>();
}

const RadioKind g_lte("lte", &AdaptLte);

} // namespace
} // namespace ns3::rare
