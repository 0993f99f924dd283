// SPDX-License-Identifier: GPL-2.0-only

#ifndef PROGRAM_INVOCATION_H
#define PROGRAM_INVOCATION_H

#include "ns3/open-descriptor.h"

#include <optional>
#include <string>

namespace ns3::rare
{

/// How the process was started. It is noted when the module loads, as main() may change it.
struct Invocation
{
    /// A descriptor that the process was given to read.
    struct Input
    {
        OpenDescriptor file;                //!< As it was then
        off_t offset;                       //!< If it is a regular file
        std::optional<std::string> content; //!< If it is a pipe whose writer had finished
    };

    /**
     * @param waits whether the first call gives the writers of pipes a moment to finish
     * @return that of this process
     */
    static const Invocation& Own(bool waits);

    /// After CutOffFromCaller(): put each input back to its beginning, where that is known.
    void RewindInputs() const;

    std::vector<std::string> arguments;   //!< From its name on
    std::vector<std::string> environment; //!< As NAME=VALUE
    std::string folder;                   //!< The working one
    std::vector<Input> inputs;            //!< Standard input, and any like it
};

} // namespace ns3::rare

#endif // PROGRAM_INVOCATION_H
