// SPDX-License-Identifier: GPL-2.0-only

// The cross-entropy optimiser, against brute force.

#include "study-support.h"

#include <algorithm>
#include <numeric>

using namespace ns3;
using namespace ns3::rare::test;

namespace
{

using Solution = CrossEntropyOptimizer::Solution;
using Graph = CrossEntropyOptimizer::Graph;
using Result = CrossEntropyOptimizer::Result;

/// Nodes whose pairs have random weights.
struct Instance
{
    explicit Instance(uint32_t nodes, double density = 1)
        : weights(nodes, std::vector<double>(nodes)),
          graph(nodes)
    {
        const auto uniform = CreateObject<UniformRandomVariable>();
        for (uint32_t a = 0; a < nodes; ++a)
        {
            for (uint32_t b = 0; b < a; ++b)
            {
                if (b + 1 == a || uniform->GetValue() < density)
                {
                    weights[a][b] = weights[b][a] = uniform->GetInteger(1, 100);
                    graph[a].push_back(b);
                    graph[b].push_back(a);
                }
            }
        }
    }

    double Length(const Solution& nodes) const
    {
        double sum = 0;
        for (std::size_t i = 1; i < nodes.size(); ++i)
        {
            sum += weights[nodes[i - 1]][nodes[i]];
        }
        return sum;
    }

    /// @return the shortest of all routes that continue one
    double Shortest(Solution route, uint32_t to) const
    {
        double best = route.back() == to ? Length(route) : INFINITY;
        for (const uint32_t next : route.back() == to ? Solution() : graph[route.back()])
        {
            if (std::count(route.begin(), route.end(), next) == 0)
            {
                route.push_back(next);
                best = std::min(best, Shortest(route, to));
                route.pop_back();
            }
        }
        return best;
    }

    std::vector<std::vector<double>> weights;
    Graph graph;
};

/// Check that at least 19 of 20 instances are solved.
void
MostlySolves(Check& check, const std::function<bool(CrossEntropyOptimizer&)>& solve)
{
    int solved = 0;
    for (int run = 0; run < 20; ++run)
    {
        solved += solve(*CreateObject<CrossEntropyOptimizer>()) ? 1 : 0;
    }
    check.That(solved >= 19, rare::Text("only ", solved, " of 20"));
}

void
FindsTheMaximumCut(Check& check)
{
    MostlySolves(check, [](CrossEntropyOptimizer& optimizer) {
        constexpr uint32_t NODES = 16;
        const Instance instance(NODES, 0.4);
        const auto cost = [&](const Solution& side) {
            double cut = 0;
            for (uint32_t a = 0; a < NODES; ++a)
            {
                for (const uint32_t b : instance.graph[a])
                {
                    cut += side[a] < side[b] ? instance.weights[a][b] : 0;
                }
            }
            return -cut;
        };
        double best = 0;
        for (uint32_t bits = 0; bits < 1U << (NODES - 1); ++bits)
        {
            Solution side;
            for (uint32_t node = 0; node < NODES; ++node)
            {
                side.push_back(bits >> node & 1);
            }
            best = std::min(best, cost(side));
        }
        const Result result = optimizer.MinimizeChoices(Solution(NODES, 2), cost);
        return result.cost == best && cost(result.solution) == best;
    });
}

void
FindsTheShortestTour(Check& check)
{
    MostlySolves(check, [](CrossEntropyOptimizer& optimizer) {
        const Instance instance(10);
        Solution tour{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 0};
        double best = INFINITY;
        do
        {
            best = std::min(best, instance.Length(tour));
        } while (std::next_permutation(tour.begin() + 1, tour.end() - 1));
        const Result result = optimizer.MinimizeTour(instance.graph, [&](const Solution& nodes) {
            return instance.Length(nodes);
        });
        return result.cost == best && std::is_permutation(tour.begin(),
                                                          tour.end(),
                                                          result.solution.begin(),
                                                          result.solution.end());
    });
}

void
FindsTheShortestRoute(Check& check)
{
    for (const double noise : {0, 10})
    {
        const auto uniform = CreateObject<UniformRandomVariable>();
        MostlySolves(check, [&](CrossEntropyOptimizer& optimizer) {
            const Instance instance(14, 0.15);
            optimizer.SetAttribute("Noisy", BooleanValue(noise > 0));
            const Result result =
                optimizer.MinimizeRoute(instance.graph, 0, 13, [&](const Solution& nodes) {
                    return instance.Length(nodes) + noise * uniform->GetValue(-1, 1);
                });
            const double best = instance.Shortest({0}, 13);
            const double width = result.upper - result.lower;
            return instance.Length(result.solution) == best &&
                   std::abs(result.cost - best) <= width && width <= noise / 5;
        });
    }
}

void
RefusesBadInput(Check& check)
{
    const auto optimizer = CreateObject<CrossEntropyOptimizer>();
    const auto one = [](const Solution&) { return 1.0; };
    check.Refuses("0 options", [&] { optimizer->MinimizeChoices({2, 0}, one); });
    check.Refuses("nothing to choose", [&] { optimizer->MinimizeTour({}, one); });
    check.Refuses("no node 2", [&] { optimizer->MinimizeTour({{1}, {2}}, one); });
    check.Refuses("check that there is one", [&] {
        optimizer->MinimizeRoute({{1}, {0}, {}}, 0, 2, one);
    });
    check.Refuses("returned nan",
                  [&] { optimizer->MinimizeChoices({2}, [](const Solution&) { return NAN; }); });
}

const Suite g_suite("rare-event-optimizer",
                    {{"A maximum cut", FindsTheMaximumCut},
                     {"A shortest tour", FindsTheShortestTour},
                     {"A shortest route, exact and noisy", FindsTheShortestRoute},
                     {"Bad input", RefusesBadInput}});

} // namespace
