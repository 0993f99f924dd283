// SPDX-License-Identifier: GPL-2.0-only

#include "quantity-text.h"

#include "ns3/number-text.h"
#include "ns3/quoted-text.h"
#include "ns3/rare-event-error.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>

namespace ns3::rare
{
namespace
{

using Q = Quantity;

constexpr const char* DIGITS = "0123456789";

/// A unit or a multiplier. Its power of ten is kept apart, since that can be applied exactly.
struct Scale
{
    std::string_view names; //!< Its spellings, each between two blanks
    Q::Unit unit;           //!< Its kind
    int power;              //!< Of ten
    double factor;          //!< Besides that
};

/// The units that take no multiplier.
constexpr std::array<Scale, 11> WHOLE_UNITS{
    {{" % percent ", Q::SHARE, -2, 1},
     {" fs ", Q::SECONDS, -15, 1},
     {" ps ", Q::SECONDS, -12, 1},
     {" ns nsec nanosecond nanoseconds ", Q::SECONDS, -9, 1},
     {" us \u00b5s \u03bcs usec microsecond microseconds ", Q::SECONDS, -6, 1},
     {" ms msec millisecond milliseconds ", Q::SECONDS, -3, 1},
     {" s sec secs second seconds ", Q::SECONDS, 0, 1},
     {" min mins minute minutes ", Q::SECONDS, 0, 60},
     {" h hr hrs hour hours ", Q::SECONDS, 0, 3600},
     {" d day days ", Q::SECONDS, 0, 86400},
     {" y year years ", Q::SECONDS, 0, 365 * 86400}}};

/// The units that may follow a multiplier. A bare "bit" is a rate, as it is for tc.
constexpr std::array<Scale, 5> BASE_UNITS{
    {{" p pkt pkts packet packets cell cells ", Q::PACKETS, 0, 1},
     {" B byte bytes Byte Bytes ", Q::BYTES, 0, 1},
     {" bps b/s b/sec bit bit/s bits/s bit/sec bits/sec Bit/s ", Q::RATE, 0, 1},
     {" Bps B/s B/sec byte/s bytes/s Byte/s Bytes/s bytes/sec ", Q::RATE, 0, 8},
     {" /s /sec Hz pps p/s pkt/s pkts/s packets/s cells/s ", Q::FREQUENCY, 0, 1}}};

/// The multipliers. Nobody means a thousandth of a bit, so "10mbps" has a million.
constexpr std::array<Scale, 7> MULTIPLIERS{{{" k K ", Q::NONE, 3, 1},
                                            {" M m ", Q::NONE, 6, 1},
                                            {" G g ", Q::NONE, 9, 1},
                                            {" T ", Q::NONE, 12, 1},
                                            {" Ki ki ", Q::NONE, 0, 1 << 10},
                                            {" Mi ", Q::NONE, 0, 1 << 20},
                                            {" Gi ", Q::NONE, 0, 1 << 30}}};

/// How a kind of unit is spoken of.
struct Wording
{
    const char* name;   //!< What a quantity of it is
    const char* advice; //!< How to write one
};

/// By Quantity::Unit.
constexpr std::array<Wording, 7> WORDINGS{
    {{"a count", "give a number with no unit, like 128, 2.5, 1e6 or 400k"},
     {"a percentage", "give a share, like 0.95, 1e-6 or 95%"},
     {"a number of packets", "give packets, like 100, 100p or 400k"},
     {"a size in bytes", "give bytes, like 4000, 2kB or 2KiB"},
     {"a time", "give a time, like 0.02, 20ms or 2min"},
     {"a data rate", "give a rate, like 1Mbps, 1Mbit/s, 125kB/s or 1M"},
     {"a frequency", "give a number per second, like 300, 300/s or 2k"}}};

/// @return the entry of a table that has a spelling; null if there is none
template <typename Table>
const Scale*
Find(const Table& table, const std::string& name)
{
    for (const Scale& scale : table)
    {
        if (name.find(' ') == std::string::npos &&
            scale.names.find(' ' + name + ' ') != std::string_view::npos)
        {
            return &scale;
        }
    }
    return nullptr;
}

/// The text of a quantity, taken apart.
struct Pieces
{
    /// @param written anything
    explicit Pieces(const std::string& written)
    {
        const std::string text = Trimmed(written);
        const auto past = [&](const char* letters, std::size_t from) {
            return std::min(text.find_first_not_of(letters, from), text.size());
        };
        const auto pastSign = [&](std::size_t at) {
            return text[at] == '+' || text[at] == '-' ? at + 1 : at;
        };
        std::size_t end = past(DIGITS, pastSign(0));
        end = text[end] == '.' ? past(DIGITS, end + 1) : end;
        mantissa = text.substr(0, end);
        if (text[end] == 'e' || text[end] == 'E')
        {
            if (const std::size_t first = pastSign(end + 1); past(DIGITS, first) > first)
            {
                constexpr long BEYOND_DOUBLES = 1000000;
                exponent = std::clamp(std::strtol(&text[end + 1], nullptr, 10),
                                      -BEYOND_DOUBLES,
                                      BEYOND_DOUBLES);
                end = past(DIGITS, first);
            }
        }
        number = text.substr(0, end);
        unit = Trimmed(text.substr(end));
        for (const std::size_t length : {2U, 1U})
        {
            if (multiplier = Find(MULTIPLIERS, unit.substr(0, length)); multiplier)
            {
                prefix = unit.substr(0, length);
                break;
            }
        }
        base = Trimmed(unit.substr(prefix.size()));
    }

