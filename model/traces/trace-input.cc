// SPDX-License-Identifier: GPL-2.0-only

#include "trace-input.h"

#include "ns3/classic-locale.h"
#include "ns3/rare-event-error.h"

#include <cerrno>
#include <cstring>
#include <set>
#include <sys/stat.h>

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
    struct stat status = {};
    if (stat(path.c_str(), &status) != 0)
    {
        Refuse("cannot open it: ", ErrorText(errno));
    }
    if (S_ISDIR(status.st_mode))
    {
        Refuse("it is a directory; name a file");
    }
    if (!S_ISREG(status.st_mode))
    {
        m_pipe.emplace(status.st_dev, status.st_ino);
        if (OpenPipes().count(*m_pipe) > 0)
        {
            Refuse("it is a pipe that another application reads; save it to a file");
        }
    }
    m_stream = std::fopen(path.c_str(), "rb");
    if (!m_stream)
    {
        Refuse("cannot open it: ", ErrorText(errno));
    }
    if (m_pipe)
    {
        OpenPipes().insert(*m_pipe);
    }

    // A pipe cannot seek. C promises one byte of push-back; glibc, musl and the BSDs give more.
    m_magic.resize(4);
    m_magic.resize(std::fread(m_magic.data(), 1, m_magic.size(), m_stream));
    for (auto byte = m_magic.rbegin(); byte != m_magic.rend(); ++byte)
    {
        std::ungetc(static_cast<unsigned char>(*byte), m_stream);
    }
}

TraceInput::~TraceInput()
{
    if (m_stream)
    {
        std::fclose(m_stream);
    }
    if (m_pipe)
    {
        OpenPipes().erase(*m_pipe);
    }
}

} // namespace ns3::rare
