// SPDX-License-Identifier: GPL-2.0-only

#ifndef OPEN_DESCRIPTOR_H
#define OPEN_DESCRIPTOR_H

#include <array>
#include <cstdint>
#include <fcntl.h>
#include <string_view>
#include <sys/types.h>
#include <vector>

namespace ns3::rare
{

/// What a descriptor of this process is open on. Only All() allocates, and no filter is in the way.
struct OpenDescriptor
{
    using Name = std::array<char, 64>; //!< The beginning of a file's name, with a zero byte

    /// @param file a descriptor, which need not be open
    explicit OpenDescriptor(int file);

    /// @return those that are open
    static std::vector<OpenDescriptor> All();

    /// @param file a descriptor @return the name in /proc by which its file can be opened
    static Name PathOf(int file);

    /**
     * @param device that holds a file
     * @param inode of the file
     * @return a hash that tells it from others, and is not 0
     */
    static uint64_t IdentityOf(dev_t device, ino_t inode);

    /// @return whether it was opened for reading
    bool Reads() const
    {
        return (flags & O_ACCMODE) != O_WRONLY;
    }

    /// @return whether it was opened for writing
    bool Writes() const
    {
        return (flags & O_ACCMODE) != O_RDONLY;
    }

    /// @return whether what is read from it is gone: a pipe, a socket, a terminal or their like
    bool IsStream() const;

    /// @return the name that the kernel gives its file
    Name FileName() const;

    /// @param prefix any @return whether the name of its file begins with that
    bool IsNamed(std::string_view prefix) const;

    /**
     * Give it another file, or an offset of its own in the same one.
     * @param file a descriptor of that file
     * @param access such as O_RDONLY
     * @param offset from which it goes on
     */
    void Reopen(int file, int access, off_t offset) const;

    /// @return its offset
    off_t Offset() const;

    /// Have it write to nowhere, and read nothing.
    void Discard() const;

    int number;           //!< The descriptor
    int flags;            //!< As F_GETFL gives them; negative if it is not open
    mode_t type{0};       //!< Such as S_IFREG
    uint64_t identity{0}; //!< See IdentityOf()
    ino_t inode{0};       //!< Of its file
    dev_t device{0};      //!< If its file is a device

  private:
    /// @param opened a descriptor that takes its place, and is closed
    void Become(long opened) const;
};

} // namespace ns3::rare

#endif // OPEN_DESCRIPTOR_H
