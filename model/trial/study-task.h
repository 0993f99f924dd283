// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_TASK_H
#define STUDY_TASK_H

#include "trial-counters.h"

#include "ns3/set-up-draws.h"

#include <typeinfo>

namespace ns3::rare
{

/// What sets one job of a task apart from the others.
struct Job
{
    /// @param archive writes or reads the fields
    void Transfer(PlanArchive& archive)
    {
        archive(number, seed, lengthFactor, fork);
    }

    /// @param plan gets this job's warm-up, length and kind of checkpoints
    void Adapt(TrialPlan& plan) const
    {
        // A window stays well inside ns-3's clock.
        plan.length = std::min(plan.length * lengthFactor, 0x1p61);
        plan.fork = plan.fork || fork;
        plan.warmUp += static_cast<int64_t>(SplitMix{Mixed(seed, 4)}.Uniform() *
                                            static_cast<double>(plan.stagger));
    }

    /// @return the seed of its set-up, if that is a fresh one
    uint64_t SetUpSeed() const
    {
        return Mixed(seed, 2);
    }

    uint64_t number{0};     //!< From 0 on
    uint64_t seed{0};       //!< Of all that it draws
    double lengthFactor{1}; //!< On the length that the plan gives
    bool fork{false};       //!< Whether checkpoints must fork
};

/**
 * Work for a series of jobs, each in a worker that has a copy of the task. A subclass
 * derives from TaskOf. Its results are trivially copyable, and begin as zeros.
 */
class StudyTask
{
  public:
    virtual ~StudyTask() = default;

    /// @return a name by which Create() makes one of its class
    virtual std::string Kind() const = 0;

    /// @param kind from Kind() @return an empty task of that class
    static std::unique_ptr<StudyTask> Create(const std::string& kind)
    {
        return Kinds().at(kind)();
    }

    /// @param archive writes or reads all that Run() needs
    virtual void Transfer(PlanArchive& archive) = 0;

    /// @return the bytes of one result
    virtual std::size_t Stride() const = 0;

    /// @return the results of one job, which lie one after another
    virtual std::size_t Count() const
    {
        return 1;
    }

    /// @return the bytes of a job's results, but for zeros that are known to end them
    virtual std::size_t Used(const void* /* results */) const
    {
        return Count() * Stride();
    }

    /// @return whether its jobs are many and only simulate, so that lasting workers may do them
    virtual bool SharesWorkers() const
    {
        return false;
    }

    /// @param job one with a fresh set-up @return the random numbers that build that
    virtual SetUpDraws SetUpOf(const Job& job) const
    {
        return {job.SetUpSeed(), false, std::nullopt, 0};
    }

    /**
     * @param job what to do, in a worker
     * @param results take what it finds
     */
    virtual void Run(const Job& job, void* results) = 0;

    /// @return where to note that the program runs the simulator again, if the job is to find out
    virtual bool* LaterRunFlag(const Job& /* job */, void* /* results */) const
    {
        return nullptr;
    }

  protected:
    /// @return what makes each class of task, by its name
    static std::map<std::string, std::unique_ptr<StudyTask> (*)()>& Kinds()
    {
        static std::map<std::string, std::unique_ptr<StudyTask> (*)()> kinds;
        return kinds;
    }
};

/**
 * @param task one whose results derive from Replication
 * @param results those of one job
 * @param index of a measure
 * @return its replication
 */
inline Replication&
ReplicationAt(const StudyTask& task, const void* results, std::size_t index)
{
    return *reinterpret_cast<Replication*>(static_cast<char*>(const_cast<void*>(results)) +
                                           index * task.Stride());
}

/// The base of a task that has a function Work(const Job&, Result*).
template <typename Self, typename ResultType>
class TaskOf : public StudyTask
{
  public:
    using Result = ResultType; //!< What a job gives, once or for each of several measures

    std::string Kind() const override
    {
        return *g_kind;
    }

    std::size_t Stride() const override
    {
        static_assert(std::is_trivially_copyable_v<Result>);
        return sizeof(Result);
    }

    void Run(const Job& job, void* results) override
    {
        static_cast<Self*>(this)->Work(job, static_cast<Result*>(results));
    }

  private:
    /// @return the name of the class, which is now registered
    static const std::string* Register()
    {
        const auto make = []() -> std::unique_ptr<StudyTask> { return std::make_unique<Self>(); };
        return &Kinds().emplace(typeid(Self).name(), +make).first->first;
    }

    static inline const std::string* const g_kind = Register(); //!< See Kind()
};

/// The base of a task whose jobs are replications, of which a study has many.
template <typename Self, typename ResultType>
class ReplicationsOf : public TaskOf<Self, ResultType>
{
  public:
    bool SharesWorkers() const override
    {
        return true;
    }
};

} // namespace ns3::rare

#endif // STUDY_TASK_H
