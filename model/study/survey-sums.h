// SPDX-License-Identifier: GPL-2.0-only

#ifndef SURVEY_SUMS_H
#define SURVEY_SUMS_H

#include "survey-run.h"

#include "ns3/shared-memory.h"
#include "ns3/trajectory.h"

namespace ns3::rare
{

/**
 * Adds up the traffic and the backlogs of a survey's job, event by event, and derives loads and
 * time scales from the sums. Some sums are kept in batches of events, to show the transient.
 */
class SurveySums
{
  public:
    /**
     * @param plans of the measures; each gets its mean progress so far as TrialPlan::typical
     * @param parts take the findings, one for each plan
     * @param trajectory the simulation, which was made with both
     */
    SurveySums(std::vector<TrialPlan>& plans, SurveyPart* parts, const Trajectory& trajectory);

    /// @return whether all batches are full
    bool IsFull() const;

    /// Merge the batches in pairs if all are full. @return the batch of the next event
    std::size_t NextBatch();

    /**
     * Add what the measures saw in the event that has just run.
     * @param batch from NextBatch()
     * @param seconds since the event before it
     */
    void AddEvent(std::size_t batch, double seconds);

    /// Add the backlogs of all queues, if a look at them is due. @param batch from NextBatch()
    void AddBacklogs(std::size_t batch);

    /// @return whether every measure has its SurveyPart::earlyHash
    bool HasEarlyHashes() const;

    /// @return the mean seconds between the arrivals of the measure with the most packets
    double BusiestGap() const;

    /// @return the seconds that the full batches take to settle; nothing if they do not
    std::optional<double> Transient() const;

    /**
     * TCP fills a link by design and still settles, so a queue that carries it has no load here.
     * @param observer of a measure
     * @param lately whether only the second half of the batches counts
     * @return the highest load of one of its queues, and the standard error of that load
     */
    std::pair<double, double> Load(const Observer& observer, bool lately) const;

    /// @param observer of a measure @return the seconds until its first drop; 0 if it had none
    double FirstDrop(const Observer& observer) const;

    /// @param observer of a measure @return the seconds of its longest busy period that has ended
    double LongestBusy(const Observer& observer) const;

    /**
     * Fill in SurveyPart::traffic.
     * @param observer of a measure
     * @param ended whether a run over a horizon has ended, which gives the load too
     */
    void DescribeTraffic(const Observer& observer, bool ended) const;

    /// Enter the queues whose backlog varies most in SurveyPart::Course.
    void RankQueues() const;

  private:
    static constexpr std::size_t BATCHES = 128;     //!< Batches in which a transient is looked for
    static constexpr std::size_t MAX_RANKED = 4096; //!< Queues whose backlogs are compared
    static constexpr std::size_t MAX_HOPS = 64;     //!< Queues of a measure whose load is checked

    using Series = std::array<double, BATCHES>; //!< A sum in each batch of events

    /// Sums over all events, of one measure. They are shared, to outlast the runs over a horizon.
    struct MeasureSums
    {
        /// The traffic of one of its queues.
        struct Hop
        {
            double busy;         //!< Seconds with a packet present
            double offered;      //!< Packets
            double offeredBytes; //!< Their bytes
            double sent;         //!< Packets
        };

        using Hops = std::array<Hop, MAX_HOPS>; //!< In the packets' order

        double progress;       //!< Summed over the events
        double squares;        //!< Of the progress
        double activeSeconds;  //!< From each run's first arrival to its last
        double longestBusy;    //!< Seconds of the longest busy period that ended
        double firstDrop;      //!< Seconds until a packet was dropped; 0 if none was
        double sameSize;       //!< Arrivals that had the size of the one before
        double size;           //!< That size, when it was last repeated
        Series progressSeries; //!< The progress
        Series packetSeries;   //!< The packets offered to the first queue
        Hops hops;             //!< So far
        Hops atHalf;           //!< At the end of the first half of the batches
    };

    /// Sums over all events, of the whole simulation.
    struct ModelSums
    {
        uint64_t batchEvents; //!< In a full batch; they are merged in pairs when all are full
        double looks;         //!< At all queues
        Series seconds;       //!< The simulated time
        Series backlog;       //!< Of all queues, summed over the looks
        /// Of each queue, over the looks: its packets, its backlog, and the square of that
        std::array<std::array<double, 3>, MAX_RANKED> moments;
    };

    /// The latest state of one measure, in one run.
    struct MeasureState
    {
        /// The latest state of one of the measure's queues.
        struct Hop
        {
            double busyFor{0};       //!< Seconds of the present busy period
            bool busy{false};        //!< Whether there is one
            MeasureSums::Hop seen{}; //!< The counts of its QueueWatch
        };

        std::vector<Hop> hops;   //!< In the packets' order
        double progress{0};      //!< After the latest event
        int64_t lastArrival{-1}; //!< Its tick, if there was one
        double lastSize{0};      //!< Its bytes
        uint64_t hashed{0};      //!< The arrivals in SurveyPart::hash
    };

    /// Add what a measure saw. @param observer of the measure @copydetails AddEvent
    void AddMeasure(const Observer& observer, std::size_t batch, double seconds);

    /**
     * Add what one queue of a measure did in an event, and in the time before it.
     * @param watch of the queue
     * @param seconds since the event before
     * @param state of the queue
     * @param sums of the measure
     * @param hop the sums of the queue
     */
    void AddHop(const QueueWatch& watch,
                double seconds,
                MeasureState::Hop& state,
                MeasureSums& sums,
                MeasureSums::Hop& hop) const;

    /// Halve the number of batches.
    void MergeBatches();

    /// @return the index of the measure whose first queue has had the most packets
    std::size_t Busiest() const;

    /// @param index of a measure @return the mean seconds between its arrivals, or else events
    double Gap(std::size_t index) const;

    std::vector<TrialPlan>& m_plans;    //!< The plans of the measures
    SurveyPart* m_parts;                //!< Take the findings
    SurveyPart::Course& m_course;       //!< The course of the job, in the first part
    const uint64_t& m_events;           //!< Events so far, in all runs
    const Trajectory& m_trajectory;     //!< The simulation
    QueueList m_all;                    //!< The queues that are ranked
    const uint64_t m_lookEvery;         //!< Events between two looks at those queues
    Shared<ModelSums> m_model;          //!< The sums of the whole simulation
    SharedBytes m_memory;               //!< Holds m_sums
    MeasureSums* m_sums;                //!< The sums of each measure
    std::vector<MeasureState> m_states; //!< The state of each measure
};

} // namespace ns3::rare

#endif // SURVEY_SUMS_H
