// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_ROWS_H
#define STUDY_ROWS_H

#include "round-pool.h"

namespace ns3::rare
{

/// The levels of a measure that a study counts and reports.
class StudyRows
{
  public:
    /// A line of the report.
    struct Row
    {
        double level;  //!< Measure::ONLY_LEVEL, if the measure has no levels
        bool required; //!< Whether the study waits for its precision
    };

    /// How far a whole distribution reaches.
    struct Top
    {
        double level{0};     //!< The highest level to wait for
        bool bounded{false}; //!< Whether no higher one was reached
    };

    /**
     * @param measure the measure
     * @param minProbability how far down its whole distribution is followed
     * @param capacity the most that its queues can hold, if that is known
     */
    StudyRows(const Measure& measure, double minProbability, std::optional<double> capacity);

    /// @return whether the rows are those of a whole distribution, and not levels that were given
    bool IsWhole() const;

    /// @return the tail at whose level a distribution ends; 0 if none is wanted, even for quantiles
    double Aim() const;

    /// @return the levels to count while nothing is known of the distribution
    std::vector<double> OpenGrid() const;

    /// @return the levels that were given, but for those that are impossible, as they are counted
    std::vector<double> GivenGrid() const;

    /// @param top how far the distribution reaches @return the levels to count for that
    std::vector<double> GridFor(const Top& top) const;

    /// @return the rows, ascending
    std::vector<Row> Rows() const;

    /// @param level of a row @return why it cannot be reached, if there is no room for that
    std::optional<Diagnostic> Impossibility(double level) const;

    /**
     * @param counts ordinary runs
     * @param isFinal whether no other round will follow, so that any level that was hit is shown
     * @return the level that they put at Aim(), or else the highest that several of them reached
     */
    Top TopOf(const RoundPool& counts, bool isFinal) const;

    /// @param further replaces `top`, unless it is lower
    void Raise(const Top& further);

    Top top; //!< As far as is known

  private:
    /// @param reach how far the distribution reaches @return the rows for that
    std::vector<Row> RowsFor(const Top& reach) const;

    /**
     * @param reach how far the distribution reaches
     * @param steps at least so many are to lie below that
     * @return a round step: 1, 2 or 5 times a power of ten
     */
    double StepFor(const Top& reach, double steps) const;

    /// @param level about one @return it in whole packets, bytes or ticks
    double Rounded(double level) const;

    const Measure& m_measure;         //!< The measure
    double m_minProbability;          //!< See the constructor
    std::optional<double> m_capacity; //!< See the constructor
};

} // namespace ns3::rare

#endif // STUDY_ROWS_H
