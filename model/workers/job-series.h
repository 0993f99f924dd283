// SPDX-License-Identifier: GPL-2.0-only

#ifndef JOB_SERIES_H
#define JOB_SERIES_H

#include "ns3/set-up-draws.h"
#include "ns3/shared-memory.h"
#include "ns3/worker-isolation.h"

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>

namespace ns3::rare
{

class LastingWorkers;
class ProgramRestarter;

/// Numbered jobs with results of one trivial type, which is hidden here.
struct JobSeries
{
    /// Why a series ended.
    enum End
    {
        DONE,          //!< No further result was wanted
        TIME_LIMIT,    //!< The deadline passed
        INTERRUPTED,   //!< A signal asked the study to end
        CRASHED,       //!< A worker died
        CANNOT_REWIND, //!< A worker needs fork checkpoints, or to keep its output
        WANTS_INPUT,   //!< A worker needs more of the pipe whose descriptor is the cause
        CUT_OFF,       //!< A worker needs what no trial can have; the cause says what
    };

    /**
     * @param jobs how many there are at most
     * @param work runs in a worker, with the job's number and its zeroed result
     * @param take runs in the caller with each result in order, and returns whether it wants more
     * @return the series
     */
    template <typename Result>
    static JobSeries Of(uint64_t jobs,
                        const std::function<void(uint64_t, Result&)>& work,
                        const std::function<bool(const Result&)>& take)
    {
        static_assert(std::is_trivially_copyable_v<Result>);
        JobSeries series;
        series.end = jobs;
        series.size = sizeof(Result);
        series.work = [work](uint64_t number, void* result) {
            work(number, *static_cast<Result*>(result));
        };
        series.take = [take](const void* result) {
            return take(*static_cast<const Result*>(result));
        };
        return series;
    }

    /// @param result a complete one @return its bytes, but for zeros that are known to end it
    std::string_view BytesOf(const void* result) const
    {
        return {static_cast<const char*>(result), used ? used(result) : size};
    }

    uint64_t key{0};                              //!< The same on all ranks that compute the same
    uint64_t next{0};                             //!< The first job that was not taken yet
    uint64_t end{0};                              //!< No job has this number or a higher one
    std::size_t size{0};                          //!< Of a result
    std::string cause;                            //!< Why a worker crashed
    WorkerRights rights;                          //!< Of the workers
    std::function<void(uint64_t, void*)> work;    //!< See Of()
    std::function<bool(const void*)> take;        //!< Likewise
    std::function<std::size_t(const void*)> used; //!< If set, the bytes of a result that are in use
    /// If set, fills in the result of a job that was kept earlier, and returns its CPU time
    std::function<std::optional<double>(uint64_t, void*)> recall;
    /// If set, gets each result that a worker finishes, at once, with its CPU time
    std::function<void(uint64_t, const void*, double)> keep;
    /// Whether the first job's result is taken as it stands, if time runs out before it is whole
    bool salvages{false};
    /// If set, runs in a worker whose result is complete, and may add to it; it need not return
    std::function<void(uint64_t, void*)> epilogue;
    /// If set, each job runs in a new start of the program, which this gives it in place of `work`
    ProgramRestarter* restarter{nullptr};
    /// If set, a job is first offered to these workers, in place of `work`
    LastingWorkers* lasting{nullptr};
    std::string kind; //!< Of the work, if such workers may do it
    /// For either way: the draws of a job's set-up, if that is a fresh one, and what it is to do
    std::function<std::pair<std::optional<SetUpDraws>, std::string>(uint64_t)> request;

    /// @return a descriptor with which to make the SharedBytes of a result
    int ResultFile() const
    {
        return restarter ? SharedBytes::NewFile(size) : -1;
    }
};

} // namespace ns3::rare

#endif // JOB_SERIES_H
