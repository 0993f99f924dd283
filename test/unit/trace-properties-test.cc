// SPDX-License-Identifier: GPL-2.0-only

// What must hold for any trace, tried on seeded random ones.

#include "synthetic-captures.h"
#include "trace-test-support.h"

#include "ns3/frame-cutter.h"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <random>
#include <utility>

using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

class TraceProperties : public testing::Test
{
  protected:
    uint32_t Below(size_t limit)
    {
        return static_cast<uint32_t>(m_random() % limit);
    }

    std::string OneOf(std::initializer_list<const char*> choices)
    {
        return choices.begin()[Below(choices.size())];
    }

    double Exponential(double mean)
    {
        return -mean * std::log((Below(1 << 30) + 0.5) / (1 << 30));
    }

    /// Packets at whole, distinct microseconds.
    Records Traffic(size_t count)
    {
        Records records;
        for (int64_t time = 0; records.size() < count; time += 1000 * int64_t{1 + Below(3000)})
        {
            records.emplace_back(time, 60 + Below(1400));
        }
        return records;
    }

    std::string AsCapture(const Records& records)
    {
        const CaptureWriter writer{Below(2) == 0, Below(2) == 0};
        std::vector<Frame> frames;
        for (const auto& [time, size] : records)
        {
            frames.push_back({time, size, (Ethernet(1, 2) + Ipv4(1, 2)).substr(0, Below(43))});
        }
        return Below(2) == 0 ? writer.Pcap(1, frames)
                             : writer.Section() + writer.Interface(0) +
                                   writer.Block(0xBAD, "note") + writer.Section() +
                                   writer.Interface(1, Below(1000)) + writer.Packets(frames);
    }

    std::string AsTable(const Records& records)
    {
        const std::string separator = OneOf({",", ";", "\t", " ", "|", ", "});
        const std::string end = OneOf({"\n", "\r\n", "\r"});
        const std::string quote = OneOf({"", "\""});
        const bool gaps = Below(3) == 0;
        const uint32_t unit = Below(3);
        const bool bits = Below(3) == 0;
        std::vector<size_t> order{0, 1, 2, 3};
        std::shuffle(order.begin(), order.end(), m_random);
        const auto line = [&](const std::vector<std::string>& cells) {
            std::string text;
            for (const size_t column : order)
            {
                text += Text(text.empty() ? "" : separator, quote, cells[column], quote);
            }
            return text + end;
        };
        std::string text =
            OneOf({"", "\xef\xbb\xbf"}) + OneOf({"", "# from the lab\n", "Uplink\n\n"});
        text += line(
            {(gaps ? OneOf({"gap", "iat", "delta"}) : OneOf({"time", "Timestamp", "arrival"})) +
                 (unit == 0   ? "_s"
                  : unit == 1 ? OneOf({"_ms", "[ms]", "Millis"})
                              : OneOf({"_us", "_micro", "(usec)"})),
             OneOf({"size", "Length", "pktlen", "frame_len"}) + (bits ? "_bits" : ""),
             OneOf({"window_size", "queue_length", "rtt_ms", "service_time"}),
             "id"});
        int64_t previous = 0;
        for (const auto& [time, size] : records)
        {
            const double value =
                static_cast<double>(time - (gaps ? previous : 0)) / std::pow(1000, 3 - unit);
            text += line({Text(std::fixed, std::setprecision(7), value),
                          Text(size * (bits ? 8 : 1)),
                          "502",
                          "7"});
            previous = time;
        }
        return text;
    }

    std::string AsEvents(const Records& records)
    {
        const bool ns3 = Below(2) == 0;
        std::string text;
        for (const auto& [time, size] : records)
        {
            for (const char* event : {"+ ", "- ", "r "})
            {
                text += Text(event, std::fixed, static_cast<double>(time) / 1e9);
                text += ns3 ? Text(" ns3::PppHeader (Point-to-Point Protocol: IP (0x0021)) "
                                   "ns3::Ipv4Header (ttl 64 protocol 17 length: ",
                                   size - 2,
                                   " 10.1.1.1 > 10.1.1.2)\n")
                            : Text(" 0 1 cbr ", size, " ------- 1 0.0 1.0 0 0\n");
            }
        }
        return text;
    }

    std::string AsAnyFile(const Records& records)
    {
        const uint32_t kind = Below(5);
        return kind < 2 ? AsCapture(records) : kind < 4 ? AsTable(records) : AsEvents(records);
    }

    std::mt19937_64 m_random{1};
};

/// The values that a message offers for the filter.
std::vector<std::string>
FiltersIn(const std::string& message)
{
    std::vector<std::string> filters;
    for (size_t at = 0; (at = message.find("Filter=", at)) != std::string::npos;)
    {
        at += 7;
        const bool quoted = message[at] == '\'';
        at += quoted ? 1 : 0;
        filters.push_back(message.substr(at, message.find(quoted ? '\'' : ')', at) - at));
    }
    return filters;
}

} // namespace

