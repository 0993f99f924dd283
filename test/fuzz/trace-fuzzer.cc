// SPDX-License-Identifier: GPL-2.0-only

#include "fuzz-file.h"

#include "ns3/frame-cutter.h"
#include "ns3/trace-reader.h"

extern "C" int
LLVMFuzzerTestOneInput(const uint8_t* bytes, std::size_t size)
{
    using namespace ns3::rare;
    // The length picks the settings, so that any trace is a seed as it is.
    TraceSettings settings;
    settings.filter = size % 7 == 1 ? "src host 10.0.0.1 or len > 100" : "";
    settings.interface = size % 7 == 2 ? "1" : "";
    settings.times = size % 7 == 3 ? "gaps" : "";
    settings.packetSize = size % 11 == 1 ? 1500 : 0;
    settings.frameRate = size % 11 == 2 ? 25 : 0;
    return ReadAsFile(bytes, size, [&settings](const std::string& path) {
        TraceReader reader(path, settings);
        FrameCutter cutter;

        for (int64_t last = 0; const auto record = reader.Next(); last = record->time)
        {
            if (record->time < last || record->size == 0 || cutter.Start(*record, 65537) == 0 ||
                cutter.Next() > 65537U)
            {
                std::abort();
            }
            // A few compressed bytes can hold any number of records.
            if (reader.GetAccount()->packets > 100000)
            {
                break;
            }
        }
        reader.GetAccount()->Describe(1e7);
        reader.GetAccount()->GetFindings(1e7);
    });
}
