// SPDX-License-Identifier: GPL-2.0-only

#ifndef WAIT_SEARCH_H
#define WAIT_SEARCH_H

#include "stream-plan.h"

#include "ns3/trajectory.h"

namespace ns3::rare
{

/// Tells the events that have something to do with a measure from those that have not.
class MeasureSignature
{
  public:
    /// @param probe of the measure, after an event @return whether that event has changed it
    bool Changes(const MeasureProbe& probe);

    /// @return whether a short run that has had so many events may end
    bool IsEnough(uint64_t events) const;

    uint64_t hash{0};    //!< Of all the changes, with their times
    uint64_t changes{0}; //!< How many there were

  private:
    double m_state{0}; //!< After the latest event
};

/// The draws of an ordinary run, each beside a timer of its event.
struct WaitSamples : Replication
{
    /// The latest draw of a stream in an event, and a timer that the event has set.
    struct Sample
    {
        uint64_t key;    //!< Of the stream's class
        uint64_t kind;   //!< Of the timer
        uint64_t output; //!< Of the draw
        int64_t ticks;   //!< The timer's delay
        uint64_t event;  //!< The events of the run until then
    };

    /// A class of streams that can be tilted through their state.
    struct Class
    {
        uint64_t key;  //!< See FollowStreams()
        double events; //!< That drew from it
    };

    /// See StreamSurvey::Queue.
    struct Queue
    {
        std::array<char, 120> name; //!< See there
        double usual;               //!< Likewise
        double capacity;            //!< Likewise; 0 if it is not known
    };

    /// @return the laws that explain some of the samples
    std::vector<WaitLaw> Laws() const;

    /// @param laws those @return see StreamPlan::lastTimer
    uint64_t LastTimer(const std::vector<WaitLaw>& laws) const;

    uint64_t opening;                              //!< See StreamPlan
    std::size_t classCount;                        //!< The entries of the array below
    std::array<Class, 64> classes;                 //!< Those that were drawn from come first
    std::size_t queueCount;                        //!< The entries of the array below
    std::array<Queue, StreamPlan::MAX_MODES> path; //!< In the packets' order
    std::size_t count;                             //!< The entries of the array below
    std::array<Sample, 1 << 15> samples;           //!< Spread over the streams
};

/// A short ordinary run, in which every stream and every timer is watched.
struct WaitSearch : TaskOf<WaitSearch, WaitSamples>
{
    void Transfer(PlanArchive& archive) override
    {
        archive(plan, varied);
    }

    std::size_t Used(const void* results) const override;

    /**
     * @param job the only one
     * @param found takes the samples
     */
    void Work(const Job& job, WaitSamples* found);

    TrialPlan plan;                  //!< The measure
    std::vector<std::size_t> varied; //!< See ModelSurvey; those that feed the measure join its path
};

} // namespace ns3::rare

#endif // WAIT_SEARCH_H
