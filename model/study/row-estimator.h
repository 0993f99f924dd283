// SPDX-License-Identifier: GPL-2.0-only

#ifndef ROW_ESTIMATOR_H
#define ROW_ESTIMATOR_H

#include "study-method.h"

namespace ns3::rare
{

/// A line of a report that is to be estimated.
struct Target
{
    double level;    //!< Of a row; or the probability of a quantile
    bool isQuantile; //!< Which of the two
};

/// What some rounds give for a target.
struct Answer
{
    RareEventEstimate estimate;    //!< Without its name and level
    double level{0};               //!< The level whose tail decides its precision
    RareEventSums sums{};          //!< At that level
    double error{INFINITY};        //!< The relative error that the stopping rule looks at
    const Method* method{nullptr}; //!< Whose rounds it rests on, beside the ordinary runs
};

/// Turns rounds into an estimate with its interval and its doubts, or into an upper bound.
class RowEstimator
{
  public:
    /**
     * @param brief the measure and its ordinary runs
     * @param method whose rounds are pooled with those; null for none
     */
    RowEstimator(const Method::Brief& brief, const Method* method);

    /// @param target a row or a quantile @return its answer
    Answer Of(const Target& target) const;

    /// @return the rounds
    const RoundPool& Pool() const
    {
        return m_pool;
    }

    /// @param level any @return the doubt about its value, if unlikely draws may add to it unseen
    std::optional<Diagnostic> DoubtOfCauses(double level) const;

  private:
    /// @param level any @return the doubt about its value, if error models may add to it unseen
    std::optional<Diagnostic> DoubtOfErrors(double level) const;

    /// @param level one that may have been counted @return the ratio there
    RareEventEstimate At(double level) const;

    /// @param level one that was hit @param value there @return why the method may be wrong
    std::optional<Diagnostic> DoubtOfMethod(double level, double value) const;

    /// @param level one that was not hit @return what the ratio there is unlikely to exceed
    double BoundAt(double level) const;

    /**
     * @param probability a tail
     * @param index of the first level of the pool's grid with at most that tail
     * @param tail the estimate at the level below it
     * @return the least level that is exceeded with at most that probability
     */
    RareEventEstimate Quantile(double probability, std::size_t index, RareEventEstimate tail) const;

    const Method::Brief& m_brief; //!< The measure and its ordinary runs
    const Method* m_method;       //!< See the constructor
    RoundPool m_pool;             //!< See Pool()
};

} // namespace ns3::rare

#endif // ROW_ESTIMATOR_H
