// SPDX-License-Identifier: GPL-2.0-only

#include "miss-runs.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>

namespace ns3::rare
{
namespace
{

/// A flow that is silent for so many of the longest gaps has most likely ended, and its last run
/// would hide those of the others for ever.
constexpr double SILENT_GAPS = 20;

} // namespace

MissRuns::MissRuns(uint32_t length, double level, std::function<void(double)> count)
    : m_length(length),
      m_level(level),
      m_count(std::move(count))
{
}

void
MissRuns::Send(const TrackedFlow& flow)
{
    Record& record = m_records[&flow];
    const int64_t now = Simulator::Now().GetTimeStep();
    m_longestGap = std::max(m_longestGap, record.End() > 0 ? now - record.latest : 0);
    record.latest = now;
    record.fates.emplace_back();
    Review(record);
}

void
MissRuns::Pass(const Flight& flight)
{
    Record& record = m_records[flight.flow];
    if (flight.number >= record.oldest && flight.number < record.End() &&
        !record.At(flight.number).value)
    {
        record.fates[flight.number - record.first].hop = flight.hop;
        Review(record);
    }
}

void
MissRuns::Decide(const TrackedFlow& flow, uint64_t number, double value, int fullHop)
{
    Record& record = m_records[&flow];
    if (number < record.oldest || number >= record.End() || record.At(number).value)
    {
        return;
    }
    record.fates[number - record.first] = {value, fullHop};
    CountWindows(record, number);
    if (value > m_level)
    {
        uint64_t last = number;
        while (record.At(last + 1).value > m_level)
        {
            ++last;
        }
        record.runEnds.erase(number - 1);
        record.runEnds.insert(last);
    }
    while (record.At(record.oldest).value)
    {
        ++record.oldest;
    }
    for (; record.first + m_length < record.oldest; ++record.first)
    {
        record.fates.pop_front();
    }
    Review(record);
}

void
MissRuns::DecideOldest(const TrackedFlow& flow, double value)
{
    Decide(flow, m_records[&flow].oldest, value);
}

void
MissRuns::CountWindows(const Record& record, uint64_t number) const
{
    uint64_t low = number;
    while (low > record.first && number - low + 1 < m_length && record.At(low - 1).value)
    {
        --low;
    }
    for (uint64_t last = number; last < number + m_length && record.At(last).value; ++last)
    {
        if (last + 1 >= low + m_length)
        {
            double least = INFINITY;
            for (uint64_t i = last + 1 - m_length; i <= last; ++i)
            {
                least = std::min(least, record.At(i).value.value_or(0));
            }
            m_count(least);
        }
    }
}

uint32_t
MissRuns::MissesAround(const Record& record, uint64_t miss) const
{
    if (miss < record.first)
    {
        return 0;
    }
    // A packet that has got into the buffer which refused this one will most likely arrive.
    const int full = record.At(miss).hop;
    const auto mayMiss = [&](uint64_t number) {
        const Fate fate = record.At(number);
        return fate.value ? *fate.value > m_level : full < 0 || fate.hop < full;
    };
    uint64_t low = miss;
    while (low > record.first && miss - low + 1 < m_length && mayMiss(low - 1))
    {
        --low;
    }
    uint32_t most = 0;
    uint32_t misses = 0;
    bool open = false;
    for (uint64_t last = low; last < miss + m_length && mayMiss(last); ++last)
    {
        const bool decided = record.At(last).value.has_value();
        open = open || !decided;
        misses += decided ? 1 : 0;
        misses -= last >= low + m_length && record.At(last - m_length).value ? 1 : 0;
        most = last + 1 >= low + m_length ? std::max(most, misses) : 0;
    }
    return open ? most : 0;
}

void
MissRuns::Review(Record& record)
{
    record.nearest = 0;
    for (auto end = record.runEnds.begin(); end != record.runEnds.end();)
    {
        const uint32_t misses = MissesAround(record, *end);
        record.nearest = std::max(record.nearest, misses);
        end = misses > 0 ? std::next(end) : record.runEnds.erase(end);
    }
    if (record.nearest > 0)
    {
        m_missing.insert(&record);
    }
}

uint32_t
MissRuns::LongestAhead(const std::vector<const Flight*>& doomed) const
{
    uint64_t longest = 0;
    for (auto next = doomed.begin(); next != doomed.end();)
    {
        const TrackedFlow* flow = (*next)->flow;
        const Record& record = m_records.at(flow);
        uint64_t low = (*next)->number;
        while (low > record.first && record.At(low - 1).value > m_level)
        {
            --low;
        }
        uint64_t end = (*next)->number;
        for (bool listed = true; listed || record.At(end).value > m_level;)
        {
            next += listed ? 1 : 0;
            ++end;
            listed = next != doomed.end() && (*next)->flow == flow && (*next)->number == end;
        }
        longest = std::max(longest, end - low);
    }
    return static_cast<uint32_t>(std::min<uint64_t>(longest, m_length));
}

uint32_t
MissRuns::Nearest(const std::vector<const Flight*>& doomed) const
{
    uint32_t most = LongestAhead(doomed);
    for (auto next = m_missing.begin(); next != m_missing.end();)
    {
        const Record& record = **next;
        const auto silence = static_cast<double>(Simulator::Now().GetTimeStep() - record.latest);
        const bool ended = record.oldest == record.End() && m_longestGap > 0 &&
                           silence > SILENT_GAPS * static_cast<double>(m_longestGap);
        most = ended ? most : std::max(most, record.nearest);
        next = ended || record.nearest == 0 ? m_missing.erase(next) : std::next(next);
    }
    return most;
}

} // namespace ns3::rare
