// SPDX-License-Identifier: GPL-2.0-only

#ifndef MEASURE_PROBE_H
#define MEASURE_PROBE_H

#include "ns3/queue-watch.h"
#include "ns3/source-list.h"
#include "ns3/split-mix.h"
#include "ns3/study-diagnostic.h"

#include <deque>

namespace ns3::rare
{

class EventStepper;
class Measure;

/**
 * Takes what a probe counts. Every measure is a ratio: at each level, the numerator sums the
 * amounts whose value exceeds the level. The method supplies the weights.
 */
class Recorder
{
  public:
    virtual ~Recorder() = default;

    /**
     * Count one of a sequence of packets.
     * @param value its backlog or delay, or 1 if it was lost
     * @param denominator 1, or 0 if it has been counted before
     */
    virtual void Sample(double value, double denominator) = 0;

    /**
     * @param floor the least level at which the amount counts
     * @param value the least at which it does not
     * @param amount seconds or cycles
     * @param denominator seconds, cycles or runs
     */
    virtual void Add(double floor, double value, double amount, double denominator) = 0;

    /**
     * A value has moved at a constant speed, and the time above each level counts.
     * @param low the lower of its ends
     * @param high the higher
     * @param seconds how long it took
     */
    virtual void Sweep(double low, double high, double seconds) = 0;

    /**
     * @param point the index of a level, of a measure that counts each on its own
     * @param amount counts there alone
     * @param denominator likewise
     */
    virtual void AddAt(std::size_t point, double amount, double denominator) = 0;

    /// @param point the index of a level; what MeasureProbe::RunBranch() gives now counts there
    virtual void Branch(std::size_t point) = 0;

    /// A branch has run an event.
    virtual void CountBranchEvent() = 0;

    /// @param rise by which an event took the backlog past a size, before that had branched off
    virtual void Overshoot(double rise) = 0;

    /// The probe's queues have had an arrival, so it must be updated after this event.
    virtual void Wake() = 0;
};

/// The main term of the importance function: the packet or state that is nearest to the event.
struct MainTerm
{
    float value; //!< The level that it has reached
    float ahead; //!< For a packet, the bytes to be sent up to its end
};

/**
 * A measure inside a running simulation. A subclass overrides the functions of QueueListener to
 * hear of packets, or Update() to look after each event, and tells the recorder what counts. It
 * keeps all its state in members, which checkpoints restore.
 */
class MeasureProbe : public QueueListener
{
  public:
    /// What every probe is made from.
    struct Setup
    {
        const Measure& measure;                   //!< The measure
        Recorder& recorder;                       //!< Takes the counts
        bool horizon;                             //!< Whether the simulation has an end
        const std::vector<ListedSource>& sources; //!< Those that can be seen into
        double secondsPerByte;                    //!< Of the service; 0 in the survey
        int64_t memory; //!< Ticks in which the queue forgets; 0 in the survey
    };

    /// @param setup what it is for
    explicit MeasureProbe(const Setup& setup);

    /// Called at the start of a run over a horizon.
    virtual void BeginRun()
    {
    }

    /// Called after the last event of a run over a horizon.
    virtual void EndRun()
    {
    }

    /// @return why what it has counted in this run cannot be trusted; asked by the survey
    virtual std::optional<Diagnostic> Doubt() const;

    /// @return what the reader must know of this run, if it takes no trust away; likewise
    virtual std::optional<Diagnostic> Remark() const;

    /**
     * @param now the time of the event that has just run, in ticks
     * @param seconds since the one before
     * @return whether the rest of a run over a horizon can still count
     */
    bool AfterEvent(int64_t now, double seconds);

    /// @return the backlog of all its queues, in the measure's unit
    virtual double Backlog() const;

    /// @return whether a busy cycle is under way
    virtual bool IsBusy() const;

    /// @return how high the simulation is, in the unit of the measure's levels
    virtual double Progress() const;

    /**
     * @param secondsPerByte the worth of a byte ahead
     * @return the packet or state for which value + secondsPerByte * ahead is greatest
     */
    virtual MainTerm MainTermAt(double secondsPerByte) const;

    /// @return whether the progress rests on what has happened, as on a link's errors, and not on
    /// a build-up that is still there
    virtual bool HasShortcut() const
    {
        return false;
    }

    /// A build-up is still there while it is this share of the way to a miss
    static constexpr double NEARLY_FULL = 0.9;

    /**
     * Go on with the buffer of one point of a curve, in a state that will be discarded.
     * @param point its index
     * @param stepper runs the events
     * @param stride a fall of the backlog after which a further loss is unlikely; may be infinite
     * @param random thins the branches that have fallen so far
     * @return what counts there
     */
    virtual double RunBranch(std::size_t point,
                             EventStepper& stepper,
                             double stride,
                             SplitMix& random);

    /// @return the share of its packets for which an error model alone causes the event
    virtual double ChanceOfErrors() const
    {
        return 0;
    }

    /// @return where and why a packet was lost in the latest event, unless the measure itself says
    /// so
    virtual std::string PlaceOfLoss() const
    {
        return "";
    }

    /// @return the queues that its packets have passed so far
    virtual QueueList Path() const
    {
        QueueList path;
        for (const QueueWatch& watch : m_queues)
        {
            path.push_back(watch.queue);
        }
        return path;
    }

    /// @return the measured queues, in the packets' order
    const std::deque<QueueWatch>& Queues() const
    {
        return m_queues;
    }

  protected:
    /// @copydoc AfterEvent
    virtual bool Update(int64_t now, double seconds);

    /**
     * @param packet a packet
     * @return whether it is of the measured flow
     */
    bool InFlow(const QueuePacket& packet) const;

    const Measure& m_measure;        //!< The measure
    Recorder& m_recorder;            //!< Takes the counts
    const bool m_inBytes;            //!< Whether backlogs are in bytes
    std::deque<QueueWatch> m_queues; //!< See Queues()

  private:
    void OnActivity() override;
};

} // namespace ns3::rare

#endif // MEASURE_PROBE_H
