// SPDX-License-Identifier: GPL-2.0-only

#include "fuzz-file.h"

#include "ns3/trace-reader.h"

extern "C" int
LLVMFuzzerTestOneInput(const uint8_t* bytes, std::size_t size)
{
    return ReadAsFile(bytes, size, [](const std::string& path) {
        ns3::rare::TraceReader reader(path);
        for (int64_t last = 0; const auto record = reader.Next(); last = record->time)
        {
            if (record->time < last || record->size == 0)
            {
                std::abort();
            }
        }
    });
}
