// SPDX-License-Identifier: GPL-2.0-only

#ifndef PLAN_ARCHIVE_H
#define PLAN_ARCHIVE_H

#include "ns3/study-measure.h"

#include <cstring>

namespace ns3::rare
{

/**
 * Turns a plan into bytes and back, for a worker that builds a network of its own. The bytes also
 * name the plan in a resume file. A struct takes part through a function Transfer(PlanArchive&)
 * that lists its fields, and that serves in both directions.
 */
class PlanArchive
{
  public:
    /// Make one that is written to.
    PlanArchive() = default;

    /**
     * Make one that is read from.
     * @param written the bytes of another
     * @param measures those of this process, which stand for the writer's
     */
    PlanArchive(std::string_view written, const MeasureList& measures)
        : bytes(written),
          m_own(&measures)
    {
    }

    /// @param fields are written, or read into
    template <typename... Fields>
    void operator()(Fields&... fields)
    {
        (Field(fields), ...);
    }

    std::string bytes; //!< All that was written

  private:
    /// @param value a number, an enumerator or a struct
    template <typename Value>
    void Field(Value& value)
    {
        if constexpr (std::is_class_v<Value>)
        {
            value.Transfer(*this);
        }
        else if (m_own)
        {
            NS_ASSERT(m_read + sizeof(value) <= bytes.size());
            std::memcpy(&value, &bytes[m_read], sizeof(value));
            m_read += sizeof(value);
        }
        else
        {
            bytes.append(reinterpret_cast<const char*>(&value), sizeof(value));
        }
    }

    /// @param items a vector or a string
    template <typename Items>
    void Sequence(Items& items)
    {
        std::size_t size = items.size();
        Field(size);
        items.resize(size);
        for (auto& item : items)
        {
            Field(item);
        }
    }

    /// @param items any
    template <typename Item>
    void Field(std::vector<Item>& items)
    {
        Sequence(items);
    }

    /// @param text any
    void Field(std::string& text)
    {
        Sequence(text);
    }

    /// @param measure is read as this process's measure of the same place; null if it has none
    void Field(const Measure*& measure);

    const MeasureList* m_own{nullptr}; //!< Null while writing
    std::size_t m_read{0};             //!< The bytes that were read
};

} // namespace ns3::rare

#endif // PLAN_ARCHIVE_H
