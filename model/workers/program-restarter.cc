// SPDX-License-Identifier: GPL-2.0-only

#include "program-restarter.h"

#include "descriptor-passing.h"
#include "program-invocation.h"

#include "ns3/classic-locale.h"
#include "ns3/private-files.h"

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>
#include <fcntl.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <utility>

namespace ns3::rare
{
namespace
{

constexpr const char* SOCKET_VARIABLE = "RARE_EVENT_RESTART"; //!< Names the waiting one's socket

RestartedJob* g_own = nullptr; //!< See RestartedJob::Own()

/// @return pointers to some texts and a null pointer, as execve() takes them
std::vector<char*>
PointersTo(const std::vector<std::string>& texts)
{
    std::vector<char*> pointers(texts.size() + 1);
    std::transform(texts.begin(), texts.end(), pointers.begin(), [](const std::string& text) {
        return const_cast<char*>(text.c_str());
    });
    return pointers;
}

} // namespace

/// What both sides of a job share, before its request.
struct RestartedJob::Header
{
    std::optional<SetUpDraws> draws; //!< Of the set-up
    std::size_t requestSize;         //!< In bytes
    std::size_t resultSize;          //!< In bytes
    WorkerRights rights;             //!< Of the job
    bool finished;                   //!< Whether the result is complete
};

ProgramRestarter::ProgramRestarter(double& cpuSeconds)
    : m_cpuSeconds(cpuSeconds)
{
    Start();
}

ProgramRestarter::~ProgramRestarter()
{
    Stop();
}

void
ProgramRestarter::Start()
{
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0)
    {
        Refuse("cannot open a socket: ", ErrorText(errno), "; raise ulimit -n");
    }
    m_socket = ends[0];
    m_process = ForkChild();
    if (m_process == 0)
    {
        Invocation start = Invocation::Own(false);
        // Functions are looked up once, here, and not in each fork.
        start.environment.insert(start.environment.end(),
                                 {Text(SOCKET_VARIABLE, "=", ends[1]), "LD_BIND_NOW=1"});
        fcntl(ends[1], F_SETFD, 0);
        CutOffFromCaller(open("/dev/null", O_WRONLY), ends[1]);
        start.RewindInputs();
        if (chdir(start.folder.c_str()) == 0)
        {
            execve("/proc/self/exe",
                   PointersTo(start.arguments).data(),
                   PointersTo(start.environment).data());
        }
        _exit(1);
    }
    close(ends[1]);
}

void
ProgramRestarter::Stop()
{
    if (m_process == 0)
    {
        return;
    }
    close(m_socket);
    kill(m_process, SIGKILL);
    int status = 0;
    m_cpuSeconds += WaitForChild(std::exchange(m_process, 0), status);
}

void
ProgramRestarter::ServeIfRestarted(bool attached)
{
    const char* variable = std::getenv(SOCKET_VARIABLE);
    if (!variable)
    {
        Invocation::Own(attached);
        return;
    }
    const int socket = std::atoi(variable);
    unsetenv(SOCKET_VARIABLE);
    for (;;)
    {
        const Parcel job = ReceiveParcel(socket);
        if (job.files.size() != 3)
        {
            _exit(0);
        }
        // As fork(), but the child is the caller's. The other arguments differ between processors.
        const auto child =
            static_cast<pid_t>(syscall(SYS_clone, CLONE_PARENT | SIGCHLD, 0, 0, 0, 0));
        if (child == 0)
        {
            prctl(PR_SET_PDEATHSIG, SIGKILL);
            setpgid(0, 0); // The peers that it starts are ended with it.
            close(socket);
            dup2(job.files[2], STDERR_FILENO);
            close(job.files[2]);
            g_own = new RestartedJob(job.files[0], job.files[1]);
            PrivateFiles::Detach();
            AnswerWorkersCalls(g_own->Head().rights);
            SetSettingUp(true);
            if (const auto& draws = g_own->Head().draws)
            {
                draws->Begin();
            }
            return;
        }
        std::for_each(job.files.begin(), job.files.end(), &close);
        send(socket, &child, sizeof(child), MSG_NOSIGNAL);
    }
}

RestartedJob::RestartedJob(ProgramRestarter& restarter,
                           const std::optional<SetUpDraws>& draws,
                           std::string_view request,
                           const JobSeries& series,
                           const SharedBytes& result,
                           int errors)
    : m_control(sizeof(Header) + request.size(),
                SharedBytes::NewFile(sizeof(Header) + request.size()))
{
    Head() = {draws, request.size(), series.size, series.rights, false};
    request.copy(reinterpret_cast<char*>(&Head() + 1), request.size());
    if (restarter.m_process == 0)
    {
        restarter.Start();
    }
    if (SendParcel(restarter.m_socket, {'j', {m_control.File(), result.File(), errors}}))
    {
        while (recv(restarter.m_socket, &m_process, sizeof(m_process), 0) < 0 && errno == EINTR)
        {
        }
    }
    // The waiting process may have been killed from outside. The next job starts another.
    if (m_process < 0)
    {
        restarter.Stop();
    }
}

RestartedJob::RestartedJob(int control, int result)
    : m_control(static_cast<std::size_t>(lseek(control, 0, SEEK_END)), control)
{
    m_result.emplace(Head().resultSize, result);
}

RestartedJob*
RestartedJob::Own()
{
    return g_own;
}

RestartedJob::Header&
RestartedJob::Head() const
{
    return *static_cast<Header*>(m_control.Data());
}

pid_t
RestartedJob::Process() const
{
    return m_process;
}

std::string_view
RestartedJob::Request() const
{
    return {reinterpret_cast<const char*>(&Head() + 1), Head().requestSize};
}

void*
RestartedJob::Result() const
{
    return m_result ? m_result->Data() : nullptr;
}

void
RestartedJob::Finish() const
{
    Head().finished = true;
}

bool
RestartedJob::IsFinished() const
{
    return Head().finished;
}

} // namespace ns3::rare
