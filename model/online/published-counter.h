// SPDX-License-Identifier: GPL-2.0-only

#ifndef PUBLISHED_COUNTER_H
#define PUBLISHED_COUNTER_H

#include "bin-extent.h"

#include "ns3/log-estimate.h"

#include <array>
#include <optional>
#include <unordered_map>
#include <vector>

namespace ns3::rare
{

/**
 * The ISQL counter and dynamic-IS estimator of Kobayashi and Nakagawa (Figure 1 and equations 20
 * to 22). It gives the slope of the tail, but exp(-theta Q*) is not a likelihood ratio, so the
 * probability is biased.
 *
 * The paper aborts a cycle after 20 samples above its one level. Here a cycle runs until the
 * highest level has them, and each level ignores what follows its own twentieth.
 */
class PublishedCounter
{
  public:
    /**
     * @param theta the decay rate per byte
     * @param largest the largest packet's size
     */
    PublishedCounter(double theta, double largest);

    /**
     * @param size the bytes of a packet that joins the real queue
     * @param idle whether it found that queue empty; only then can a cycle begin
     */
    void Enqueue(uint32_t size, bool idle);

    /// @param size the bytes of a packet that leaves the real queue
    void Dequeue(uint32_t size);

    /// @return the number of finished cycles
    uint64_t Cycles() const;

    /**
     * @param level bytes
     * @return the paper's estimate of P(Q > level); none without enough cycles, or too far out
     */
    std::optional<LogEstimate> Tail(double level) const;

  private:
    static constexpr std::size_t SAMPLES = 20; //!< Samples above a level that abort a cycle
    static constexpr std::size_t BATCHES = 16; //!< Cycles are dealt out to these in turn
    static constexpr std::size_t BINS = 4096;  //!< Most bins

    /// The weights W(j) of one batch, by bin.
    struct Bin
    {
        double reached{0}; //!< Of samples with Q* here
        double aborted{0}; //!< Of samples that levels below this bin have stopped counting
        double both{0};    //!< Of samples that stop counting as hits below this bin
    };

    /// A sample of the current cycle.
    struct Sample
    {
        uint64_t length; //!< Q*
        uint64_t cutoff; //!< Levels below this were aborted before it
    };

    /// C_k and its threshold for one size.
    struct SlowService
    {
        double threshold{0}; //!< exp(l_k theta)
        double count{0};     //!< C_k
        uint64_t cycle{0};   //!< The cycle in which count was last used
    };

    /// Add the current cycle's samples to a batch.
    void CloseCycle();

    /**
     * @param value a value of Q*
     * @return its bin
     */
    std::size_t BinOf(uint64_t value) const;

    double m_theta;                                    //!< Decay rate
    double m_top;                                      //!< Highest level
    int m_shift;                                       //!< A bin has 2 to this power of bytes
    uint64_t m_length{0};                              //!< Q*; zero between cycles
    std::vector<SlowService> m_small{2048};            //!< By size, for ordinary ones
    std::unordered_map<uint32_t, SlowService> m_large; //!< For the others
    std::vector<uint64_t> m_largest;                   //!< The cycle's largest samples, least first
    std::vector<Sample> m_samples;                     //!< The cycle's samples
    uint64_t m_cycles{0};                              //!< Finished cycles
    std::array<std::vector<Bin>, BATCHES> m_batches;   //!< Their weights
    std::vector<BinExtent> m_extents;                  //!< Values of Q* in each bin
};

} // namespace ns3::rare

#endif // PUBLISHED_COUNTER_H
