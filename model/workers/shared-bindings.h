// SPDX-License-Identifier: GPL-2.0-only

#ifndef SHARED_BINDINGS_H
#define SHARED_BINDINGS_H

#include "ns3/shared-memory.h"

#include <array>
#include <cstdint>

namespace ns3::rare
{

/**
 * The loader looks a function up at its first call, and every worker would do so anew: a fifth of a
 * short study. A worker therefore hands what was looked up to its caller, for the later ones.
 */
class SharedBindings
{
  public:
    /// To be made in the caller, before it forks.
    SharedBindings();

    /// To be called in the worker, when its job is done.
    void Offer() const;

    /// To be called in the caller, once the worker has ended.
    void Adopt() const;

  private:
    /// The entries of the loader's tables that a worker has changed.
    struct Changes
    {
        /// One of them.
        struct Entry
        {
            std::size_t index; //!< Among the entries of all tables
            void* function;    //!< Its address
        };

        std::size_t count;                  //!< How many
        std::array<Entry, 1 << 14> entries; //!< Those
    };

    uint64_t m_libraries;      //!< How many the caller had loaded and unloaded when it forked
    Shared<Changes> m_changes; //!< Of this worker
};

} // namespace ns3::rare

#endif // SHARED_BINDINGS_H