TEST_F(TraceProperties, EveryFormatGivesTheSamePackets)
{
    for (int trial = 0; trial < 500; ++trial)
    {
        const Records records = Traffic(2 + Below(40));
        const std::string file = AsAnyFile(records);
        SCOPED_TRACE(file);
        const Reading reading = ReadAll(file);
        ASSERT_EQ(reading.records, records);
        ASSERT_TRUE(reading.account->GetFindings(1e7).empty());
    }
}

TEST_F(TraceProperties, ACaptureThatIsCutAnywhereGivesItsWholePackets)
{
    for (int trial = 0; trial < 300; ++trial)
    {
        const Records records = Traffic(30);
        const std::string file = AsCapture(records);
        const std::string stump = file.substr(0, file.size() - 1 - Below(200));
        const Reading reading = ReadAll(stump);
        ASSERT_LT(reading.records.size(), records.size());
        ASSERT_GE(reading.records.size(), records.size() - 13);
        ASSERT_TRUE(std::equal(reading.records.begin(), reading.records.end(), records.begin()));
        // Only a cut between two records cannot be seen.
        ASSERT_TRUE(reading.account->cutShort ||
                    ReadAll(stump.substr(0, stump.size() - 1)).records.size() <
                        reading.records.size());
    }
}

TEST_F(TraceProperties, SlightDisorderIsSortedAndCounted)
{
    for (int trial = 0; trial < 100; ++trial)
    {
        const Records records = Traffic(400);
        Records written = records;
        const int64_t reach = 2 + Below(15);
        for (auto block = written.begin(); written.end() - block > 3 * reach; block += 3 * reach)
        {
            std::shuffle(block, block + reach, m_random);
        }
        uint64_t moved = 0;
        for (auto record = written.begin(); record != written.end(); ++record)
        {
            moved += *record < *std::max_element(written.begin(), record + 1) ? 1 : 0;
        }
        const Reading reading = ReadAll(AsAnyFile(written));
        ASSERT_EQ(reading.records, records);
        ASSERT_EQ(reading.account->moved, moved);
    }
}

TEST_F(TraceProperties, GapsAndJumpsOfTheClockAreNeverSorted)
{
    for (int trial = 0; trial < 50; ++trial)
    {
        std::string gaps;
        const double mean = std::pow(10, -static_cast<double>(Below(7)));
        for (int row = 0; row < 200; ++row)
        {
            gaps += Text(Exponential(mean), " 100\n");
        }
        ASSERT_TRUE(Refuses(gaps, "Times=gaps"));
        Records jump = Traffic(300);
        std::rotate(jump.begin(), jump.begin() + 30 + Below(240), jump.end());
        ASSERT_TRUE(Refuses(AsCapture(jump), "time runs backwards"));
    }
}

TEST_F(TraceProperties, DamageIsReadOrRefusedInOneLine)
{
    int refused = 0;
    for (int trial = 0; trial < 2000; ++trial)
    {
        std::string file = AsAnyFile(Traffic(5));
        for (int i = 0; i <= trial % 4; ++i)
        {
            file[Below(file.size())] = static_cast<char>(Below(256));
        }
        try
        {
            const Reading reading = ReadAll(file);
            ASSERT_TRUE(std::is_sorted(reading.records.begin(),
                                       reading.records.end(),
                                       [](auto a, auto b) { return a.first < b.first; }));
            ASSERT_EQ(reading.account->Describe(1e7).find_first_of("\n\x1b"), std::string::npos);
        }
        catch (const ns3::RareEventError& error)
        {
            ++refused;
            ASSERT_EQ(std::string(error.what()).find_first_of("\n\x1b"), std::string::npos);
        }
    }
    EXPECT_GT(refused, 200);
    EXPECT_LT(refused, 1800);
}

