// SPDX-License-Identifier: GPL-2.0-only

#ifndef LTE_INTERNALS_H
#define LTE_INTERNALS_H

// All that the LTE adapter takes from ns-3's private members.

#include "ns3/lte-pdcp.h"
#include "ns3/lte-rlc.h"

#include <optional>
#include <vector>

namespace ns3::rare
{

/// A view of the SDUs that an RLC entity has yet to send. It does not keep the entity alive.
struct RlcBuffer
{
    /// @param rlc any @return its buffer, if it is in unacknowledged or acknowledged mode
    static std::optional<RlcBuffer> Of(const LteRlc& rlc);

    const uint32_t& bytes;                //!< Not yet sent
    const uint32_t& limit;                //!< On those; in acknowledged mode 0 stands for none
    std::vector<Ptr<const Packet>> first; //!< The SDUs that it held when the view was made
};

/// @param pdcp any @return where it sends its PDUs
LteRlcSapProvider* RlcBelow(const LtePdcp& pdcp);

} // namespace ns3::rare

#endif // LTE_INTERNALS_H
