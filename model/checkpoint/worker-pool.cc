// SPDX-License-Identifier: GPL-2.0-only

#include "worker-pool.h"

#include "worker-isolation.h"

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>
#include <fcntl.h>
#include <list>
#include <optional>
#include <poll.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace ns3::rare
{
namespace
{

volatile std::sig_atomic_t g_interrupted = 0; //!< Whether Ctrl-C was pressed
struct sigaction g_callersInterrupt;          //!< What SIGINT did before the pool
struct sigaction g_callersChild;              //!< And SIGCHLD

/// Write a worker's last words, and exit with a status.
[[noreturn]] void
GiveUp(int status, const std::string& message)
{
    const std::string line = "\n" + message;
    _exit(write(STDERR_FILENO, line.data(), line.size()) < 0 ? 1 : status);
}

} // namespace

/// The process of one job.
class WorkerPool::Worker
{
  public:
    /**
     * @param todo the job
     * @param cpuSeconds grows by the process's CPU time when it ends
     */
    Worker(Job todo, double& cpuSeconds)
        : job(std::move(todo)),
          m_cpuSeconds(cpuSeconds)
    {
        std::array<int, 2> ends{};
        if (pipe2(ends.data(), O_CLOEXEC) != 0)
        {
            Refuse("cannot open a pipe: ", std::strerror(errno), "; lower Jobs or raise ulimit -n");
        }
        m_process = ForkChild();
        if (m_process == 0)
        {
            Work(ends[1]);
        }
        close(ends[1]);
        errors = ends[0];
    }

    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;

    ~Worker()
    {
        if (errors >= 0)
        {
            kill(m_process, SIGKILL);
            Reap();
        }
    }

    /// Read what the process has written to standard error, or note its end.
    void Listen()
    {
        std::array<char, 4096> buffer{};
        const ssize_t length = read(errors, buffer.data(), buffer.size());
        if (length == 0)
        {
            Reap();
        }
        else if (length > 0)
        {
            m_lastWords.append(buffer.data(), static_cast<std::size_t>(length));
            m_lastWords.erase(0, m_lastWords.size() - std::min(m_lastWords.size(), buffer.size()));
        }
    }

    /// @return how the process, which has ended, failed; nothing if it did not
    std::optional<End> Failure(std::string& cause) const
    {
        if (*m_finished)
        {
            return std::nullopt;
        }
        const int code = WIFEXITED(m_status) ? WEXITSTATUS(m_status) : -1;
        if (code == BAD_INPUT)
        {
            Refuse(m_lastWords.substr(m_lastWords.rfind('\n') + 1));
        }
        cause = code < 0
                    ? Text("signal ", WTERMSIG(m_status), " (", strsignal(WTERMSIG(m_status)), ")")
                    : Text("exit status ", code);
        if (!m_lastWords.empty())
        {
            cause += ", after writing: " +
                     m_lastWords.substr(m_lastWords.size() -
                                        std::min<std::size_t>(m_lastWords.size(), 500));
        }
        return code == CANNOT_REWIND ? End::CANNOT_REWIND : End::CRASHED;
    }

    Job job;        //!< Its job
    int errors{-1}; //!< Its standard error; negative once it has ended

  private:
    /// The life of the process. No destructor and no exit handler of the caller's runs in it.
    [[noreturn]] void Work(int pipe) const
    {
        try
        {
            IsolateWorker(pipe);
            job.work();
            *m_finished = true;
            _exit(0);
        }
        catch (const RareEventError& error)
        {
            GiveUp(BAD_INPUT, error.what());
        }
        catch (const std::exception& error)
        {
            GiveUp(1, Text("uncaught exception: ", error.what()));
        }
        catch (...)
        {
            GiveUp(1, "uncaught exception");
        }
    }

    /// Wait for the process.
    void Reap()
    {
        rusage usage{};
        while (wait4(m_process, &m_status, 0, &usage) < 0 && errno == EINTR)
        {
        }
        for (const timeval& time : {usage.ru_utime, usage.ru_stime})
        {
            m_cpuSeconds +=
                static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_usec) / 1e6;
        }
        close(errors);
        errors = -1;
    }

    double& m_cpuSeconds;    //!< The pool's
    Shared<bool> m_finished; //!< Whether the result is complete
    pid_t m_process{0};      //!< The process
    int m_status{0};         //!< How it ended
    std::string m_lastWords; //!< The end of its standard error
};

WorkerPool::WorkerPool(uint32_t jobs)
    : m_jobs(jobs)
{
    g_interrupted = 0;
    struct sigaction action = {};
    action.sa_handler = SIG_DFL; // Another action may reap the workers before the pool does.
    sigaction(SIGCHLD, &action, &g_callersChild);
    action.sa_handler = [](int) { g_interrupted = 1; };
    sigaction(SIGINT, &action, &g_callersInterrupt);
}

WorkerPool::~WorkerPool()
{
    sigaction(SIGINT, &g_callersInterrupt, nullptr);
    sigaction(SIGCHLD, &g_callersChild, nullptr);
}

WorkerPool::End
WorkerPool::RunJobs(uint64_t& next, uint64_t end, const std::function<Job(uint64_t)>& make)
{
    std::list<Worker> workers; // in the order of their numbers
    while (next < end)
    {
        if (g_interrupted || Clock::now() >= deadline)
        {
            return g_interrupted ? End::INTERRUPTED : End::TIME_LIMIT;
        }
        if (!workers.empty() && workers.front().errors < 0)
        {
            if (const auto failure = workers.front().Failure(m_cause))
            {
                return *failure;
            }
            ++next;
            if (!workers.front().job.take())
            {
                break;
            }
            workers.pop_front();
            continue;
        }
        auto running = std::count_if(workers.begin(), workers.end(), [](const Worker& worker) {
            return worker.errors >= 0;
        });
        for (; running < m_jobs && next + workers.size() < end &&
               workers.size() < 4 * std::size_t{m_jobs};
             ++running)
        {
            workers.emplace_back(make(next + workers.size()), m_cpuSeconds);
        }

        std::vector<pollfd> pipes;
        for (const Worker& worker : workers)
        {
            pipes.push_back({worker.errors, POLLIN, 0});
        }
        poll(pipes.data(), pipes.size(), 100);
        auto pipe = pipes.begin();
        for (Worker& worker : workers)
        {
            if ((pipe++)->revents != 0)
            {
                worker.Listen();
            }
        }
        if (onWait)
        {
            onWait();
        }
    }
    return End::DONE;
}

const std::string&
WorkerPool::Cause() const
{
    return m_cause;
}

double
WorkerPool::CpuSeconds() const
{
    return m_cpuSeconds;
}

} // namespace ns3::rare
