// SPDX-License-Identifier: GPL-2.0-only

// Merges the reports of separate runs of one study, or shows one report again in other forms.

#include "example-flags.h"

using namespace ns3;

namespace
{

/// The program.
void
Run(int argc, char* argv[])
{
    rare::Flags flags("rare-event-merge",
                      "rare-event-merge [FLAGS] REPORT.json... merges runs that differ in RngRun. "
                      "A single report is shown as it is.");
    flags.AddOutputs();
    const std::vector<std::string> files = flags.Parse(argc, argv, rare::Flags::FILES);
    flags.Files().Check(files);
    flags.Print(files.size() == 1 ? RareEventReport::ReadJson(files[0])
                                  : RareEventReport::Merge(files));
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
