// SPDX-License-Identifier: GPL-2.0-only

#ifndef OWN_ENGINE_H
#define OWN_ENGINE_H

#include <cstdint>
#include <random>

namespace ns3::rare
{

/// A standard engine of the module's own, which a search for those of the program passes over.
struct OwnEngine
{
    static constexpr uint64_t MARK = 0x6f776e2d656e6769; //!< Any number that is unlikely in memory

    uint64_t mark{MARK};    //!< Lies just before the engine's state
    std::mt19937_64 engine; //!< The engine
};

} // namespace ns3::rare

#endif // OWN_ENGINE_H