TEST_F(TraceProperties, TheTwoFiltersThatAreOfferedPartTheDirections)
{
    for (int trial = 0; trial < 200; ++trial)
    {
        // Hosts of 10.1.0/24 talk to hosts of 10.2/16, through a router on each side.
        const std::array<uint32_t, 5> links{1, 9, 101, 113, 105};
        const uint32_t link = links[Below(links.size())];
        const uint32_t tagged = link == 1 ? Below(3) : 0;
        // A mirror port may rewrite the addresses of the link.
        const uint32_t bridged = link == 1 ? Below(2) : 1;
        const uint32_t near = Below(2) == 0 ? 1 : 20;
        const uint32_t far = Below(2) == 0 ? 1 : 20;
        std::vector<Frame> frames;
        std::array<uint32_t, 2> counts{};
        for (int64_t i = 0; i < 500; ++i)
        {
            const uint32_t back = Below(3) == 0 ? 1 : 0;
            const std::array<uint32_t, 2> hosts{0x10001 + Below(near), 0x20001 + 300 * Below(far)};
            std::string type = Bytes(0x0800, 2);
            for (uint32_t tags = Below(tagged + 1); tags > 0; --tags)
            {
                type.insert(0, Bytes(0x81000007, 4));
            }
            const std::string macs = Ethernet(1 + back * bridged, 2 - back * bridged).substr(0, 12);
            const std::string header =
                link == 1   ? macs + type
                : link == 9 ? Bytes(trial % 2 == 0 ? 0x21 : 0xFF030021, 2 + trial % 2 * 2)
                : link == 113
                    ? Bytes(back * uint64_t{4}, 2) + Bytes(1, 2) + std::string(10, 0) + type
                : link == 105 ? Bytes(0x0840, 2) + Bytes(0, 2) + macs + std::string(8, 0)
                              : "";
            frames.push_back({i * 1000, 100 + back, header + Ipv4(hosts[back], hosts[1 - back])});
            ++counts[back];
        }
        const std::string file = CaptureWriter().Pcap(link, frames);
        const TraceFinding finding = ReadAll(file).Find("two-directions");
        SCOPED_TRACE(finding.warning.message);
        ASSERT_TRUE(finding.misleads);
        std::set<uint32_t> sizes;
        for (const std::string& filter : FiltersIn(finding.warning.message))
        {
            const Reading one = ReadAll(file, With(&TraceSettings::filter, filter));
            const uint32_t size = one.records.front().second;
            sizes.insert(size);
            ASSERT_EQ(one.records.size(), counts[size % 2]);
            ASSERT_EQ(one.account->bytes, size * counts[size % 2]);
            ASSERT_TRUE(one.account->GetFindings(1e7).empty());
        }
        ASSERT_EQ(sizes.size(), 2U);
    }
}

TEST_F(TraceProperties, TwoDirectionsAreFoundAmongVeryManyHosts)
{
    for (const bool answered : {false, true})
    {
        TraceDirections directions;
        for (uint32_t i = 0; i < 100000; ++i)
        {
            TraceRow row;
            row.network = {Endpoints::IPV4, {10}, {11}};
            std::generate_n(row.network.source.begin() + 1, 3, [this] { return Below(256); });
            std::generate_n(row.network.destination.begin() + 1, 3, [this] { return Below(256); });
            directions.Add(row);
            std::swap(row.network.source, row.network.destination);
            directions.Add(answered ? row : TraceRow());
        }
        EXPECT_NEAR(directions.GetOpposedShare(), answered ? 0.5 : 0, 0.01);
    }
}

TEST_F(TraceProperties, TheStepOfAnyClockIsFound)
{
    for (const double step : {1.0, 1e3, 1e6, 4e6, 1e9 / 1024, 15600100.0})
    {
        for (const double packetsInStep : {0.01, 0.5, 20.0})
        {
            // Stamps are written to the microsecond, which hides a step that is no multiple of it.
            const double written = std::min(step, 1e3);
            TraceClock clock;
            double time = 0;
            int64_t previous = 0;
            for (int i = 0; i < 50000; ++i)
            {
                time += Exponential(step / packetsInStep);
                const auto stamp = static_cast<int64_t>(
                    std::round(std::floor(time / step) * step / written) * written);
                clock.Add(stamp - std::exchange(previous, stamp));
            }
            EXPECT_NEAR(static_cast<double>(clock.GetStep()), step, step / 100) << packetsInStep;
        }
    }
    // Batches at exact times, and a periodic stretch among random ones, are no coarse clock.
    TraceClock exact;
    for (int i = 0; i < 300000; ++i)
    {
        exact.Add(i < 5000 ? 20000000 : i % 3 != 0 ? 0 : static_cast<int64_t>(Exponential(1e6)));
    }
    EXPECT_EQ(exact.GetStep(), 1);
}

TEST_F(TraceProperties, CuttingKeepsThePayloadAndFitsTheRoom)
{
    for (int trial = 0; trial < 2000; ++trial)
    {
        TraceRecord frame;
        frame.size = 100 + Below(Below(2) == 0 ? 3000 : 200000);
        frame.ethernet = frame.tcp = Below(2) == 0;
        frame.linkBytes = frame.ethernet ? 14 : 0;
        frame.headerBytes = frame.ethernet ? 66 : 0;
        const uint32_t room = 200 + Below(70000);
        FrameCutter cutter(Below(2) == 0 ? 0 : 200 + Below(9000));
        uint32_t left = cutter.Start(frame, room);
        uint32_t payload = 0;
        for (; const auto size = cutter.Next(); --left)
        {
            ASSERT_LE(*size, room);
            ASSERT_GE(*size, 64U);
            payload += *size - frame.headerBytes;
        }
        ASSERT_EQ(left, 0U);
        ASSERT_EQ(payload, frame.size - frame.headerBytes);
    }
}
