// SPDX-License-Identifier: GPL-2.0-only

#ifndef QUANTITY_TEXT_H
#define QUANTITY_TEXT_H

#include "ns3/number-list.h"

#include <optional>
#include <string>
#include <vector>

namespace ns3::rare
{

/// A number as people write it, such as 20ms, 1 Mbit/s, 400k or 95%.
struct Quantity
{
    /// The kinds of unit.
    enum Unit
    {
        NONE,      //!< It had none, or only a multiplier such as k
        SHARE,     //!< Per cent
        PACKETS,   //!< Packets or cells
        BYTES,     //!< Bytes
        SECONDS,   //!< Seconds
        RATE,      //!< Bits in a second
        FREQUENCY, //!< Packets or other events in a second
    };

    /// @param text anything @return the one quantity that it is, if it is one
    static std::optional<Quantity> Read(const std::string& text);

    /**
     * @param flag its name, for messages
     * @param list such as "0.02,5ms" or "20p"; may be empty
     * @param expected the kind that a message gives examples of; several kinds if there is none
     * @return its items, of whatever kind
     */
    static std::vector<Quantity> Parse(const std::string& flag,
                                       const std::string& list,
                                       std::optional<Unit> expected = std::nullopt);

    /**
     * @param flag its name, for messages
     * @param list as for Parse()
     * @param unit what each item must fit
     * @return their values
     */
    static std::vector<double> Values(const std::string& flag, const std::string& list, Unit unit);

    /// @param list anything @return whether Parse() knows its items, if only as ambiguous ones
    static bool IsList(const std::string& list);

    /// @param kind of unit @return whether it has that kind, or can be taken to have it
    bool Fits(Unit kind) const;

    /// @return what it is, such as "a time"
    const char* KindName() const;

    double value;     //!< In its kind's unit; the very number that 0.95 is, if it was written 95%
    double product;   //!< The number times its unit, which may differ from that in the last bit
    Unit unit;        //!< Its kind
    bool multiplied;  //!< Whether it has a multiplier such as k
    std::string text; //!< As it was written, fit to be printed
};

} // namespace ns3::rare

#endif // QUANTITY_TEXT_H
