// SPDX-License-Identifier: GPL-2.0-only

#ifndef SHARED_MEMORY_H
#define SHARED_MEMORY_H

#include "ns3/rare-event-error.h"

#include <sys/mman.h>
#include <type_traits>

namespace ns3::rare
{

/**
 * Bytes, all zeros at first, that forked processes share and that no checkpoint restores. Only the
 * pages that are touched take memory.
 */
class SharedBytes
{
  public:
    /// @param size how many
    explicit SharedBytes(std::size_t size)
        : m_size(size),
          m_data(mmap(nullptr,
                      size,
                      PROT_READ | PROT_WRITE,
                      MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE,
                      -1,
                      0))
    {
        if (m_data == MAP_FAILED)
        {
            Refuse("cannot reserve ", size >> 20, " MB of address space; raise ulimit -v");
        }
    }

    SharedBytes(const SharedBytes&) = delete;
    SharedBytes& operator=(const SharedBytes&) = delete;

    ~SharedBytes()
    {
        munmap(m_data, m_size);
    }

    /// @return the first byte
    void* Data() const
    {
        return m_data;
    }

  private:
    std::size_t m_size; //!< How many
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
