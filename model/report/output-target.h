// SPDX-License-Identifier: GPL-2.0-only

#ifndef OUTPUT_TARGET_H
#define OUTPUT_TARGET_H

#include <filesystem>
#include <optional>
#include <string>
#include <sys/stat.h>

namespace ns3::rare
{

/// What the name of an output leads to, through any symbolic links.
struct OutputTarget
{
    /// @param name as the user gave it
    explicit OutputTarget(const std::string& name);

    /// @return whether it is added to and never replaced: an open descriptor, a device or a pipe
    bool IsStream() const;

    std::filesystem::path path;        //!< The end of the links, which need not exist
    std::optional<struct stat> status; //!< Of what is there, if anything is
    std::optional<int> descriptor;     //!< Ours that it names, as /dev/stdout does
    int error{0};                      //!< Why nothing can be there, as errno; or 0
};

} // namespace ns3::rare

#endif // OUTPUT_TARGET_H
