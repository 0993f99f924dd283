// SPDX-License-Identifier: GPL-2.0-only

#include "lasting-workers.h"

#include "worker-process.h"

#include "ns3/process-memory.h"
#include "ns3/rewound-jobs.h"

#include <chrono>
#include <csignal>
#include <ctime>
#include <linux/futex.h>
#include <poll.h>
#include <sys/syscall.h>

namespace ns3::rare
{

LastingWorker::LastingWorker(const Work& work, const WorkerRights& rights, double& cpuSeconds)
    : m_cpuSeconds(cpuSeconds),
      m_control(*static_cast<Control*>(m_memory.Data()))
{
    m_process = ForkWorker(rights, m_errors, [&] { Serve(work); });
}

LastingWorker::~LastingWorker()
{
    kill(m_process, SIGKILL);
    int status = 0;
    Account(WaitForChild(m_process, status));
    close(m_errors);
}

void
LastingWorker::Serve(const Work& work) const
{
    RewoundJobs jobs;
    jobs.await = [this] {
        for (const uint32_t over = m_control.over; m_control.begun == over;)
        {
            Unfiltered(SYS_futex, &m_control.begun, FUTEX_WAIT, over, 0);
        }
    };
    jobs.isWanted = [this] { return m_control.isWanted.load(); };
    jobs.work = [&] {
        work({m_control.request.data(), m_control.size}, m_result.Data());
        RequireInputWasThere();
    };
    jobs.report = [this] {
        timespec used{};
        Unfiltered(SYS_clock_gettime, CLOCK_PROCESS_CPUTIME_ID, &used);
        m_control.cpuSeconds =
            static_cast<double>(used.tv_sec) + static_cast<double>(used.tv_nsec) / 1e9;
        ++m_control.over;
        Unfiltered(SYS_write, STDERR_FILENO, "\n", 1);
    };
    jobs.Serve();
}

void
LastingWorker::Begin(std::string_view request)
{
    m_control.size = request.copy(m_control.request.data(), MOST_REQUEST);
    m_control.isWanted = true;
    ++m_control.begun;
    Unfiltered(SYS_futex, &m_control.begun, FUTEX_WAKE, 1);
}

bool
LastingWorker::Listen() const
{
    std::array<char, 4096> words{};
    return read(m_errors, words.data(), words.size()) != 0;
}

bool
LastingWorker::IsIdle() const
{
    return m_control.over == m_control.begun;
}

double
LastingWorker::Account(double seconds)
{
    const double more = std::max(seconds - m_accounted, 0.0);
    m_accounted += more;
    m_cpuSeconds += more;
    return more;
}

double
LastingWorker::Collect(const JobSeries& series, void* result)
{
    const std::string_view bytes = series.BytesOf(m_result.Data());
    bytes.copy(static_cast<char*>(result), bytes.size());
    std::memset(m_result.Data(), 0, bytes.size());
    return Account(m_control.cpuSeconds);
}

bool
LastingWorker::Abandon()
{
    using Clock = std::chrono::steady_clock;
    constexpr int PATIENCE = 100; // In ms. The program may have taken the signal for itself.
    m_control.isWanted = false;
    kill(m_process, SIGURG);
    const auto deadline = Clock::now() + std::chrono::milliseconds(PATIENCE);
    for (pollfd words{m_errors, POLLIN, 0}; !IsIdle();)
    {
        if (Clock::now() > deadline || (poll(&words, 1, PATIENCE) > 0 && !Listen()))
        {
            return false;
        }
    }
    Account(m_control.cpuSeconds);
    return madvise(m_result.Data(), MOST_RESULT, MADV_REMOVE) == 0;
}

LastingWorkers::LastingWorkers(LastingWorker::Work work, double& cpuSeconds)
    : m_work(std::move(work)),
      m_cpuSeconds(cpuSeconds)
{
}

std::unique_ptr<LastingWorker>
LastingWorkers::Begin(const JobSeries& series, uint64_t number)
{
    // Each maps much that it may never use, which ulimit -v counts.
    if (m_failed.count(series.kind) != 0 || series.size > LastingWorker::MOST_RESULT ||
        !TrappedCall::SUPPORTED || AddressSpaceLeft() != SIZE_MAX)
    {
        return nullptr;
    }
    const std::string request = series.request(number).second;
    if (request.size() > LastingWorker::MOST_REQUEST)
    {
        return nullptr;
    }
    if (m_idle.empty())
    {
        Return(std::make_unique<LastingWorker>(m_work, series.rights, m_cpuSeconds));
    }
    std::unique_ptr<LastingWorker> worker = std::move(m_idle.back());
    m_idle.pop_back();
    worker->Begin(request);
    return worker;
}

void
LastingWorkers::Return(std::unique_ptr<LastingWorker> worker)
{
    m_idle.push_back(std::move(worker));
}

void
LastingWorkers::Spare(const JobSeries& series)
{
    m_failed.insert(series.kind);
}

void
LastingWorkers::Dismiss()
{
    m_idle.clear();
}

} // namespace ns3::rare
