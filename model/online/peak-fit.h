// SPDX-License-Identifier: GPL-2.0-only

#ifndef PEAK_FIT_H
#define PEAK_FIT_H

#include "backlog-history.h"

namespace ns3::rare
{

/// An exponential tail, fitted to the peaks of the highest busy periods. It assumes no model.
class PeakFit
{
  public:
    /**
     * Fit to about as many peaks as the square root of the number of packets.
     * @param history what the queue did
     * @param lattice the step between possible values of the backlog, in bytes
     * @return none if too few busy periods queued anything
     */
    static std::optional<PeakFit> Of(const BacklogHistory& history, double lattice);

    /**
     * @param level bytes, from Threshold() on
     * @return P(backlog > level), with a jackknife variance
     */
    LogEstimate Tail(double level) const;

    /// @return the level above which the fit holds
    double Threshold() const;

    /// @return the fitted decay rate per byte
    double DecayRate() const;

    /// @return standard errors by which the peaks spread more (+) or less (-) than an exponential
    double ShapeScore() const;

  private:
    /// ln P(backlog > level) = logShare - theta * (level - threshold)
    struct Line
    {
        double logShare; //!< At the threshold
        double theta;    //!< Slope
    };

    double m_threshold{0};           //!< Where the fit starts
    double m_lattice{1};             //!< Step between backlogs
    double m_shape{0};               //!< See ShapeScore()
    Line m_line{};                   //!< From all batches
    std::vector<Line> m_leaveOneOut; //!< Without each batch in turn
};

} // namespace ns3::rare

#endif // PEAK_FIT_H
