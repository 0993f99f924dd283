// SPDX-License-Identifier: GPL-2.0-only

#include "study-rows.h"

#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"
#include "ns3/sums-estimate.h"

namespace ns3::rare
{
namespace
{

constexpr double ROWS = 8;           //!< At least so many are shown of a whole distribution
constexpr double FINE_LEVELS = 100;  //!< At least so many below the top locate a quantile
constexpr double BEYOND_TOP = 4;     //!< Levels are counted up to this multiple of the top
constexpr double LEAST_REACHING = 6; //!< Effective excursions, for a level to count as reached

/// A real number that is no time has levels of six decimals, so that an open grid reaches 1e7.
constexpr double STEPS_IN_ONE = 1e6;

/// @return the least distance between two levels that a study chooses for a measure
double
FinestStep(const Measure& measure)
{
    return measure.unit == Measure::SECONDS ? SecondsOf(1)
           : measure.HasWholeValues()       ? 1
                                            : 1 / STEPS_IN_ONE;
}

/// Sort levels, and keep each once.
std::vector<double>
Ascending(std::vector<double> levels)
{
    std::sort(levels.begin(), levels.end());
    levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
    return levels;
}

} // namespace

StudyRows::StudyRows(const Measure& measure, double minProbability, std::optional<double> capacity)
    : m_measure(measure),
      m_minProbability(minProbability),
      m_capacity(capacity)
{
}

bool
StudyRows::IsWhole() const
{
    return m_measure.levels.empty() && (m_measure.Traits().isTail || m_measure.Traits().perCycle);
}

double
StudyRows::Aim() const
{
    // A pilot finds the tail of the states, which is not quite the measure's: so it aims deeper.
    return (!m_measure.quantiles.empty() ? m_measure.quantiles[0]
            : IsWhole()                  ? m_minProbability
                                         : 0) /
           3;
}

double
StudyRows::Rounded(double level) const
{
    return m_measure.unit == Measure::SECONDS ? SecondsOf(std::llround(level / SecondsOf(1)))
           : m_measure.HasWholeValues()       ? std::round(level)
                                              : std::round(level * STEPS_IN_ONE) / STEPS_IN_ONE;
}

std::vector<double>
StudyRows::OpenGrid() const
{
    std::vector<double> grid = m_measure.levels;
    if (Aim() == 0)
    {
        return m_measure.Grid(grid.empty() ? std::vector{Measure::ONLY_LEVEL} : grid);
    }
    // All numbers of two digits, over twelve decades. The rows of any distribution are among them.
    const double least = std::max(FinestStep(m_measure), 1e-9);
    for (int decade = 0; decade < 12; ++decade)
    {
        for (int digits = decade == 0 ? 0 : 10; digits < 100; ++digits)
        {
            grid.push_back(
                Rounded(std::min(least * digits * std::pow(10, decade), SecondsOf(INT64_MAX / 2))));
        }
    }
    grid = Ascending(grid);
    // Every busy cycle reaches the level 0, which is therefore not counted.
    return {grid.begin() + (m_measure.Traits().perCycle ? 1 : 0), grid.end()};
}

std::vector<double>
StudyRows::GivenGrid() const
{
    std::vector<double> levels;
    for (const Row& row : IsWhole() ? std::vector<Row>() : Rows())
    {
        if (!Impossibility(row.level))
        {
            levels.push_back(row.level);
        }
    }
    return m_measure.Grid(levels);
}

double
StudyRows::StepFor(const Top& reach, double steps) const
{
    const double finest = FinestStep(m_measure);
    const double most = std::max(reach.level, finest) / steps;
    const double decade = std::pow(10, std::floor(std::log10(most)));
    return std::max(decade * (most >= 5 * decade ? 5 : most >= 2 * decade ? 2 : 1), finest);
}

std::vector<StudyRows::Row>
StudyRows::RowsFor(const Top& reach) const
{
    std::vector<Row> rows;
    if (!IsWhole())
    {
        for (const double level : m_measure.levels)
        {
            rows.push_back({level, true});
        }
        return rows.empty() ? std::vector<Row>{{Measure::ONLY_LEVEL, true}} : rows;
    }
    const double fine = StepFor(reach, FINE_LEVELS);
    const double coarse = StepFor(reach, ROWS);
    const double last = Rounded(fine * (reach.bounded ? std::floor(reach.level / fine + 1e-9)
                                                      : std::ceil(reach.level / fine - 1e-9)));
    // Rows beyond the top are shown as far as they turn out to be trusted.
    for (int i = m_measure.Traits().perCycle ? 1 : 0;
         i * coarse <= BEYOND_TOP * reach.level + coarse;
         ++i)
    {
        const double next = Rounded(coarse * i);
        if (next > last && !rows.empty() && rows.back().level < last)
        {
            rows.push_back({last, true});
        }
        rows.push_back({next, next <= last || rows.empty()});
    }
    return rows;
}

std::vector<StudyRows::Row>
StudyRows::Rows() const
{
    return RowsFor(top);
}

std::vector<double>
StudyRows::GridFor(const Top& reach) const
{
    std::vector<double> grid;
    const double fine = StepFor(reach, FINE_LEVELS);
    for (int i = 0; !m_measure.quantiles.empty() && i * fine <= BEYOND_TOP * reach.level + fine;
         ++i)
    {
        grid.push_back(Rounded(fine * i));
    }
    for (const Row& row : RowsFor(reach))
    {
        grid.push_back(row.level);
    }
    return Ascending(grid);
}

std::optional<Diagnostic>
StudyRows::Impossibility(double level) const
{
    const MeasureTraits traits = m_measure.Traits();
    if (!m_capacity ||
        !(traits.isTail ? level + 1 > *m_capacity : traits.perCycle && level > *m_capacity))
    {
        return std::nullopt;
    }
    return {{Diagnostic::UNREACHABLE,
             Text("The level ",
                  Amount(level),
                  " cannot be passed: there is room for only ",
                  Amount(*m_capacity),
                  m_measure.unit == Measure::BYTES ? " bytes" : " packets",
                  ". Ask for a lower level, or measure the loss.")}};
}

StudyRows::Top
StudyRows::TopOf(const RoundPool& counts, bool isFinal) const
{
    Top found{0, true};
    double highest = 0;
    // Lost packets exceed every deadline, so such a tail ends in a floor.
    const double floor = m_measure.Traits().endToEnd && !counts.Grid().empty()
                             ? counts.SumsAt(counts.Grid().back()).numerator
                             : 0;
    for (const double level : counts.Grid())
    {
        const RareEventSums sums = counts.SumsAt(level);
        if (!(sums.numerator > 0))
        {
            break;
        }
        highest = level;
        // Where set-ups are few, one contribution may hold very many hits.
        if (isFinal || EffectiveParts(sums) >= LEAST_REACHING ||
            sums.numerator > 0.01 * sums.denominator)
        {
            found = {level, sums.numerator > std::max(Aim() * sums.denominator, floor)};
        }
        if (!found.bounded || sums.numerator <= floor)
        {
            break;
        }
    }
    found.level = found.level > 0 ? found.level : highest;
    return found;
}

void
StudyRows::Raise(const Top& further)
{
    top = further.level >= top.level ? further : top;
}

} // namespace ns3::rare
