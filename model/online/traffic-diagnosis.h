// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRAFFIC_DIAGNOSIS_H
#define TRAFFIC_DIAGNOSIS_H

#include "peak-fit.h"
#include "traffic-record.h"

#include "ns3/rare-event-report.h"

namespace ns3::rare
{

/// What the checks find in recorded traffic: each warning rules out some of the estimators.
struct TrafficDiagnosis
{
    using Finding = std::optional<RareEventWarning>; //!< Empty if the check passed

    /// @param record the traffic
    explicit TrafficDiagnosis(const TrafficRecord& record);

    PoissonMix mix;                           //!< The observed rates
    std::optional<ExactCounter::Rates> rates; //!< The given or learned ones, if below capacity
    std::optional<PeakFit> fit;               //!< The peak fit, if there are enough peaks

    Finding overloaded;   //!< Rules out everything
    Finding overflowed;   //!< So does a buffer that cut the backlog off
    Finding unsettled;    //!< Feedback, saturation or too short a run: rules out extrapolation
    Finding notPoisson;   //!< Rules out the exact counter
    Finding unknownRates; //!< So does this: the rates are wrongly given or not yet learned
    Finding badFit;       //!< Rules out the peak fit

    bool heavyPeaks{false}; //!< Whether they have a heavy tail or a rare cause; rules out windows
};

} // namespace ns3::rare

#endif // TRAFFIC_DIAGNOSIS_H
