// SPDX-License-Identifier: GPL-2.0-only

#include "trace-order.h"

#include <algorithm>

namespace ns3::rare
{
namespace
{

constexpr uint64_t SLIGHT_STEP = 10000000; //!< Nanoseconds by which any record may step back
constexpr size_t FEW_RECORDS = 16;         //!< H.264 and H.265 hold back at most so many frames
constexpr size_t MAX_RECORDS = 65536;      //!< Held at once
constexpr uint64_t FEWEST_SHUFFLED = 100;  //!< Fewer video frames could pass for shuffled

} // namespace

uint64_t
TraceOrder::GetStepBack(const TraceRecord& record) const
{
    return m_records.empty() || record.time >= m_records.back().time
               ? 0
               : static_cast<uint64_t>(m_records.back().time) - static_cast<uint64_t>(record.time);
}

bool
TraceOrder::Add(const TraceRecord& record)
{
    ++m_added;
    const uint64_t step = GetStepBack(record);
    if (step == 0)
    {
        m_records.push_back(record);
        return true;
    }
    const auto place =
        std::upper_bound(m_records.begin(),
                         m_records.end(),
                         record.time,
                         [](int64_t time, const TraceRecord& other) { return time < other.time; });
    const auto passed = static_cast<size_t>(m_records.end() - place);
    if (record.time < m_taken || (step > SLIGHT_STEP && passed > FEW_RECORDS))
    {
        return false;
    }
    m_passed += passed;
    m_records.insert(place, record);
    return true;
}

bool
TraceOrder::IsSettled() const
{
    return m_records.size() > MAX_RECORDS ||
           (m_records.size() > FEW_RECORDS && GetStepBack(m_records.front()) > SLIGHT_STEP);
}

TraceRecord
TraceOrder::Take()
{
    const TraceRecord record = m_records.front();
    m_records.pop_front();
    m_taken = record.time;
    return record;
}

bool
TraceOrder::IsShuffled() const
{
    // In a random order n^2 / 4 pairs are the wrong way round. With few values, ties lower that.
    const auto count = static_cast<double>(m_added);
    return m_added >= FEWEST_SHUFFLED && static_cast<double>(m_passed) > count * count / 16;
}

} // namespace ns3::rare
