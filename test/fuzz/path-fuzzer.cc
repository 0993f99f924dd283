// SPDX-License-Identifier: GPL-2.0-only

#include "fuzz-file.h"

#include "ns3/saved-path.h"

using namespace ns3;

extern "C" int
LLVMFuzzerTestOneInput(const uint8_t* bytes, std::size_t size)
{
    return ReadAsFile(bytes, size, [](const std::string& file) {
        const rare::SavedPath path = rare::SavedPath::Read(file);
        rare::Text(path.Announcement(), path.ToText());
    });
}
