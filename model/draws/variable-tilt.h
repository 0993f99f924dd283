// SPDX-License-Identifier: GPL-2.0-only

#ifndef VARIABLE_TILT_H
#define VARIABLE_TILT_H

#include "tiltable-random-variable.h"

namespace ns3::rare
{

/// What a study may know of a user's random variable, stock or tiltable, and do to it.
struct VariableTilt
{
    /// @return the variable's mean if it is exponential, and otherwise 0
    static double ExponentialMean(const RandomVariableStream& variable);

    /// @return its law, if it is tiltable, exponential or constant
    static std::optional<TiltableLaw> LawOf(const RandomVariableStream& variable);

    /**
     * Tilt each draw of a variable, if it is tiltable and its law allows that tilt.
     * @param variable the variable
     * @param theta the tilt
     * @param likelihood gets the ratio
     */
    static void Set(RandomVariableStream& variable, double theta, LikelihoodRatio& likelihood);

    /**
     * @param size a variable of sizes, or null
     * @param perByte a tilt
     * @return what its tilt adds to the theta of a packet of the mean size
     */
    static double SpreadGain(const RandomVariableStream* size, double perByte);

    /// @return how often the variable was drawn from, and the latest value
    static std::pair<uint64_t, double> Draws(const TiltableRandomVariable& variable);
};

} // namespace ns3::rare

#endif // VARIABLE_TILT_H
