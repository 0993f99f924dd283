// SPDX-License-Identifier: GPL-2.0-only

#ifndef FUZZ_FILE_H
#define FUZZ_FILE_H

#include "ns3/output-file.h"
#include "ns3/rare-event-error.h"

#include <cstdint>
#include <functional>
#include <sys/mman.h>
#include <unistd.h>

/// Give a reader some bytes as a file. It may refuse them, and must do nothing worse.
inline int
ReadAsFile(const uint8_t* bytes,
           std::size_t size,
           const std::function<void(const std::string&)>& read)
{
    const int file = memfd_create("input", 0);
    ns3::rare::WriteAll(file, {reinterpret_cast<const char*>(bytes), size});
    try
    {
        read(ns3::rare::Text("/proc/self/fd/", file));
    }
    catch (const ns3::RareEventError&)
    {
    }
    close(file);
    return 0;
}

#endif // FUZZ_FILE_H