    /// @param power of ten @return the number times that, rounded once; not finite if it is none
    double Shifted(int power) const
    {
        std::istringstream in(Text(mantissa, 'e', exponent + power));
        in.imbue(std::locale::classic());
        double value = 0;
        return in >> value ? value : NAN;
    }

    /// @return what to write instead, if the unit has several meanings; otherwise nothing
    std::string Ambiguity() const
    {
        if (!std::isfinite(Shifted(0)))
        {
            return "";
        }
        if (unit == "m")
        {
            return Text(number, "ms or ", number, "min for a time, or ", number, "M for millions");
        }
        const std::string stem = number + (prefix == "m" ? "M" : prefix);
        return base == "b"     ? Text(stem, "B for bytes, or ", stem, "bps for a rate")
               : base == "BPS" ? Text(stem, "bps for bits, or ", stem, "B/s for bytes")
                               : "";
    }

    std::string number;               //!< With its exponent
    std::string mantissa;             //!< Without it
    long exponent{0};                 //!< Of ten
    std::string unit;                 //!< All that follows the number
    std::string prefix;               //!< The multiplier that it begins with, if any
    std::string base;                 //!< The rest of it
    const Scale* multiplier{nullptr}; //!< That of the prefix
};

} // namespace

std::optional<Quantity>
Quantity::Read(const std::string& text)
{
    constexpr Scale ONE{"", NONE, 0, 1};
    const Pieces pieces(text);
    const Scale* unit = Find(WHOLE_UNITS, pieces.unit);
    const Scale* multiplier = !unit && pieces.multiplier ? pieces.multiplier : &ONE;
    if (!unit)
    {
        unit = pieces.base.empty() ? &ONE : Find(BASE_UNITS, pieces.base);
    }
    if (!unit || !pieces.Ambiguity().empty())
    {
        return std::nullopt;
    }
    const int power = unit->power + multiplier->power;
    const double factor = unit->factor * multiplier->factor;
    const double value = pieces.Shifted(power) * factor;
    if (!std::isfinite(value))
    {
        return std::nullopt;
    }
    const double product = pieces.Shifted(0) * (Pieces("1").Shifted(power) * factor);
    return Quantity{value, product, unit->unit, multiplier != &ONE, Printable(Trimmed(text))};
}

std::vector<Quantity>
Quantity::Parse(const std::string& flag, const std::string& list, std::optional<Unit> expected)
{
    std::vector<Quantity> quantities;
    for (const std::string& item : ItemsOf(list))
    {
        const Pieces pieces(item);
        if (const std::string instead = pieces.Ambiguity(); !instead.empty())
        {
            Refuse(flag, " has ", Quote(item), ", which is ambiguous; write ", instead);
        }
        const std::optional<Quantity> quantity = Read(item);
        if (!quantity)
        {
            Refuse(flag,
                   " has ",
                   Quote(item),
                   std::isfinite(pieces.Shifted(0)) ? ", which is no number with a known unit; "
                                                    : ", which is no number; ",
                   expected ? WORDINGS.at(*expected).advice
                            : "write numbers like 20, 1e-3, 20p, 64kB or 5ms");
        }
        if (!quantities.empty())
        {
            CheckNotGrouped(flag, Quote(list), item.substr(0, pieces.number.size()));
        }
        quantities.push_back(*quantity);
    }
    return quantities;
}

std::vector<double>
Quantity::Values(const std::string& flag, const std::string& list, Unit unit)
{
    std::vector<double> values;
    for (const Quantity& quantity : Parse(flag, list, unit))
    {
        if (!quantity.Fits(unit))
        {
            Refuse(flag,
                   " has ",
                   Quote(quantity.text),
                   ", which is ",
                   quantity.KindName(),
                   "; ",
                   WORDINGS.at(unit).advice);
        }
        values.push_back(quantity.value);
    }
    return values;
}

bool
Quantity::IsList(const std::string& list)
{
    const std::vector<std::string> items = ItemsOf(list);
    return !items.empty() && std::all_of(items.begin(), items.end(), [](const std::string& item) {
        return Read(item) || !Pieces(item).Ambiguity().empty();
    });
}

bool
Quantity::Fits(Unit kind) const
{
    // Whoever writes 5M for a time may mean minutes.
    return unit == kind || (unit == NONE && !(multiplied && (kind == SECONDS || kind == SHARE)));
}

const char*
Quantity::KindName() const
{
    return WORDINGS.at(unit).name;
}

} // namespace ns3::rare
