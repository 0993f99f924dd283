// SPDX-License-Identifier: GPL-2.0-only

#ifndef SHARED_MEMORY_H
#define SHARED_MEMORY_H

#include "ns3/rare-event-error.h"

#include <cstring>
#include <set>
#include <string_view>
#include <sys/mman.h>
#include <type_traits>
#include <unistd.h>

namespace ns3::rare
{

/**
 * Bytes, all zeros at first, that forked processes share and that no checkpoint restores. Only the
 * pages that are touched take memory.
 */
class SharedBytes
{
  public:
    /**
     * @param size how many
     * @param file from NewFile(), to share them with a process that is not forked from this one;
     *        it is closed with them
     */
    explicit SharedBytes(std::size_t size, int file = -1)
        : m_size(size),
          m_file(file),
          m_data(Map(size, file))
    {
        if (m_data == MAP_FAILED)
        {
            Refuse("cannot reserve ", size >> 20, " MB of address space; raise ulimit -v");
        }
        Addresses().insert(m_data);
    }

    SharedBytes(const SharedBytes&) = delete;
    SharedBytes& operator=(const SharedBytes&) = delete;

    ~SharedBytes()
    {
        Addresses().erase(m_data);
        munmap(m_data, m_size);
        if (m_file >= 0)
        {
            close(m_file);
        }
    }

    /// Begins the name that the kernel gives a NewFile()
    static constexpr std::string_view PATH = "/memfd:shared bytes";

    /// @param address any @return whether some such bytes begin there
    static bool BeginAt(void* address)
    {
        return Addresses().count(address) != 0;
    }

    /// @param size in bytes @return the descriptor of a file of zeros that lies in memory
    static int NewFile(std::size_t size)
    {
        const int file = memfd_create("shared bytes", MFD_CLOEXEC);
        if (file < 0 || ftruncate(file, static_cast<off_t>(size)) != 0)
        {
            Refuse("cannot share ", size, " bytes of memory; raise ulimit -n and ulimit -f");
        }
        return file;
    }

    /// Have later ones made out of these, in a process that may map and unmap nothing.
    void Lend() const
    {
        g_spare = static_cast<char*>(m_data);
        g_spareSize = m_size;
    }

    /// @return the descriptor that they were made with
    int File() const
    {
        return m_file;
    }

    /// @return the first byte
    void* Data() const
    {
        return m_data;
    }

  private:
    /// @param size in bytes @param file see the constructor @return as mmap()
    static void* Map(std::size_t size, int file)
    {
        if (const std::size_t room = (size + 4095) / 4096 * 4096; file < 0 && room < g_spareSize)
        {
            g_spareSize -= room;
            return std::memset(g_spare + g_spareSize, 0, size);
        }
        const int flags = MAP_SHARED | MAP_NORESERVE | (file < 0 ? MAP_ANONYMOUS : 0);
        return mmap(nullptr, size, PROT_READ | PROT_WRITE, flags, file, 0);
    }

    /// @return where all such bytes begin
    static std::set<void*>& Addresses()
    {
        static auto& addresses = *new std::set<void*>;
        return addresses;
    }

    static inline char* g_spare = nullptr;     //!< See Lend()
    static inline std::size_t g_spareSize = 0; //!< What is left of it

    std::size_t m_size; //!< How many
    int m_file;         //!< See File()
    void* m_data;       //!< The mapping
};

/// A T in such bytes.
template <typename T>
class Shared
{
    static_assert(std::is_trivially_copyable_v<T>);

  public:
    /// @return the value
    T& operator*() const
    {
        return *operator->();
    }

    /// @return the value
    T* operator->() const
    {
        return static_cast<T*>(m_bytes.Data());
    }

  private:
    SharedBytes m_bytes{sizeof(T)}; //!< The mapping
};

} // namespace ns3::rare

#endif // SHARED_MEMORY_H
