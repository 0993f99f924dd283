// SPDX-License-Identifier: GPL-2.0-only

#ifndef PACKED_BYTES_H
#define PACKED_BYTES_H

#include <string>
#include <string_view>

namespace ns3::rare
{

/**
 * @param bytes a job's result, which is mostly zeros
 * @return it without its long runs of zeros
 */
std::string Pack(std::string_view bytes);

/**
 * @param packed from Pack(), on a machine with the same byte order
 * @param bytes all zeros; receives the result
 * @param size theirs
 * @return whether it fits
 */
bool Unpack(std::string_view packed, void* bytes, std::size_t size);

} // namespace ns3::rare

#endif // PACKED_BYTES_H
