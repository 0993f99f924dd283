// SPDX-License-Identifier: GPL-2.0-only

#ifndef SHARED_MEMORY_H
#define SHARED_MEMORY_H

#include "ns3/rare-event-error.h"

#include <sys/mman.h>
#include <type_traits>

namespace ns3::rare
{

/**
 * A T, all zeros at first, that forked processes share and that no checkpoint restores. Only the
 * pages that are touched take memory.
 */
template <typename T>
class Shared
{
    static_assert(std::is_trivially_copyable_v<T>);

  public:
    Shared()
        : m_value(static_cast<T*>(mmap(nullptr,
                                       sizeof(T),
                                       PROT_READ | PROT_WRITE,
                                       MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE,
                                       -1,
                                       0)))
    {
        if (m_value == MAP_FAILED)
        {
            Refuse("cannot reserve ", sizeof(T) >> 20, " MB of address space; raise ulimit -v");
        }
    }

    Shared(const Shared&) = delete;
    Shared& operator=(const Shared&) = delete;

    ~Shared()
    {
        munmap(m_value, sizeof(T));
    }

    /// @return the value
    T& operator*() const
    {
        return *m_value;
    }

    /// @return the value
    T* operator->() const
    {
        return m_value;
    }

  private:
    T* m_value; //!< The mapping
};

} // namespace ns3::rare

#endif // SHARED_MEMORY_H
