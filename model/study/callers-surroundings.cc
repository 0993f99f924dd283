// SPDX-License-Identifier: GPL-2.0-only

#include "callers-surroundings.h"

#include "ns3/piped-input.h"
#include "ns3/process-memory.h"
#include "ns3/shared-mappings.h"
#include "ns3/worker-isolation.h"

#include <algorithm>
#include <iostream>
#include <stdio_ext.h>
#include <sys/stat.h>
#include <unistd.h>

namespace ns3::rare
{

CallersSurroundings::CallersSurroundings(bool mpi)
{
    static std::size_t known = 1; // The caller's thread, and those of MPI
    const std::size_t before = CountThreads(getpid());
    const std::vector<OpenDescriptor> files =
        CanTrapCalls() ? std::vector<OpenDescriptor>() : OpenDescriptor::All();
    unwatched = std::any_of(files.begin(), files.end(), [](const OpenDescriptor& file) {
        return (file.type == S_IFIFO || file.type == S_IFSOCK) && file.Reads();
    });
    // The C library gives a stream its buffer at the first read.
    readNothing = (__fbufsize(stdin) > 0 || std::cin.eof()) &&
                  OpenDescriptor(STDIN_FILENO).IsNamed("/dev/null");
    if (mpi)
    {
        const std::vector<SharedMapping> own = SharedMapping::All();
        link = ConnectRanks();
        if (link)
        {
            SharedMapping::OverlookAllBut(own);
        }
    }
    // A program that has begun MPI itself has its threads already.
    const auto libraries = ProgramNeeds();
    const bool usesMpi = std::any_of(libraries.begin(), libraries.end(), [](std::string_view name) {
        return name.rfind("libmpi", 0) == 0;
    });
    threads = usesMpi ? 0 : before - std::min(before, known);
    known += link ? std::max(CountThreads(getpid()), before) - before : 0;
    sharesMemory = NoteSharedMemory() > 0 && !usesMpi;
}

CallersSurroundings::~CallersSurroundings()
{
    PipedInput::GiveBack();
}

} // namespace ns3::rare
