// SPDX-License-Identifier: GPL-2.0-only

#ifndef PATH_RUN_H
#define PATH_RUN_H

#include "saved-path.h"

#include "ns3/measure-observer.h"
#include "ns3/watched-scheduler.h"

namespace ns3::rare
{

/**
 * One ordinary run, in which streams can be given states and a measure looks for its event.
 *
 * A subclass says which states. It is asked between two events, when an event is scheduled, when a
 * stream is made, and after each draw of a TiltableRandomVariable. Make it with new and never
 * destroy it, as the simulation's trace sources point to it.
 */
class PathRun : private WatchedScheduler::Watcher
{
  public:
    /// Run the simulator, to its end or until it is stopped.
    void Run();

    /// The run is over: have the measure take its last look. Run() does so, unless the program
    /// exits.
    void Finish();

  protected:
    /**
     * @param measure looks for the event; it must outlive the simulation
     * @param target what that needs
     * @param course its seedings and its number of streams apply; it must outlive the simulation
     */
    PathRun(const Measure& measure, const PathTarget& target, const PathCourse& course);

    /**
     * Give the streams the states that are due.
     * @param tick of the event that is running, or else of the next one
     * @param between whether none is running
     */
    virtual void Steer(int64_t tick, bool between) = 0;

    /// @param key of an event that is pending at the start @return the tick at which it is to fire
    virtual int64_t Retime(const Scheduler::EventKey& key) = 0;

    /**
     * An event is about to run.
     * @param event that one
     * @param type its class
     */
    virtual void Before(const PathCourse::Mark& event, const std::type_info& type) = 0;

    /// @param hit whether the event that has just run was the rare one
    virtual void After(bool hit) = 0;

    /// @param number of a stream, in the run that the path is from; StreamOf() is to find it
    void Want(uint32_t number);

    /// @param number as for Want() @return that stream; null if it has not been made
    RandomVariableStream* StreamOf(uint32_t number) const;

    /// @param setting is applied to its stream, which exists
    void Apply(const PathCourse::Setting& setting) const;

    /// Leave the rest of the run to itself.
    void Release();

    /// @return the measure in the simulation
    const MeasureProbe& Probe() const
    {
        return *m_observer->probe;
    }

    /// @return the present tick
    static int64_t Now();

  private:
    void OnInsert(Scheduler::EventKey& key) override;
    void BeforeEvent(const Scheduler::Event& next) override;

    /// Have the measure look at the event that has just run. @param isLast whether none follows
    void Observe(bool isLast);

    /// @param stream one that has just been made
    void OnMade(Ptr<RandomVariableStream> stream);

    /// Have the next stream that is made get the state that it had on the path.
    void SeedNextStream();

    const PathCourse& m_course;                              //!< See the constructor
    TrialPlan m_plan;                                        //!< For the observer
    Replication m_counts{};                                  //!< Likewise
    TrialStep m_step;                                        //!< Likewise
    std::vector<ListedSource> m_sources;                     //!< Likewise
    std::optional<Observer> m_observer;                      //!< Of the measure
    std::map<uint32_t, Ptr<RandomVariableStream>> m_streams; //!< See Want()
    uint32_t m_made{0};          //!< The number on the path of the next stream
    std::size_t m_seeded{0};     //!< The seedings whose seed has been applied
    std::size_t m_renumbered{0}; //!< Those whose RngRun has
    uint64_t m_ownRun{0};        //!< The program's RngRun
    int64_t m_observed{0};       //!< The tick of the latest event that the measure has seen
    bool m_steers{false};        //!< Whether the run has begun, and has not been released
    bool m_hasRun{false};        //!< Whether an event has
};

} // namespace ns3::rare

#endif // PATH_RUN_H
