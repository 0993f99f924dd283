// SPDX-License-Identifier: GPL-2.0-only

#ifndef PRIVATE_FILES_H
#define PRIVATE_FILES_H

#include "open-descriptor.h"
#include "trapped-call.h"

#include <optional>
#include <string>

namespace ns3::rare
{

/**
 * The files as one worker sees them: the user's, with the worker's own changes laid over them.
 *
 * Most output is never read again, so at first it is discarded, and the file is only noted as
 * spoiled. A worker that reads a spoiled file exits with CANNOT_REWIND. The study then has its
 * workers keep their output, each in nameless copies of the files. A file that is opened both for
 * reading and for writing is always copied.
 *
 * The notes lie in the worker's ordinary memory, so a checkpoint restores them.
 */
class PrivateFiles
{
  public:
    /// @param keeps whether files that are only written are copied too, from now on
    static void KeepOutput(bool keeps);

    /// Copy no more files. The caller answers all writes itself, and tells Spoil() of them.
    static void BeginRewinding();

    /// @param path a file of the study's own, such as its resume file, that no worker needs
    static void Ignore(const std::string& path);

    /// In a fork: give each open regular file an offset of its own, and a copy if it is written.
    static void Detach();

    /// Discard what is written from now on to the copies that are open for writing only.
    static void DiscardOutput();

    /// @return whether the worker has any file open for writing, or has changed one
    static bool HasChanges();

    /// @param ran whether a command has run whose changes to files the simulation may look for
    static void SetCommandRan(bool ran);

    /// What a simulation does that passes files to or from a command, and the remedy
    static constexpr const char* EXCHANGES_FILES =
        "starts a command, and may exchange files with it, which no trial can do. Have it give the "
        "command its input as arguments and read its output through popen(), with the program's "
        "own output files turned off.";

    /// @param identity of a file that has missed a write
    static void Spoil(uint64_t identity);

    /// @param identity of a file that is about to be read; the worker exits if it is spoiled
    static void RequireUnspoiled(uint64_t identity);

    /// @return the system calls that Answer() takes
    static std::vector<uint32_t> Calls();

    /// @param call any @return whether it opens a file
    static bool Opens(const TrappedCall& call);

    /// @param call any @return its result, if it opens, looks for, renames or removes a file
    static std::optional<long> Answer(const TrappedCall& call);
};

} // namespace ns3::rare

#endif // PRIVATE_FILES_H
