// SPDX-License-Identifier: GPL-2.0-only

#include "worker-process.h"

#include "ns3/classic-locale.h"
#include "ns3/private-files.h"

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>
#include <fcntl.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>
#include <utility>

namespace ns3::rare
{

namespace
{

/// @return whether a signal is one that people and schedulers send, and that no fault raises
bool
ComesFromOutside(int signal)
{
    constexpr std::array
        SIGNALS{SIGKILL, SIGTERM, SIGHUP, SIGINT, SIGQUIT, SIGUSR1, SIGUSR2, SIGXCPU};
    return std::count(SIGNALS.begin(), SIGNALS.end(), signal) > 0;
}

/// @return the ends of a pipe
std::array<int, 2>
NewPipe()
{
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0)
    {
        Refuse("cannot open a pipe: ", ErrorText(errno), "; lower Jobs or raise ulimit -n");
    }
    return ends;
}

} // namespace

JobSeries::End
JobEnd::EndOfSeries() const
{
    return kind == NEEDS_FORK    ? JobSeries::CANNOT_REWIND
           : kind == WANTS_INPUT ? JobSeries::WANTS_INPUT
           : kind == CUT_OFF     ? JobSeries::CUT_OFF
                                 : JobSeries::CRASHED;
}

WorkerProcess::WorkerProcess(const JobSeries& series,
                             uint64_t number,
                             const SharedBytes& result,
                             double& cpuSeconds)
    : m_series(series),
      m_number(number),
      m_result(result),
      m_cpuSeconds(cpuSeconds),
      m_lasting(series.lasting ? series.lasting->Begin(series, number) : nullptr)
{
    if (!m_lasting)
    {
        StartOwn();
    }
}

void
WorkerProcess::StartOwn()
{
    if (m_series.restarter)
    {
        const std::array<int, 2> ends = NewPipe();
        const auto [draws, request] = m_series.request(m_number);
        m_errors = ends[0];
        m_restarted.emplace(*m_series.restarter, draws, request, m_series, m_result, ends[1]);
        close(ends[1]);
        if (m_process = m_restarted->Process(); m_process < 0)
        {
            close(std::exchange(m_errors, -1));
            m_end = {JobEnd::KILLED, 0, "no new start of the program"};
        }
        return;
    }
    if (m_number == 0)
    {
        m_bindings.emplace();
    }
    bool& finished = *m_finished.emplace();
    m_process = ForkWorker(m_series.rights, m_errors, [&] {
        m_series.work(m_number, m_result.Data());
        RequireInputWasThere();
        if (m_bindings)
        {
            m_bindings->Offer();
        }
        finished = true;
        if (m_series.epilogue)
        {
            m_series.epilogue(m_number, m_result.Data());
        }
    });
}

WorkerProcess::~WorkerProcess()
{
    if (m_lasting)
    {
        if (m_lasting->Abandon())
        {
            m_series.lasting->Return(std::move(m_lasting));
        }
    }
    else if (!m_end)
    {
        kill(m_process, SIGKILL);
        Reap();
    }
}

pid_t
ForkWorker(const WorkerRights& rights, int& errors, const std::function<void()>& job)
{
    const std::array<int, 2> ends = NewPipe();
    errors = ends[0];
    const pid_t process = ForkChild();
    if (process == 0)
    {
        DoJob([&] {
            PrivateFiles::KeepOutput(rights.keepsOutput);
            CutOffFromCaller(ends[1]);
            AnswerWorkersCalls(rights);
            job();
        });
    }
    close(ends[1]);
    return process;
}

void
DoJob(const std::function<void()>& job)
{
    try
    {
        job();
        // Through a pointer, which the loader need not look up in each worker.
        static void (*const volatile leave)(int) = &_exit;
        leave(0);
        std::abort();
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

void
WorkerProcess::Wait(const std::vector<WorkerProcess*>& processes, int milliseconds)
{
    std::vector<pollfd> pipes;
    pipes.reserve(processes.size());
    for (const WorkerProcess* process : processes)
    {
        const auto& lasting = process->m_lasting;
        pipes.push_back({lasting ? lasting->Descriptor() : process->m_errors, POLLIN, 0});
        milliseconds = process->m_end ? 0 : milliseconds;
    }
    poll(pipes.data(), pipes.size(), milliseconds);
    for (std::size_t i = 0; i < pipes.size(); ++i)
    {
        if (pipes[i].revents != 0)
        {
            processes[i]->m_lasting ? processes[i]->ListenToLasting() : processes[i]->Listen();
        }
        else if (processes[i]->HasExited())
        {
            processes[i]->Reap();
        }
    }
}

const std::optional<JobEnd>&
WorkerProcess::End() const
{
    return m_end;
}

bool
WorkerProcess::HasExited() const
{
    siginfo_t state{};
    pollfd words{m_errors, POLLIN, 0};
    return !m_end && !m_lasting &&
           waitid(P_PID, static_cast<id_t>(m_process), &state, WEXITED | WNOHANG | WNOWAIT) == 0 &&
           state.si_pid != 0 && poll(&words, 1, 0) == 0;
}

void
WorkerProcess::ListenToLasting()
{
    const bool lives = m_lasting->Listen();
    if (m_lasting->IsIdle())
    {
        m_end = {JobEnd::FINISHED, m_lasting->Collect(m_series, m_result.Data()), ""};
        if (lives)
        {
            m_series.lasting->Return(std::move(m_lasting));
        }
        m_lasting.reset();
    }
    else if (!lives)
    {
        m_lasting.reset();
        m_series.lasting->Spare(m_series);
        StartOwn();
    }
}

void
WorkerProcess::Listen()
{
    std::array<char, 4096> buffer{};
    const ssize_t length = read(m_errors, buffer.data(), buffer.size());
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

void
WorkerProcess::Reap()
{
    int status = 0;
    JobEnd& end = m_end.emplace();
    if (siginfo_t state{}; m_restarted)
    {
        // Until the process is waited for, no other group can get its number.
        while (waitid(P_PID, static_cast<id_t>(m_process), &state, WEXITED | WNOWAIT) < 0 &&
               errno == EINTR)
        {
        }
        kill(-m_process, SIGKILL);
    }
    end.cpuSeconds = WaitForChild(m_process, status);
    close(std::exchange(m_errors, -1));
    m_cpuSeconds += end.cpuSeconds;
    if (m_restarted ? m_restarted->IsFinished() : m_finished && **m_finished)
    {
        if (m_bindings)
        {
            m_bindings->Adopt();
        }
        return;
    }
    const int code = WIFEXITED(status) ? WEXITSTATUS(status) : -1;
    if (code == BAD_INPUT || code == WANTS_INPUT || code == CUT_OFF)
    {
        end.kind = code == BAD_INPUT ? JobEnd::REFUSED
                   : code == CUT_OFF ? JobEnd::CUT_OFF
                                     : JobEnd::WANTS_INPUT;
        end.cause = m_lastWords.substr(m_lastWords.rfind('\n') + 1);
        return;
    }
    end.kind = NeedsFork(status)                                ? JobEnd::NEEDS_FORK
               : code < 0 && ComesFromOutside(WTERMSIG(status)) ? JobEnd::KILLED
                                                                : JobEnd::CRASHED;
    end.cause = code < 0 ? Text("signal ", WTERMSIG(status), " (", strsignal(WTERMSIG(status)), ")")
                         : Text("exit status ", code);
    if (!m_lastWords.empty())
    {
        end.cause +=
            ", after writing: " +
            m_lastWords.substr(m_lastWords.size() - std::min<std::size_t>(m_lastWords.size(), 500));
    }
}

} // namespace ns3::rare
