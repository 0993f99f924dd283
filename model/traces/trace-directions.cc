// SPDX-License-Identifier: GPL-2.0-only

#include "trace-directions.h"

#include "trace-settings.h"

#include "ns3/number-text.h"
#include "ns3/quoted-text.h"
#include "ns3/rare-event-error.h"

#include <algorithm>
#include <arpa/inet.h>
#include <cstring>
#include <map>

namespace ns3::rare
{
namespace
{

constexpr size_t MAX_PAIRS = 8192;  //!< Kept for each layer
constexpr double NEARLY_ALL = 0.99; //!< Of the packets must cross between the two sides
constexpr int WHOLE = 128;          //!< Bits in an Endpoints::Address

bool
IsIp(Endpoints::Kind kind)
{
    return kind == Endpoints::IPV4 || kind == Endpoints::IPV6;
}

Endpoints
Reversed(const Endpoints& pair)
{
    return {pair.kind, pair.destination, pair.source};
}

Endpoints::Address
Prefix(Endpoints::Address address, int bits)
{
    for (uint8_t& byte : address)
    {
        byte = static_cast<uint8_t>(byte & (0xFF00 >> std::clamp(bits, 0, 8)));
        bits -= 8;
    }
    return address;
}

/// The source of a pair, or the network of its first bits, as libpcap writes it.
std::string
SourceText(const Endpoints& pair, int bits)
{
    const Endpoints::Address address = Prefix(pair.source, bits);
    char text[INET6_ADDRSTRLEN] = "";
    if (IsIp(pair.kind))
    {
        inet_ntop(pair.kind == Endpoints::IPV4 ? AF_INET : AF_INET6,
                  address.data(),
                  text,
                  sizeof(text));
        return bits == WHOLE ? text : Text(text, "/", bits);
    }
    if (pair.kind == Endpoints::NAME)
    {
        return Quote(std::string(address.begin(), std::find(address.begin(), address.end(), 0)));
    }
    std::string mac;
    for (size_t i = 0; i < 6; ++i)
    {
        const char* digits = "0123456789abcdef";
        mac += {':', digits[address[i] >> 4], digits[address[i] & 15]};
    }
    return mac.substr(1);
}

} // namespace

size_t
TraceDirections::PairTraits::operator()(const Endpoints& pair) const
{
    std::array<uint64_t, 4> words{};
    std::memcpy(words.data(), pair.source.data(), pair.source.size());
    std::memcpy(words.data() + 2, pair.destination.data(), pair.destination.size());
    uint64_t hash = 0;
    for (const uint64_t word : words)
    {
        hash = ((hash ^ (hash >> 32)) + word) * 0x9E3779B97F4A7C15;
    }
    return hash;
}

bool
TraceDirections::PairTraits::operator()(const Endpoints& a, const Endpoints& b) const
{
    return a.kind == b.kind && a.source == b.source && a.destination == b.destination;
}

void
TraceDirections::Layer::Add(const Endpoints& pair)
{
    // A loopback device has one queue for both directions.
    if (pair.kind == Endpoints::NONE || pair.source == pair.destination)
    {
        return;
    }
    ++pairs[pair];
    if (pairs.size() <= MAX_PAIRS)
    {
        return;
    }
    for (uint64_t least = 1; pairs.size() > MAX_PAIRS / 2; least *= 2)
    {
        for (auto entry = pairs.begin(); entry != pairs.end();)
        {
            entry = entry->second <= least ? pairs.erase(entry) : std::next(entry);
        }
    }
}

std::pair<double, Endpoints>
TraceDirections::Layer::FindOpposed() const
{
    struct Host
    {
        uint64_t sent{0};
        uint64_t received{0};
        std::pair<uint64_t, Endpoints::Address> busiest; ///< Packets to one peer, and that peer
    };

    std::map<std::pair<Endpoints::Kind, Endpoints::Address>, Host> hosts;
    uint64_t all = 0;
    for (const auto& [pair, packets] : pairs)
    {
        Host& sender = hosts[{pair.kind, pair.source}];
        sender.sent += packets;
        sender.busiest = std::max(sender.busiest, {packets, pair.destination});
        hosts[{pair.kind, pair.destination}].received += packets;
        all += packets;
    }
    uint64_t opposed = 0;
    uint64_t most = 0;
    Endpoints busiest;
    for (const auto& [address, host] : hosts)
    {
        const uint64_t own = std::min(host.sent, host.received);
        opposed += own;
        if (own > most)
        {
            most = own;
            busiest = {address.first, address.second, host.busiest.second};
        }
    }
    // A packet and its answer count at both their ends.
    const double count = std::max(static_cast<double>(opposed) / 2, static_cast<double>(most));
    return {all > 0 ? count / static_cast<double>(all) : 0, busiest};
}

std::pair<double, double>
TraceDirections::Layer::Cross(const Endpoints& pair, int bits) const
{
    const Endpoints::Address side = Prefix(pair.source, bits);
    double all = 0;
    double leaving = 0;
    double entering = 0;
    for (const auto& [other, packets] : pairs)
    {
        const bool from = other.kind == pair.kind && Prefix(other.source, bits) == side;
        const bool to = other.kind == pair.kind && Prefix(other.destination, bits) == side;
        all += static_cast<double>(packets);
        (from ? leaving : entering) += from != to ? static_cast<double>(packets) : 0;
    }
    return {leaving / all, entering / all};
}

int
TraceDirections::Layer::FindSide(const Endpoints& pair) const
{
    for (int bits = WHOLE; bits > 0 && (bits == WHOLE || IsIp(pair.kind)); --bits)
    {
        bits = bits < WHOLE && pair.kind == Endpoints::IPV4 ? std::min(bits, 31) : bits;
        if (const auto [leaving, entering] = Cross(pair, bits); leaving + entering >= NEARLY_ALL)
        {
            return bits;
        }
    }
    return 0;
}

void
TraceDirections::Add(const TraceRow& row)
{
    m_link.Add(row.link);
    m_network.Add(row.network);
    const auto missing = [](const Shims& shims) {
        return std::count(shims.begin(), shims.end(), nullptr);
    };
    m_shims = missing(row.shims) < missing(m_shims) ? row.shims : m_shims;
}

double
TraceDirections::GetOpposedShare() const
{
    return std::max(m_link.FindOpposed().first, m_network.FindOpposed().first);
}

std::string
TraceDirections::Describe() const
{
    const auto [linkShare, linkPair] = m_link.FindOpposed();
    const auto [networkShare, networkPair] = m_network.FindOpposed();
    // People know IP addresses best, but a filter on them misses what lies behind a shim.
    const bool byLink = linkShare > 0 && 2 * linkShare > networkShare;
    if (networkShare > 0 && !(byLink && m_shims[0]))
    {
        const Endpoints other = Reversed(networkPair);
        const int own = m_network.FindSide(networkPair);
        const int others = m_network.FindSide(other);
        if (own > 0 || others > 0)
        {
            return Describe(m_network, own >= others ? networkPair : other, std::max(own, others));
        }
    }
    return byLink ? Describe(m_link, linkPair, WHOLE) : Describe(m_network, networkPair, WHOLE);
}

std::string
TraceDirections::Describe(const Layer& layer, const Endpoints& pair, int bits) const
{
    const auto [leaving, entering] = layer.Cross(pair, bits);
    const std::string side = pair.kind == Endpoints::COOKED ? "" : SourceText(pair, bits);
    const bool onePeer = layer.Cross(Reversed(pair), WHOLE).first >= NEARLY_ALL * entering;
    const std::string peer = SourceText(Reversed(pair), WHOLE);
    const auto direction = [&](double share, const std::string& words, const std::string& plain) {
        std::string filter = plain;
        for (auto shim = m_shims.rbegin(); IsIp(pair.kind) && shim != m_shims.rend(); ++shim)
        {
            filter = *shim ? Text(plain, " or (", *shim, " and (", filter, "))") : filter;
        }
        return Text(Percent(share),
                    " of the packets go ",
                    words,
                    pair.kind == Endpoints::NAME ? "" : " (" + Setting("Filter", filter) + ")");
    };
    if (pair.kind == Endpoints::COOKED)
    {
        const bool outward = pair.source[0] == 1;
        return Text(direction(outward ? leaving : entering, "out", "outbound"),
                    ", and ",
                    direction(outward ? entering : leaving, "in", "inbound"));
    }
    const std::string type = bits == WHOLE ? "host " : "net ";
    const std::string from = IsIp(pair.kind)                ? "src " + type
                             : pair.kind == Endpoints::WLAN ? "wlan addr2 "
                                                            : "ether src ";
    const std::string to = IsIp(pair.kind)                ? "dst " + type
                           : pair.kind == Endpoints::WLAN ? "wlan addr1 "
                                                          : "not ether src ";
    return Text(direction(leaving, "from " + side, from + side),
                ", and ",
                onePeer && bits == WHOLE ? direction(entering, "from " + peer, from + peer)
                                         : direction(entering, "to " + side, to + side),
                pair.kind == Endpoints::NAME ? "; no filter takes names, so export one direction"
                : leaving + entering < NEARLY_ALL
                    ? "; the rest is between others, which the filter may have to name too"
                    : "");
}

} // namespace ns3::rare
