// SPDX-License-Identifier: GPL-2.0-only

#ifndef BOOTSTRAP_H
#define BOOTSTRAP_H

#include <array>
#include <vector>

namespace ns3::rare
{

/// The lower and upper ends of percentile intervals.
struct BootstrapIntervals
{
    std::array<double, 2> value;      //!< Of a ratio
    std::array<double, 2> variance;   //!< Of its estimator
    std::array<double, 2> efficiency; //!< Its square, over the variance times the cost
};

/**
 * Resample the batches of a ratio (L'Ecuyer and Champoux, section 4.2).
 * @param numerators one for each batch
 * @param denominators as many, two or more
 * @param costs as many
 * @param confidence of the intervals
 * @return them; the same for the same batches
 */
BootstrapIntervals BootstrapRatio(const std::vector<double>& numerators,
                                  const std::vector<double>& denominators,
                                  const std::vector<double>& costs,
                                  double confidence);

} // namespace ns3::rare

#endif // BOOTSTRAP_H
