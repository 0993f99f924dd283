// SPDX-License-Identifier: GPL-2.0-only

#ifndef TILTABLE_LAW_H
#define TILTABLE_LAW_H

#include <string>
#include <vector>

namespace ns3
{
class TiltableRandomVariable;
} // namespace ns3

namespace ns3::rare
{

/**
 * @ingroup rare-event
 * The law of a variable that is never negative, and whose density f can be tilted to one that is
 * proportional to f(x) exp(theta x).
 */
class TiltableLaw
{
  public:
    /**
     * @param text constant(x), exponential(mean), erlang(stages,mean), gamma(shape,mean),
     *        uniform(min,max) or empirical(x1,x2,...); or a mixture of them, such as
     *        0.9*exponential(1)+0.1*exponential(20)
     * @throws RareEventError for any other text
     */
    explicit TiltableLaw(const std::string& text);

    /// @return the mean
    double Mean() const;

    /// @return whether the law is exponential
    bool IsExponential() const;

    /// @return whether it has only one value
    bool IsConstant() const;

    /**
     * @param theta any number
     * @return log E exp(theta X); infinite where that is
     */
    double LogMgf(double theta) const;

    /**
     * @param theta a number at which LogMgf() is finite
     * @return the tilted law
     */
    TiltableLaw Tilted(double theta) const;

    /**
     * @param uniform a uniform variate in (0, 1)
     * @return a variate of this law
     */
    double Sample(double uniform) const;

  private:
    friend class ns3::TiltableRandomVariable;

    /**
     * @param tilted this law after Tilted()
     * @param uniform a variate for that
     * @return the variate of which this law makes the same
     */
    double UniformLike(const TiltableLaw& tilted, double uniform) const;

    /// @param uniform a variate @return the index of the part that it chooses
    std::size_t PartOf(double uniform) const;

    /// A part of the mixture: gamma if it has a shape, and otherwise uniform.
    struct Part
    {
        /// @return log E exp(theta X), before any tilt
        double LogMgf(double theta) const;

        double weight; //!< Its chance
        double shape;  //!< Of a gamma law
        double least;  //!< Of a uniform law
        double scale;  //!< The scale of the one, or the width of the other
    };

    /**
     * @param name of a term of the text
     * @param numbers its arguments
     * @param weight its chance
     * @return whether those are valid
     */
    bool AddTerm(const std::string& name, const std::vector<double>& numbers, double weight);

    /// Make m_below.
    void Accumulate();

    std::vector<Part> m_parts;   //!< With the tilted weights
    std::vector<double> m_below; //!< The sums of the weights up to each part
    double m_tilt{0};            //!< Of every part
};

/**
 * @ingroup rare-event
 * The rate theta* at which the tail of the wait in a GI/GI/1 queue decays. The best tilt of the
 * queue is gap.Tilted(-theta*) with service.Tilted(theta*).
 * @param gap between arrivals
 * @param service of a packet, in the same unit
 * @return the positive root of gap.LogMgf(-theta) + service.LogMgf(theta)
 * @throws RareEventError if the queue is unstable, or no packet ever waits
 */
double DecayRate(const TiltableLaw& gap, const TiltableLaw& service);

} // namespace ns3::rare

#endif // TILTABLE_LAW_H
