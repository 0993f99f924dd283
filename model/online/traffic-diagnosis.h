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
    Finding overflowed;   //!< A full buffer cut the backlog off: rules out everything
    Finding unsettled;    //!< Feedback, saturation or too short a run: rules out extrapolation
    Finding notPoisson;   //!< Rules out the exact counter
    Finding unknownRates; //!< Rates wrongly given or not yet learned: rules out the exact counter
    Finding badFit;       //!< Rules out the peak fit

    bool heavyPeaks{false}; //!< A heavy tail or a rare cause: rules out the bound from windows
};

} // namespace ns3::rare

#endif // TRAFFIC_DIAGNOSIS_H
