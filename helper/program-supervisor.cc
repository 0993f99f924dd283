// SPDX-License-Identifier: GPL-2.0-only

#include "program-supervisor.h"

#include "launcher-link.h"

#include "ns3/classic-locale.h"
#include "ns3/descriptor-passing.h"
#include "ns3/rare-event-error.h"

#include <csignal>
#include <cstring>
#include <poll.h>
#include <random>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>
#include <utility>

namespace ns3::rare
{
namespace
{

volatile std::sig_atomic_t g_signal = 0; //!< One that is yet to be passed on

} // namespace

ProgramSupervisor::ProgramSupervisor()
    : m_name(Text("rare-event-", getpid(), "-", std::random_device()())),
      m_socket(socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0))
{
    const sockaddr_un address = LauncherLink::AddressOf(m_name);
    if (bind(m_socket, reinterpret_cast<const sockaddr*>(&address), sizeof(address)) != 0 ||
        listen(m_socket, SOMAXCONN) != 0)
    {
        Refuse("cannot open a local socket: ", ErrorText(errno), "; raise ulimit -n");
    }
}

ProgramSupervisor::~ProgramSupervisor()
{
    close(m_socket);
}

void
ProgramSupervisor::Accept()
{
    const int link = accept4(m_socket, nullptr, nullptr, SOCK_CLOEXEC);
    ucred peer{};
    socklen_t size = sizeof(peer);
    // Any user can see the socket's name.
    if (getsockopt(link, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 && peer.uid == geteuid())
    {
        const Parcel parcel = ReceiveParcel(link);
        Parcel answer{parcel.kind};
        m_program = m_outcome.began ? m_program : peer.pid;
        m_outcome.runs += parcel.kind == LauncherLink::RUNS ? 1 : 0;
        m_outcome.done |= parcel.kind == LauncherLink::DONE;
        m_outcome.failed |= parcel.kind == LauncherLink::FAILED;
        for (const int listener : parcel.files)
        {
            m_guards.emplace_back(listener);
        }
        if (parcel.kind == LauncherLink::BEGIN && std::exchange(m_outcome.began, true))
        {
            answer.kind = LauncherLink::FAILED;
        }
        else if (parcel.kind == LauncherLink::BEGIN)
        {
            for (FileGuard& guard : m_guards)
            {
                guard.Lift(peer.pid);
            }
            answer.files = {STDOUT_FILENO};
            m_study = dup(link);
        }
        SendParcel(link, answer);
    }
    close(link);
}

ProgramSupervisor::Outcome
ProgramSupervisor::Watch(pid_t child, std::chrono::steady_clock::time_point deadline)
{
    // A guard keeps each file of the program open, and that may have a pcap file for each device.
    rlimit files{};
    getrlimit(RLIMIT_NOFILE, &files);
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
    std::signal(SIGCHLD, [](int) {}); // Ends poll() at once.
    for (const int number : {SIGINT, SIGTERM, SIGHUP})
    {
        if (std::signal(number, [](int caught) { g_signal = caught; }) == SIG_IGN)
        {
            std::signal(number, SIG_IGN);
        }
    }
    // A script may end before its program does, as at Ctrl-C.
    for (bool ended = false;
         !(ended = ended || waitpid(child, &m_outcome.status, WNOHANG) != 0) || m_study >= 0;)
    {
        std::vector<pollfd> waiting{{m_socket, POLLIN, 0}, {m_study, POLLIN, 0}};
        for (const FileGuard& guard : m_guards)
        {
            waiting.push_back({guard.Listener(), POLLIN, 0});
        }
        poll(waiting.data(), waiting.size(), 100);
        if (const int number = g_signal; number != 0)
        {
            g_signal = 0;
            kill(m_study >= 0 ? m_program : child, number);
        }
        if (waiting[1].revents != 0)
        {
            close(std::exchange(m_study, -1));
        }
        auto guard = m_guards.begin();
        for (std::size_t i = 2; i < waiting.size(); ++i)
        {
            if ((waiting[i].revents & POLLIN) != 0)
            {
                guard->Answer();
            }
            guard = waiting[i].revents == POLLHUP ? m_guards.erase(guard) : std::next(guard);
        }
        if (waiting[0].revents != 0)
        {
            Accept();
        }
        if (!m_outcome.began && std::chrono::steady_clock::now() > deadline)
        {
            m_outcome.late = true;
            kill(m_guards.empty() ? child : m_program, SIGKILL);
            kill(child, SIGKILL);
        }
    }
    return m_outcome;
}

} // namespace ns3::rare
