// SPDX-License-Identifier: GPL-2.0-only

#include "packed-bytes.h"

#include <array>
#include <cstdint>
#include <cstring>

namespace ns3::rare
{

namespace
{

using Piece = std::array<uint32_t, 2>; //!< The offset and the length of the bytes that follow it

} // namespace

std::string
Pack(std::string_view bytes)
{
    const std::string gap(2 * sizeof(Piece), '\0');
    std::string packed;
    for (std::size_t begin = bytes.find_first_not_of('\0'); begin != std::string_view::npos;)
    {
        const std::string_view part = bytes.substr(begin, bytes.find(gap, begin) - begin);
        const Piece piece{static_cast<uint32_t>(begin), static_cast<uint32_t>(part.size())};
        packed.append(reinterpret_cast<const char*>(&piece), sizeof(piece)).append(part);
        begin = bytes.find_first_not_of('\0', begin + part.size());
    }
    return packed;
}

bool
Unpack(std::string_view packed, void* bytes, std::size_t size)
{
    while (packed.size() >= sizeof(Piece))
    {
        Piece piece{};
        std::memcpy(&piece, packed.data(), sizeof(piece));
        packed.remove_prefix(sizeof(piece));
        const auto [offset, length] = piece;
        if (length > packed.size() || std::size_t{offset} + length > size)
        {
            return false;
        }
        std::memcpy(static_cast<char*>(bytes) + offset, packed.data(), length);
        packed.remove_prefix(length);
    }
    return packed.empty();
}

} // namespace ns3::rare
