// SPDX-License-Identifier: GPL-2.0-only

#ifndef CROSS_ENTROPY_OPTIMIZER_H
#define CROSS_ENTROPY_OPTIMIZER_H

#include "ns3/object.h"
#include "ns3/random-variable-stream.h"

#include <functional>

namespace ns3
{

/**
 * @ingroup rare-event
 * Minimises a cost by the cross-entropy method: it draws solutions at random, and moves the chances
 * of their parts toward those of the cheapest, until a good solution is no longer rare. It proves
 * no optimum. Bad input throws RareEventError.
 */
class CrossEntropyOptimizer : public Object
{
  public:
    using Solution = std::vector<uint32_t>;              //!< The options taken, or the nodes passed
    using Cost = std::function<double(const Solution&)>; //!< Infinite if it is not allowed
    using Graph = std::vector<std::vector<uint32_t>>;    //!< By node, those that it leads to

    /// What was found.
    struct Result
    {
        Solution solution;       //!< The cheapest
        double cost{0};          //!< Its cost; if that is noisy, the mean of fresh evaluations
        double lower{0};         //!< The lower end of a 95% interval for that mean
        double upper{0};         //!< The upper end
        uint64_t evaluations{0}; //!< Of the cost, in all
    };

    /// @return the object TypeId
    static TypeId GetTypeId();

    CrossEntropyOptimizer();

    /**
     * @param options how many each of some independent choices has
     * @param cost of an option for each, numbered from 0
     * @return the cheapest that was found
     */
    Result MinimizeChoices(const std::vector<uint32_t>& options, const Cost& cost);

    /**
     * @param graph the links
     * @param from a node
     * @param to another
     * @param cost of the nodes of a route between them, none twice
     * @return the cheapest that was found
     */
    Result MinimizeRoute(const Graph& graph, uint32_t from, uint32_t to, const Cost& cost);

    /**
     * @param graph the links
     * @param cost of the nodes of a tour, which passes each once, from node 0 back to node 0
     * @return the cheapest that was found
     */
    Result MinimizeTour(const Graph& graph, const Cost& cost);

    /**
     * @param stream the first stream index to use
     * @return the number of stream indices used
     */
    int64_t AssignStreams(int64_t stream);

  private:
    class Search;

    uint32_t m_samples{0};                //!< Attribute Samples
    double m_eliteShare{0};               //!< Attribute EliteShare
    double m_step{0};                     //!< Attribute Step
    uint32_t m_starts{0};                 //!< Attribute Starts
    bool m_noisy{false};                  //!< Attribute Noisy
    Ptr<UniformRandomVariable> m_uniform; //!< Source of all draws
};

} // namespace ns3

#endif // CROSS_ENTROPY_OPTIMIZER_H
