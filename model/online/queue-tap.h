// SPDX-License-Identifier: GPL-2.0-only

#ifndef QUEUE_TAP_H
#define QUEUE_TAP_H

#include "replay-watch.h"
#include "traffic-watch.h"

#include "ns3/rare-event-report.h"
#include "ns3/watched-link.h"

namespace ns3::rare
{

/// The monitor's attributes that shape what is recorded.
struct TapSettings
{
    Isql::Backlog backlog{Isql::WORK}; //!< The backlog to estimate
    DataRate linkRate{0};              //!< Zero to read it from the device
    int32_t overhead{-1};              //!< Negative to read it from the device
    double theta{0};                   //!< Zero to learn it
    std::vector<double> sizes;         //!< Empty to learn them
    std::vector<double> byteRates;     //!< One for each size
    Time window;                       //!< Zero to forget nothing
    bool published{false};             //!< Whether the published counter runs
};

/**
 * @param sizes packet sizes on the link
 * @param byteRates bytes per second of each; bad lists are refused
 * @param linkRate the link's rate
 * @return that traffic in the link's byte-times
 */
PoissonMix MixOf(const std::vector<double>& sizes,
                 const std::vector<double>& byteRates,
                 DataRate linkRate);

/**
 * Turns the packets of an ns-3 queue into the byte-times of a TrafficWatch. They are passed on in
 * bunches, which keeps the estimators' code and data in the processor's caches while they work.
 */
class QueueTap
{
  public:
    /// @param settings what to record; if that is something new, the record starts afresh
    void Configure(const TapSettings& settings);

    /// Forget what was recorded.
    void Restart();

    /// @param stream the stream index of the thinning
    void SetStream(int64_t stream);

    /**
     * @param disc the watched queue disc
     * @param item a packet offered to it
     * @param dropped whether it was refused
     */
    void Add(QueueDisc& disc, const QueueDiscItem& item, bool dropped);

    /**
     * @param queue the watched device queue
     * @param packet a packet offered to it
     * @param dropped whether it was refused
     */
    void Add(Queue<Packet>& queue, const Packet& packet, bool dropped);

    /// @return the traffic up to now
    const TrafficRecord& Record();

    /// @return what was seen of replayed traces
    const ReplayWatch& Replays() const;

    /// @return why the queue is not a FIFO served at a known constant rate, if it is not
    std::optional<RareEventWarning> Unfit() const;

    /// @return the rate in use; zero until a packet has passed, unless it was given
    DataRate Rate() const;

    /// @return the bytes added to each packet's size
    uint32_t Overhead() const;

    /// @return the room in the real bottleneck, in words
    const std::string& Capacity() const;

  private:
    /**
     * Learn the link, at the first packet: only then is the network sure to be complete.
     * @param device the device that the queue feeds, or null
     */
    void Bind(Ptr<NetDevice> device);

    /// @param disc the watched queue disc, whose first packet has come
    void Bind(QueueDisc& disc);

    /**
     * @param packet the packet
     * @param size its size in the watched queue
     * @param dropped whether it was refused
     * @param tcp whether it is TCP
     */
    void Append(const Packet& packet, uint32_t size, bool dropped, bool tcp);

    /// Pass the waiting packets on.
    void Flush();

    /// Start the record afresh, with the settings in the link's byte-times.
    void Apply();

    /// @return the seed of the thinning
    std::vector<uint32_t> Seed() const;

    TapSettings m_settings;                  //!< As given
    bool m_bound{false};                     //!< Whether a packet has passed
    bool m_aboveDevice{false};               //!< Whether packets still lack the link header
    bool m_banded{false};                    //!< Whether the disc is a FIFO only in one band
    NetDevice* m_device{nullptr};            //!< Used only while packets pass; it owns the queue
    std::array<uint32_t, 2> m_place{};       //!< Its node and index
    WatchedLink m_link;                      //!< What it tells
    std::optional<RareEventWarning> m_order; //!< Why the queue is not a FIFO
    std::string m_capacity;                  //!< See Capacity()
    uint32_t m_overhead{0};                  //!< See Overhead()
    double m_bytesPerTick{0};                //!< The rate, in the simulator's time steps
    int64_t m_lastTick{0};                   //!< When the latest packet came
    std::vector<OnlineArrival> m_waiting;    //!< Not yet passed on
    std::optional<int64_t> m_stream;         //!< Of the thinning, if assigned
    ReplayWatch m_replays;                   //!< The traces that the packets came from
    std::optional<TrafficWatch> m_watch;     //!< Made when first needed
    /// Set when the device queue overflows. Its trace sink shares this, and may outlive the tap.
    std::shared_ptr<bool> m_deviceOverflowed{std::make_shared<bool>(false)};
};

} // namespace ns3::rare

#endif // QUEUE_TAP_H
