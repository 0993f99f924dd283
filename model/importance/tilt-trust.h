// SPDX-License-Identifier: GPL-2.0-only

#ifndef TILT_TRUST_H
#define TILT_TRUST_H

// What holds for every kind of importance sampling: when it is tried, and when it is believed.

#include "ns3/study-method.h"

namespace ns3::rare
{

extern const Round::Estimator TILT; //!< What its replications are

/**
 * @param brief of a measure
 * @param forcesErrors whether the method forces the draws of error models
 * @param coversPhases whether it learns from all phases of the model
 * @return why `auto` does not try a tilt, for reasons that hold of any kind; empty if it may
 */
std::string ObjectionToTilt(const Method::Brief& brief,
                            bool forcesErrors = false,
                            bool coversPhases = false);

/**
 * All tilted rounds are on one scale, which only ordinary runs set.
 * @param counts the ordinary runs so far
 * @param trials about those of the round for each packet
 * @return its weight, by the level and the value there
 */
std::function<double(double, double)> TiltWeights(const RoundList& counts, double trials);

/// @return the doubt about a level whose weights cannot be judged yet
Diagnostic TiltNotReady();

/**
 * @param measure any
 * @param remedy a sentence that ends the message
 * @return the doubt about any tilt of it, if it has a token bucket
 */
std::optional<Diagnostic> DoubtOfTokens(const Measure& measure, const std::string& remedy);

/**
 * @param round a tilted one
 * @param index of a level
 * @param byLevel whether each level is judged by its own contributions, where the round has them
 * @param remedy a sentence that ends the message
 * @return why the weights there are not known to have a variance, if so
 */
std::optional<Diagnostic> DoubtOfWeights(const Round& round,
                                         std::size_t index,
                                         bool byLevel,
                                         const std::string& remedy);

} // namespace ns3::rare

#endif // TILT_TRUST_H
