// SPDX-License-Identifier: GPL-2.0-only

#ifndef SHARED_MAPPINGS_H
#define SHARED_MAPPINGS_H

#include "process-memory.h"

#include <string>
#include <sys/types.h>

namespace ns3::rare
{

/// Memory of the program's whose changes would reach a file, or another process.
struct SharedMapping
{
    /// @return those of this process, without any SharedBytes and without those that are overlooked
    static std::vector<SharedMapping> All();

    /// @param before from All(); those that were made since then are a library's, such as MPI's
    static void OverlookAllBut(const std::vector<SharedMapping>& before);

    /// Replace it by private memory with the same content.
    void MakePrivate() const;

    MemoryRange range; //!< Where it is
    off_t offset;      //!< In its file
    ino_t inode;       //!< Of that
    std::string path;  //!< Of that, which may be gone
};

} // namespace ns3::rare

#endif // SHARED_MAPPINGS_H
