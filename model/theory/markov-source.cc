// SPDX-License-Identifier: GPL-2.0-only

#include "markov-source.h"

#include "positive-root.h"

#include "ns3/rare-event-error.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace ns3::rare
{

namespace
{

/// Refuse a chain unless every state leads to state 0, and state 0 to every state.
void
CheckConnected(const MarkovSource::Matrix& matrix)
{
    for (const bool forward : {true, false})
    {
        std::vector<std::size_t> found{0};
        std::vector<bool> seen(matrix.size());
        seen[0] = true;
        for (std::size_t next = 0; next < found.size(); ++next)
        {
            for (std::size_t other = 0; other < matrix.size(); ++other)
            {
                if (!seen[other] &&
                    (forward ? matrix[found[next]][other] : matrix[other][found[next]]) > 0)
                {
                    seen[other] = true;
                    found.push_back(other);
                }
            }
        }
        if (found.size() < matrix.size())
        {
            const auto lost = std::find(seen.begin(), seen.end(), false) - seen.begin() + 1;
            Refuse("the Markov chain never gets from state ",
                   forward ? 1 : lost,
                   " to state ",
                   forward ? lost : 1,
                   "; let every state lead to every other");
        }
    }
}

/// Make the diagonal of a generator, or the sums of a transition matrix, exact.
void
Normalize(MarkovSource::Matrix& matrix, bool slotted)
{
    for (std::size_t i = 0; i < matrix.size(); ++i)
    {
        std::vector<double>& row = matrix[i];
        row[i] = slotted ? row[i] : 0;
        const double sum = std::accumulate(row.begin(), row.end(), 0.0);
        for (double& entry : row)
        {
            entry /= slotted ? sum : 1;
        }
        row[i] = slotted ? row[i] : -sum;
    }
}

} // namespace

MarkovSource::MarkovSource(const std::vector<double>& rates,
                           const Matrix& transitions,
                           bool slotted)
    : m_rates(rates),
      m_transitions(transitions),
      m_slotted(slotted)
{
    const char* kind = slotted ? "transition matrix" : "generator";
    if (rates.empty() || transitions.size() != rates.size())
    {
        Refuse("there are ",
               rates.size(),
               " rates and ",
               transitions.size(),
               " rows in the ",
               kind,
               "; give one of each for every state");
    }
    for (std::size_t i = 0; i < rates.size(); ++i)
    {
        const std::vector<double>& row = transitions[i];
        if (!(rates[i] >= 0 && std::isfinite(rates[i])))
        {
            Refuse("state ", i + 1, " has the rate ", rates[i], "; give one of zero or more");
        }
        if (row.size() != rates.size())
        {
            Refuse("row ",
                   i + 1,
                   " of the ",
                   kind,
                   " has ",
                   row.size(),
                   " entries; give ",
                   rates.size());
        }
        for (std::size_t j = 0; j < row.size(); ++j)
        {
            if (!std::isfinite(row[j]) || (row[j] < 0 && (slotted || i != j)))
            {
                Refuse("the matrix is no ",
                       kind,
                       ": row ",
                       i + 1,
                       " has ",
                       row[j],
                       " in column ",
                       j + 1,
                       "; give a number of zero or more");
            }
        }
        const double sum = std::accumulate(row.begin(), row.end(), 0.0);
        if (slotted ? std::abs(sum - 1) > 1e-6 : std::abs(sum) > 1e-6 * std::abs(row[i]))
        {
            Refuse("the matrix is no ",
                   kind,
                   ": row ",
                   i + 1,
                   " adds up to ",
                   sum,
                   "; make that ",
                   slotted ? 1 : 0);
        }
    }
    CheckConnected(transitions);
    Normalize(m_transitions, slotted);
}

MarkovSource
MarkovSource::Fluid(const std::vector<double>& rates, const Matrix& generator)
{
    return {rates, generator, false};
}

MarkovSource
MarkovSource::Slotted(const std::vector<double>& amounts, const Matrix& transitions)
{
    return {amounts, transitions, true};
}

const std::vector<double>&
MarkovSource::Rates() const
{
    return m_rates;
}

const MarkovSource::Matrix&
MarkovSource::Transitions() const
{
    return m_transitions;
}

std::vector<double>
MarkovSource::Stationary() const
{
    // Grassmann, Taksar and Heyman's elimination never subtracts, so small chances stay exact.
    Matrix moves = m_transitions;
    for (std::size_t last = moves.size() - 1; last > 0; --last)
    {
        const double leaving = std::accumulate(moves[last].data(), moves[last].data() + last, 0.0);
        for (std::size_t i = 0; i < last; ++i)
        {
            moves[i][last] /= leaving;
            for (std::size_t j = 0; j < last; ++j)
            {
                moves[i][j] += moves[i][last] * moves[last][j];
            }
        }
    }
    std::vector<double> chances(moves.size());
    chances[0] = 1;
    for (std::size_t j = 1; j < moves.size(); ++j)
    {
        for (std::size_t i = 0; i < j; ++i)
        {
            chances[j] += chances[i] * moves[i][j];
        }
    }
    const double total = std::accumulate(chances.begin(), chances.end(), 0.0);
    for (double& chance : chances)
    {
        chance /= total;
    }
    return chances;
}

double
MarkovSource::MeanRate() const
{
    const std::vector<double> chances = Stationary();
    return std::inner_product(chances.begin(), chances.end(), m_rates.begin(), 0.0);
}

double
MarkovSource::PeakRate() const
{
    return *std::max_element(m_rates.begin(), m_rates.end());
}

double
MarkovSource::Growth(double theta, std::vector<double>* potential) const
{
    // The peak is taken out, so that nothing overflows.
    const double peak = theta * PeakRate();
    const std::size_t states = m_rates.size();
    const auto size = static_cast<Eigen::Index>(states);
    Eigen::MatrixXd matrix(size, size);
    for (std::size_t i = 0; i < states; ++i)
    {
        for (std::size_t j = 0; j < states; ++j)
        {
            const double gain = theta * m_rates[j] - peak;
            matrix(static_cast<Eigen::Index>(i), static_cast<Eigen::Index>(j)) =
                m_slotted ? m_transitions[i][j] * std::exp(gain)
                          : m_transitions[i][j] + (i == j ? gain : 0);
        }
    }
    const Eigen::EigenSolver<Eigen::MatrixXd> solver(matrix, potential != nullptr);
    Eigen::Index top = 0;
    const double root = solver.eigenvalues().real().maxCoeff(&top);
    for (Eigen::Index i = 0; potential && i < size; ++i)
    {
        potential->push_back(std::max(std::abs(solver.pseudoEigenvectors()(i, top)), 1e-100));
    }
    return peak + (m_slotted ? std::log(root) : root);
}

double
MarkovSource::EffectiveBandwidth(double theta) const
{
    if (!(theta >= 0 && std::isfinite(theta)))
    {
        Refuse("the decay rate is ", theta, "; give one of zero or more");
    }
    // Rounding may leave the range, where theta is tiny or huge.
    const double mean = std::min(MeanRate(), PeakRate());
    return theta == 0 ? mean : std::clamp(Growth(theta, nullptr) / theta, mean, PeakRate());
}

MarkovSource
MarkovSource::Tilted(double theta) const
{
    if (!std::isfinite(theta))
    {
        Refuse("the tilt is ", theta, "; give a finite one");
    }
    std::vector<double> potential;
    Growth(theta, &potential);
    MarkovSource tilted = *this;
    for (std::size_t i = 0; i < m_rates.size(); ++i)
    {
        for (std::size_t j = 0; j < m_rates.size(); ++j)
        {
            const double gain = m_slotted ? std::max(theta * (m_rates[j] - PeakRate()), -200.0) : 0;
            tilted.m_transitions[i][j] *= std::exp(gain) * potential[j] / potential[i];
        }
    }
    Normalize(tilted.m_transitions, m_slotted);
    return tilted;
}

double
DecayRate(const std::vector<SourceClass>& classes, double capacity)
{
    double mean = 0;
    double peak = 0;
    for (const auto& [source, count] : classes)
    {
        mean += count * source.MeanRate();
        peak += count * source.PeakRate();
    }
    if (!(mean < capacity))
    {
        Refuse("the buffer is unstable: the mean rate, ",
               mean,
               ", is not under the capacity, ",
               capacity,
               "; lower the load");
    }
    const auto excess = [&](double theta) {
        double needed = 0;
        for (const auto& [source, count] : classes)
        {
            needed += count * source.EffectiveBandwidth(theta);
        }
        return needed - capacity;
    };
    // The first class that changes state gives the scale of time.
    double speed = 0;
    for (const SourceClass& kind : classes)
    {
        speed = speed > 0 || kind.source.Rates().size() == 1
                    ? speed
                    : std::abs(kind.source.Transitions()[0][0]) + kind.source.Transitions()[0][1];
    }
    const auto root =
        peak > capacity ? PositiveRoot(excess, (speed > 0 ? speed : 1) / peak) : std::nullopt;
    if (!root)
    {
        Refuse("the sources, whose peak rate is ",
               peak,
               ", cannot fill a link of ",
               capacity,
               " for long, so the probability of a large backlog is zero and has no decay rate");
    }
    return *root;
}

uint64_t
AdmittedSources(const MarkovSource& source, double capacity, double buffer, double probability)
{
    if (!(probability > 0 && probability <= 1))
    {
        Refuse("the probability is ", probability, "; give one above 0 and at most 1");
    }
    if (!(capacity > 0 && buffer > 0 && source.MeanRate() > 0 &&
          capacity < 1e18 * source.MeanRate()))
    {
        Refuse("the capacity is ",
               capacity,
               ", the buffer ",
               buffer,
               " and the source's mean rate ",
               source.MeanRate(),
               "; give positive ones");
    }
    const double count =
        std::floor(capacity / source.EffectiveBandwidth(std::abs(std::log(probability)) / buffer));
    const bool saturates =
        count * source.MeanRate() >= capacity && count * source.PeakRate() > capacity;
    return static_cast<uint64_t>(count) - (saturates ? 1 : 0);
}

} // namespace ns3::rare
