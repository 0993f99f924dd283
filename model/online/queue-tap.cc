// SPDX-License-Identifier: GPL-2.0-only

#include "queue-tap.h"

#include "ns3/node.h"
#include "ns3/number-list.h"
#include "ns3/rare-event-error.h"
#include "ns3/replay-tag.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/simulator.h"

#include <cmath>
#include <tuple>
#include <utility>

namespace ns3::rare
{
namespace
{

constexpr std::size_t BUNCH = 512; //!< Packets passed on at once

/// @return the warning for a queue that is not a plain FIFO
RareEventWarning
NotFifo(const std::string& why)
{
    return {"not-fifo",
            "The estimate does not apply: " + why +
                ". On-line estimates need a first-in first-out queue that drops only when full; "
                "other queues take a split run."};
}

/// @return whether the object's type is the named one or derives from it
bool
IsA(const Object& object, const std::string& name)
{
    const TypeId type = object.GetInstanceTypeId();
    const TypeId named = TypeId::LookupByName(name);
    return type == named || type.IsChildOf(named);
}

/// Trace sink for the drops of a device queue.
void
NoteDrop(std::shared_ptr<bool> overflowed, Ptr<const Packet> /* packet */)
{
    *overflowed = true;
}

} // namespace

void
QueueTap::Configure(const TapSettings& settings)
{
    const auto fields = [](const TapSettings& s) {
        return std::tie(s.backlog, s.linkRate, s.overhead, s.theta, s.sizes, s.byteRates, s.window);
    };
    // Once the published counter runs, it stays on, so that estimators can be compared.
    if (fields(settings) != fields(m_settings) || (settings.published && !m_settings.published))
    {
        MixOf(settings.sizes, settings.byteRates, Rate()); // refuses bad lists before any change
        m_settings = settings;
        Restart();
    }
}

void
QueueTap::Restart()
{
    Flush();
    Apply();
}

void
QueueTap::SetStream(int64_t stream)
{
    Flush();
    m_stream = stream;
    if (m_watch)
    {
        m_watch->Seed(Seed());
    }
}

void
QueueTap::Add(QueueDisc& disc, const QueueDiscItem& item, bool dropped)
{
    if (!m_bound)
    {
        Bind(disc);
    }
    if (m_banded)
    {
        int bands = 0;
        for (std::size_t i = 0; i < disc.GetNInternalQueues(); ++i)
        {
            bands += disc.GetInternalQueue(i)->GetTotalReceivedPackets() > 0 ? 1 : 0;
        }
        if (bands > 1)
        {
            m_order = NotFifo("the packets use several priority bands");
            m_banded = false;
        }
    }
    Append(*item.GetPacket(), item.GetSize(), dropped, IsTcp(item));
}

void
QueueTap::Add(Queue<Packet>& queue, const Packet& packet, bool dropped)
{
    if (!m_bound)
    {
        if (!IsA(queue, "ns3::DropTailQueue<Packet>"))
        {
            m_order = NotFifo("the queue is a " + queue.GetInstanceTypeId().GetName());
        }
        m_capacity = Text(queue.GetMaxSize(), " in the device queue and one packet on the wire");
        Bind(DeviceOf(Ptr<Queue<Packet>>(&queue)));
    }
    // Flow control keeps packets away from a full device queue, so it never shows their loss.
    *m_deviceOverflowed |= !dropped && m_device && queue.WouldOverflow(1, m_device->GetMtu());
    Append(packet, packet.GetSize(), dropped, IsTcp(packet, m_link.headerBytes));
}

void
QueueTap::Bind(QueueDisc& disc)
{
    m_aboveDevice = true;
    m_banded = IsA(disc, "ns3::PfifoFastQueueDisc");
    const Ptr<NetDevice> device = DeviceOf(Ptr<QueueDisc>(&disc));
    if (m_banded || IsA(disc, "ns3::FifoQueueDisc") || IsA(disc, "ns3::IsqlQueueDisc"))
    {
        m_capacity = Text(disc.GetMaxSize(), " in the queue disc");
    }
    else
    {
        m_order = NotFifo("the queue disc is a " + disc.GetInstanceTypeId().GetName());
    }
    if (const auto below = TransmitQueueOf(device); below && !m_order)
    {
        m_capacity += Text(", ", below->GetMaxSize(), " in the device queue and one on the wire");
        below->TraceConnectWithoutContext("Drop", MakeBoundCallback(&NoteDrop, m_deviceOverflowed));
    }
    Bind(device);
}

void
QueueTap::Bind(Ptr<NetDevice> device)
{
    m_bound = true;
    m_device = PeekPointer(device);
    m_link = WatchedLink(device);
    if (device)
    {
        m_place = {device->GetNode()->GetId(), device->GetIfIndex()};
    }
    m_watch.emplace(OnlineSettings(), Seed());
    Apply();
}

void
QueueTap::Append(const Packet& packet, uint32_t size, bool dropped, bool tcp)
{
    const int64_t now = Simulator::Now().GetTimeStep();
    const double gap = static_cast<double>(now - m_lastTick) * m_bytesPerTick;
    m_lastTick = now;
    m_waiting.push_back({gap, std::max(size + m_overhead, 1U), dropped, tcp});
    if (ReplayTag::IsInUse())
    {
        m_replays.Add(packet, m_waiting.back());
    }
    if (m_waiting.size() < BUNCH)
    {
        return;
    }
    Flush();
    if (m_device && RateOf(*m_device) != m_link.rate)
    {
        const DataRate before = Rate();
        m_link = WatchedLink(m_device);
        if (Rate() != before)
        {
            Apply();
        }
    }
}

void
QueueTap::Flush()
{
    if (!m_watch)
    {
        return;
    }
    for (const OnlineArrival& arrival : m_waiting)
    {
        m_watch->Add(arrival);
    }
    m_waiting.clear();
    if (std::exchange(*m_deviceOverflowed, false))
    {
        m_watch->NoteOverflow();
    }
}

void
QueueTap::Apply()
{
    const double bytesPerSecond = static_cast<double>(Rate().GetBitRate()) / 8;
    m_bytesPerTick = bytesPerSecond / static_cast<double>(Seconds(1).GetTimeStep());
    const auto gapBytes = std::lround(m_link.gap.GetSeconds() * bytesPerSecond);
    m_overhead = m_settings.overhead >= 0
                     ? static_cast<uint32_t>(m_settings.overhead)
                     : static_cast<uint32_t>(gapBytes) + (m_aboveDevice ? m_link.headerBytes : 0);
    if (!m_watch)
    {
        return;
    }
    OnlineSettings settings;
    settings.backlog = m_settings.backlog;
    settings.theta = m_settings.theta;
    settings.published = m_settings.published;
    settings.window = m_settings.window.GetSeconds() * bytesPerSecond;
    settings.given = MixOf(m_settings.sizes, m_settings.byteRates, Rate());
    m_watch->Restart(settings);
    m_replays = {};
}

std::vector<uint32_t>
QueueTap::Seed() const
{
    // An ns-3 stream would shift the automatic numbers of all later ones, and so change the very
    // traffic that is watched.
    const uint64_t run = RngSeedManager::GetRun();
    const auto stream = static_cast<uint64_t>(m_stream.value_or(-1));
    return {RngSeedManager::GetSeed(),
            static_cast<uint32_t>(run),
            static_cast<uint32_t>(run >> 32),
            static_cast<uint32_t>(stream),
            static_cast<uint32_t>(stream >> 32),
            m_stream ? 0 : m_place[0],
            m_stream ? 0 : m_place[1]};
}

const TrafficRecord&
QueueTap::Record()
{
    if (!m_watch)
    {
        m_watch.emplace(OnlineSettings(), Seed());
        Apply();
    }
    Flush();
    // After Simulator::Destroy() the clock reads zero.
    const int64_t now = m_settings.window.IsZero() ? 0 : Simulator::Now().GetTimeStep();
    return m_watch->Record(static_cast<double>(std::max<int64_t>(now - m_lastTick, 0)) *
                           m_bytesPerTick);
}

const ReplayWatch&
QueueTap::Replays() const
{
    return m_replays;
}

std::optional<RareEventWarning>
QueueTap::Unfit() const
{
    if (m_order || !m_bound)
    {
        return m_order;
    }
    if (m_settings.linkRate.GetBitRate() > 0 || (m_link.ownsMedium && Rate().GetBitRate() > 0))
    {
        return std::nullopt;
    }
    const std::string why = m_link.deviceType.empty() ? "the queue feeds no device directly"
                            : Rate().GetBitRate() > 0
                                ? "a " + m_link.deviceType + " shares its medium with others"
                                : "this " + m_link.deviceType + " has no fixed data rate";
    return RareEventWarning{"unknown-rate",
                            "The rate at which the queue is served is not known: " + why +
                                ". If that rate is constant, give it as the attribute LinkRate."};
}

DataRate
QueueTap::Rate() const
{
    return m_settings.linkRate.GetBitRate() > 0 ? m_settings.linkRate : m_link.rate;
}

uint32_t
QueueTap::Overhead() const
{
    return m_overhead;
}

const std::string&
QueueTap::Capacity() const
{
    return m_capacity;
}

PoissonMix
MixOf(const std::vector<double>& sizes, const std::vector<double>& byteRates, DataRate linkRate)
{
    if (sizes.size() != byteRates.size())
    {
        Refuse("there are ",
               sizes.size(),
               " packet sizes but ",
               byteRates.size(),
               " byte rates; give one rate for each size");
    }
    const double linkBytes = std::max(static_cast<double>(linkRate.GetBitRate()), 1.0) / 8;
    PoissonMix mix;
    for (std::size_t i = 0; i < sizes.size(); ++i)
    {
        const auto size = WholeNumber("the list of packet sizes", sizes[i], 1, 1 << 30);
        if (!(byteRates[i] >= 1e-9 && byteRates[i] <= 1e18))
        {
            Refuse("the byte rate of size ", size, " is ", byteRates[i], "; give a positive rate");
        }
        mix.streams.push_back({static_cast<uint32_t>(size), byteRates[i] / sizes[i] / linkBytes});
    }
    return mix;
}

} // namespace ns3::rare
