// SPDX-License-Identifier: GPL-2.0-only

#include "fuzz-file.h"

#include "ns3/counters-json.h"
#include "ns3/packed-bytes.h"
#include "ns3/resume-file.h"

using namespace ns3;

extern "C" int
LLVMFuzzerTestOneInput(const uint8_t* bytes, std::size_t size)
{
    // No changed line passes its checksum, so what lies behind that is given the bytes directly.
    const std::string text(reinterpret_cast<const char*>(bytes), size);
    std::vector<char> unpacked(1000);
    rare::Unpack(text, unpacked.data(), unpacked.size());
    if (const auto counters = std::make_unique<rare::Counters>();
        rare::ReadCounters(rare::ParseJson(text), *counters))
    {
        counters->Add(rare::Counters(*counters));
        counters->largest.TailIndex();
    }
    return ReadAsFile(bytes, size, [](const std::string& path) {
        RareEventReport study;
        study.seed = study.run = 1;
        rare::ResumeFile(path, study, {}).Find("forked");
    });
}
