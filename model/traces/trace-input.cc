// SPDX-License-Identifier: GPL-2.0-only

#include "trace-input.h"

#include "ns3/classic-locale.h"
#include "ns3/rare-event-error.h"

#include <cerrno>
#include <fcntl.h>
#include <set>
#include <sys/stat.h>
#include <unistd.h>

namespace ns3::rare
{
namespace
{

/// Two readers of one pipe would each get a part of it.
std::set<std::pair<uint64_t, uint64_t>>&
OpenPipes()
{
    // Never freed: an application may outlive the statics.
    static auto* pipes = new std::set<std::pair<uint64_t, uint64_t>>;
    return *pipes;
}

} // namespace

TraceInput::TraceInput(const std::string& path)
{
    const bool standard = path == "-";
    struct stat status = {};
    if ((standard ? fstat(STDIN_FILENO, &status) : stat(path.c_str(), &status)) != 0)
    {
        Refuse("cannot open it: ", ErrorText(errno));
    }
    if (S_ISDIR(status.st_mode))
    {
        Refuse("it is a directory; name a file");
    }
    if (standard && isatty(STDIN_FILENO) != 0)
    {
        Refuse("standard input is a terminal; pipe the trace in, or name a file");
    }
    if (standard || !S_ISREG(status.st_mode))
    {
        m_pipe.emplace(status.st_dev, status.st_ino);
        if (OpenPipes().count(*m_pipe) > 0)
        {
            Refuse("it is a pipe that another application reads; save it to a file");
        }
    }
    m_file = standard ? STDIN_FILENO : open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (m_file < 0)
    {
        Refuse("cannot open it: ", ErrorText(errno));
    }
    if (m_pipe)
    {
        OpenPipes().insert(*m_pipe);
    }
}

TraceInput::~TraceInput()
{
    if (m_file != STDIN_FILENO)
    {
        close(m_file);
    }
    if (m_pipe)
    {
        OpenPipes().erase(*m_pipe);
    }
}

size_t
TraceInput::Read(char* to, size_t room)
{
    ssize_t got = 0;
    while ((got = read(m_file, to, room)) < 0)
    {
        if (errno != EINTR)
        {
            Refuse("cannot read it: ", ErrorText(errno));
        }
    }
    return static_cast<size_t>(got);
}

} // namespace ns3::rare
