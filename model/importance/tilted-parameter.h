// SPDX-License-Identifier: GPL-2.0-only

#ifndef TILTED_PARAMETER_H
#define TILTED_PARAMETER_H

#include "ns3/bare-server.h"
#include "ns3/source-list.h"

namespace ns3::rare
{

/**
 * One thing that cross-entropy can tilt, as a family of laws with one parameter. Its mean is the
 * packets or services in a second, or the mean of a draw.
 */
struct TiltedParameter
{
    /// What it is.
    enum Kind
    {
        POISSON,   //!< A Poisson source
        BURSTY,    //!< Another source; its tilt is the same in all states, and never negative
        SERVER,    //!< An exponential service
        VARIABLE,  //!< A tiltable variable: a service time, gap, size or route
        OFF_WAITS, //!< The silences of like sources; the mean and the tilt are a factor on their
                   //!< rate
        ON_WAITS,  //!< Their bursts, likewise; it follows its OFF_WAITS
    };

    /**
     * @param target a mean
     * @return the tilt that gives it, or comes as near as is safe
     */
    double TiltFor(double target) const;

    /// @param at a mean @return the exposure that tells about as much as one event or draw
    double UnitExposure(double at) const;

    Kind kind;                              //!< What it is
    double mean;                            //!< Without a tilt
    double dispersion{1};                   //!< The variance of its amount, over the mean
    std::size_t listed{0};                  //!< The index of a source in ListSources()
    std::shared_ptr<RateSource> source{};   //!< That source, as the caller's process sees it
    Ptr<BareServer> server{};               //!< The server
    Ptr<TiltableRandomVariable> variable{}; //!< The variable
    std::vector<std::size_t> members{};     //!< Of OFF_WAITS: the sources, in ListSources()
};

/// @return all that can be tilted in the simulation; the pointers hold in every worker
std::vector<TiltedParameter> ListTiltedParameters();

} // namespace ns3::rare

#endif // TILTED_PARAMETER_H
