// SPDX-License-Identifier: GPL-2.0-only

#include "peak-fit.h"

#include <cmath>
#include <numeric>

namespace ns3::rare
{
namespace
{

using Peaks = BacklogHistory::Peaks;

/// The peaks above a threshold.
struct Excess
{
    std::size_t bin{0};  //!< The first bin of peaks
    double threshold{0}; //!< Its lower edge
    Peaks peaks;         //!< The sums from there upward

    /// @return the mean excess of the peaks over the threshold
    double Mean() const
    {
        // The work was rounded up to whole bytes.
        return peaks.sum / peaks.count - threshold - 0.5;
    }

    /// @return the standard score of the squared coefficient of variation, 1 for an exponential
    double Shape() const
    {
        const double variance = peaks.squares / peaks.count - std::pow(peaks.sum / peaks.count, 2);
        return std::sqrt(peaks.count) * (variance / (Mean() * Mean()) - 1) / 2;
    }
};

/// @return the peaks of a batch from a bin upward
Peaks
From(const BacklogHistory::Batch& batch, std::size_t first)
{
    Peaks sum;
    for (std::size_t bin = first; bin < batch.peaks.size(); ++bin)
    {
        sum += batch.peaks[bin];
    }
    return sum;
}

/// @return the highest threshold with at least `wanted` peaks above it, if there are so many
std::optional<Excess>
HighestPeaks(const BacklogHistory& history, double wanted)
{
    Excess excess;
    for (const auto& batch : history.Batches())
    {
        excess.bin = std::max(excess.bin, batch.peaks.size());
    }
    while (excess.bin-- > 0)
    {
        for (const auto& batch : history.Batches())
        {
            excess.peaks += excess.bin < batch.peaks.size() ? batch.peaks[excess.bin] : Peaks{};
        }
        if (excess.peaks.count >= wanted)
        {
            excess.threshold = BacklogHistory::EdgeOf(excess.bin * BacklogHistory::PEAK_GROUP);
            return excess;
        }
    }
    return std::nullopt;
}

} // namespace

std::optional<PeakFit>
PeakFit::Of(const BacklogHistory& history, double lattice)
{
    const auto& batches = history.Batches();
    double samples = 0;
    for (const auto& batch : batches)
    {
        samples += static_cast<double>(batch.samples);
    }
    const double wanted = std::max(std::sqrt(samples), 30.0);
    const auto excess = HighestPeaks(history, wanted);
    const auto highest = HighestPeaks(history, wanted / 3);
    if (!excess || !highest)
    {
        return std::nullopt;
    }

    PeakFit fit;
    fit.m_threshold = excess->threshold;
    fit.m_lattice = lattice;
    const double low = excess->Shape();
    const double high = highest->Shape();
    fit.m_shape = std::abs(low) > std::abs(high) ? low : high;

    const std::vector<double> hits = history.Hits(fit.m_threshold);
    const double allHits = std::accumulate(hits.begin(), hits.end(), 0.0);
    fit.m_line = {std::log(allHits / samples), 1 / excess->Mean()};
    for (std::size_t i = 0; i < batches.size(); ++i)
    {
        const Peaks own = From(batches[i], excess->bin);
        Excess others = *excess;
        others.peaks += {-own.count, -own.sum, -own.squares};
        if (others.peaks.count == 0 || allHits - hits[i] < 1)
        {
            return std::nullopt;
        }
        fit.m_leaveOneOut.push_back(
            {std::log((allHits - hits[i]) / (samples - static_cast<double>(batches[i].samples))),
             1 / others.Mean()});
    }
    return fit;
}

LogEstimate
PeakFit::Tail(double level) const
{
    const double distance =
        m_lattice * (std::floor(level / m_lattice) - std::floor(m_threshold / m_lattice));
    const auto at = [distance](const Line& line) { return line.logShare - line.theta * distance; };
    std::vector<double> others(m_leaveOneOut.size());
    std::transform(m_leaveOneOut.begin(), m_leaveOneOut.end(), others.begin(), at);
    return {std::exp(at(m_line)),
            JackknifeVariance(others),
            static_cast<double>(others.size() - 1)};
}

double
PeakFit::Threshold() const
{
    return m_threshold;
}

double
PeakFit::DecayRate() const
{
    return m_line.theta;
}

double
PeakFit::ShapeScore() const
{
    return m_shape;
}

} // namespace ns3::rare
