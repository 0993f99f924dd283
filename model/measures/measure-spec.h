// SPDX-License-Identifier: GPL-2.0-only

#ifndef MEASURE_SPEC_H
#define MEASURE_SPEC_H

#include "study-measure.h"

namespace ns3::rare
{

/// What a user asked for in one call: a measure, or the loss that it gives against the buffer.
struct MeasureSpec
{
    /// @return whether its answer is made of studies with other buffers
    bool VariesBuffer() const
    {
        return target > 0 || !sizes.empty();
    }

    std::shared_ptr<Measure> measure;   //!< The measure
    std::vector<double> sizes{};        //!< Of the buffer, ascending, at which a loss is wanted
    std::vector<double> extrapolated{}; //!< Further sizes, whose loss is to come from a fit
    double target{0};                   //!< If positive, the loss whose buffer is wanted
};

} // namespace ns3::rare

#endif // MEASURE_SPEC_H
