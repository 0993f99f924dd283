// SPDX-License-Identifier: GPL-2.0-only

// The levels that a MeasureStudy tallies and reports.

#include "measure-study.h"

#include "ns3/number-text.h"

namespace ns3::rare
{

namespace
{

/// @return the greatest of 1, 2 or 5 times a power of ten that is at most a positive number
double
RoundDown(double number)
{
    const double decade = std::pow(10, std::floor(std::log10(number)));
    return decade * (number >= 5 * decade ? 5 : number >= 2 * decade ? 2 : 1);
}

} // namespace

void
MeasureStudy::ListRows()
{
    if (!m_spec.HasLevels())
    {
        m_rows.push_back({std::nullopt, true, std::nullopt});
    }
    for (const double level : m_spec.levels)
    {
        Row& row = m_rows.emplace_back(Row{level, true, std::nullopt});
        if (m_capacity && m_spec.kind != MeasureSpec::LOSS &&
            (m_spec.kind == MeasureSpec::CYCLE ? level : level + 1) > *m_capacity)
        {
            row.obstacle = {"unreachable",
                            Text("The level ",
                                 Amount(level),
                                 " cannot be passed: there is room for only ",
                                 Amount(*m_capacity),
                                 m_spec.fluid ? " bytes" : " packets",
                                 ". Ask for a lower level, or measure the loss.")};
        }
    }
}

void
MeasureStudy::ListGrid()
{
    m_plan.grid.clear();
    for (const Row& row : m_rows)
    {
        if (!row.obstacle)
        {
            m_plan.grid.push_back(row.level.value_or(0.5));
        }
    }
    m_plan.goal = m_spec.curve == MeasureSpec::REWEIGHTED
                      ? IndexOf({1, true, std::nullopt})
                      : std::max<std::size_t>(m_plan.grid.size(), 1) - 1;
    if (m_spec.curve == MeasureSpec::INDIRECT)
    {
        m_plan.grid = {0, 1};
    }
}

void
MeasureStudy::RuleOutRows(const TuningResult& tuned)
{
    for (Row& row : m_rows)
    {
        if (!row.obstacle && IndexOf(row) >= tuned.reached)
        {
            row.obstacle = tuned.obstacle;
        }
    }
}

void
MeasureStudy::SpanGrid(double top, bool bounded)
{
    const bool whole = m_spec.unit != "s";
    const double finest = whole ? 1 : SecondsOf(1);
    const double fine = std::max(RoundDown(std::max(top, finest) / 100), finest);
    const double coarse = std::max(RoundDown(std::max(top, finest) / 8), finest);
    const auto level = [&](double step, double count) {
        return whole ? step * count : SecondsOf(std::llround(step * count / finest));
    };
    if (m_rows.empty())
    {
        // Rows beyond the top are shown as far as they turn out to be trusted.
        const double last = level(fine, bounded ? std::floor(top / fine) : std::ceil(top / fine));
        for (int i = m_spec.kind == MeasureSpec::CYCLE ? 1 : 0; i * coarse <= 4 * top + coarse; ++i)
        {
            const double next = level(coarse, i);
            if (next > last && !m_rows.empty() && m_rows.back().level < last)
            {
                m_rows.push_back({last, true, std::nullopt});
            }
            m_rows.push_back({next, next <= last, std::nullopt});
        }
    }
    std::vector<double>& grid = m_plan.grid;
    for (int i = 0; i * fine <= 4 * top + fine && !m_spec.quantiles.empty(); ++i)
    {
        grid.push_back(level(fine, i));
    }
    for (const Row& row : m_rows)
    {
        grid.push_back(row.level.value_or(0));
    }
    std::sort(grid.begin(), grid.end());
    grid.erase(std::unique(grid.begin(), grid.end()), grid.end());
}

std::size_t
MeasureStudy::IndexOf(const Row& row) const
{
    return static_cast<std::size_t>(
        std::lower_bound(m_plan.grid.begin(), m_plan.grid.end(), row.level.value_or(0)) -
        m_plan.grid.begin());
}

} // namespace ns3::rare
