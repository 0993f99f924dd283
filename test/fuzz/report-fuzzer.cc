// SPDX-License-Identifier: GPL-2.0-only

#include "fuzz-file.h"

#include "ns3/plot-script.h"

using namespace ns3;

extern "C" int
LLVMFuzzerTestOneInput(const uint8_t* bytes, std::size_t size)
{
    return ReadAsFile(bytes, size, [](const std::string& path) {
        const RareEventReport report = RareEventReport::ReadJson(path);
        rare::Text(report, rare::PlotScript(report, "svg"));
        report.WriteHtml("/dev/null");
        rare::Text(RareEventReport::Merge({path}));
    });
}
