// SPDX-License-Identifier: GPL-2.0-only

#include "cross-entropy-optimizer.h"

#include "ns3/boolean.h"
#include "ns3/cross-entropy.h"
#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/rare-event-error.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <optional>
#include <set>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("CrossEntropyOptimizer");

NS_OBJECT_ENSURE_REGISTERED(CrossEntropyOptimizer);

namespace
{

using Solution = CrossEntropyOptimizer::Solution;
using Graph = CrossEntropyOptimizer::Graph;

/// A solution, as a series of decisions.
struct Sample
{
    Solution solution;                                //!< As far as it got
    std::vector<std::pair<uint32_t, uint32_t>> taken; //!< The row and option of each decision
    bool complete{true};                              //!< Whether it met no dead end
    double cost{INFINITY};                            //!< Infinite at a dead end
};

/// Refuse a node that a graph does not have.
void
CheckNode(const Graph& graph, uint32_t node)
{
    if (node >= graph.size())
    {
        rare::Refuse("the graph has ",
                     graph.size(),
                     " nodes, and so no node ",
                     node,
                     "; number them from 0");
    }
}

/// @return how many links leave each node
std::vector<uint32_t>
Degrees(const Graph& graph)
{
    std::vector<uint32_t> degrees;
    for (const auto& links : graph)
    {
        std::for_each(links.begin(), links.end(), [&](uint32_t node) { CheckNode(graph, node); });
        degrees.push_back(static_cast<uint32_t>(links.size()));
    }
    return degrees;
}

} // namespace

/// One problem: rows of chances, from each of which a decision takes an option.
class CrossEntropyOptimizer::Search
{
  public:
    Search(const CrossEntropyOptimizer& settings,
           const std::vector<uint32_t>& options,
           const Cost& cost)
        : m_settings(settings),
          m_options(options),
          m_cost(cost),
          m_samples(settings.m_samples > 0
                        ? settings.m_samples
                        : std::max(200U, 10 * std::accumulate(options.begin(), options.end(), 0U)))
    {
        if (!cost || options.empty())
        {
            rare::Refuse(cost ? "there is nothing to choose; give at least one choice or node"
                              : "the cost is an empty function; give one that returns a number");
        }
    }

    /// Take an option of a row, of those that are allowed. @return it; nothing if none is
    template <typename Allowed>
    std::optional<uint32_t> Decide(Sample& sample, uint32_t row, const Allowed& allowed) const
    {
        double total = 0;
        for (uint32_t option = 0; option < m_options[row]; ++option)
        {
            total += allowed(option) ? m_chances[row][option] : 0;
        }
        std::optional<uint32_t> taken;
        double left = m_settings.m_uniform->GetValue(0, total);
        for (uint32_t option = 0; option < m_options[row] && left >= 0; ++option)
        {
            taken = allowed(option) ? option : taken;
            left -= allowed(option) ? m_chances[row][option] : 0;
        }
        sample.complete = bool(taken);
        if (taken)
        {
            sample.taken.emplace_back(row, *taken);
        }
        return taken;
    }

    /// @return a walk that passes no node twice; a tour, if it is to end where it began
    Sample Walk(const Graph& graph, uint32_t from, uint32_t to) const
    {
        Sample sample{{from}, {}};
        std::vector<bool> passed(graph.size());
        do
        {
            const uint32_t node = sample.solution.back();
            passed[node] = true;
            const bool closes = from == to && sample.solution.size() == graph.size();
            if (const auto link = Decide(sample, node, [&](uint32_t option) {
                    return closes ? graph[node][option] == to : !passed[graph[node][option]];
                }))
            {
                sample.solution.push_back(graph[node][*link]);
            }
        } while (sample.complete && sample.solution.back() != to);
        return sample;
    }

    /// @param draw makes a sample @return the best of several independent searches
    Result Run(const std::function<Sample()>& draw)
    {
        for (uint32_t start = 0; start < m_settings.m_starts; ++start)
        {
            Converge(draw);
        }
        if (m_finalists.empty())
        {
            rare::Refuse("none of the solutions that were drawn is complete and has a finite cost; "
                         "check that there is one, or raise Samples");
        }
        if (m_settings.m_noisy)
        {
            Race();
        }
        return m_result;
    }

  private:
    /// @return the cost of a solution
    double Evaluate(const Solution& solution)
    {
        ++m_result.evaluations;
        const double cost = m_cost(solution);
        if (!(cost > -INFINITY))
        {
            rare::Refuse("the cost function returned ",
                         cost,
                         "; return a number, or infinity for what is not allowed");
        }
        return cost;
    }

    /// Go from even chances until the elite no longer gets cheaper.
    void Converge(const std::function<Sample()>& draw)
    {
        constexpr int MOST_ROUNDS = 500;
        constexpr int PATIENCE = 6;
        constexpr std::size_t FINALISTS = 6; // of each start
        m_chances.clear();
        for (const uint32_t options : m_options)
        {
            m_chances.emplace_back(options, 1.0 / options);
        }
        std::map<Solution, int> timesElite;
        std::pair<double, double> best{INFINITY, INFINITY};
        for (int round = 0, stalls = 0; round < MOST_ROUNDS && stalls < PATIENCE; ++round)
        {
            const std::vector<Sample> elite = DrawElite(draw);
            Update(elite);
            for (const Sample& sample : elite)
            {
                if (std::isfinite(sample.cost))
                {
                    ++timesElite[sample.solution];
                }
            }
            if (std::isfinite(elite[0].cost) &&
                (m_result.solution.empty() || elite[0].cost < m_result.cost))
            {
                m_result.solution = elite[0].solution;
                m_result.cost = m_result.lower = m_result.upper = elite[0].cost;
            }
            NS_LOG_INFO("Round " << round << ": the elite costs up to " << elite.back().cost);
            stalls = RankOf(elite.back()) < best ? 0 : stalls + 1;
            best = std::min(best, RankOf(elite.back()));
        }
        std::multimap<int, Solution, std::greater<>> often;
        for (const auto& [solution, times] : timesElite)
        {
            often.emplace(times, solution);
        }
        std::size_t left = FINALISTS;
        for (auto entry = often.begin(); entry != often.end() && left > 0; ++entry, --left)
        {
            m_finalists.insert(entry->second);
        }
    }

    /// @return what orders samples: the cost, and at a dead end how far they got
    static std::pair<double, double> RankOf(const Sample& sample)
    {
        return {sample.cost,
                sample.complete ? -INFINITY : -static_cast<double>(sample.taken.size())};
    }

    /// @return the cheapest samples of a round, ascending
    std::vector<Sample> DrawElite(const std::function<Sample()>& draw)
    {
        std::vector<Sample> samples(m_samples);
        for (Sample& sample : samples)
        {
            sample = draw();
            sample.cost = sample.complete ? Evaluate(sample.solution) : INFINITY;
        }
        std::stable_sort(samples.begin(), samples.end(), [](const Sample& a, const Sample& b) {
            return RankOf(a) < RankOf(b);
        });
        samples.resize(static_cast<std::size_t>(std::ceil(m_settings.m_eliteShare * m_samples)));
        return samples;
    }

    /// Move the chances toward the shares in which the elite took the options.
    void Update(const std::vector<Sample>& elite)
    {
        constexpr double LEAST_CHANCE = 1e-4;
        std::map<std::pair<uint32_t, uint32_t>, double> taken;
        std::vector<double> decisions(m_options.size());
        for (const Sample& sample : elite)
        {
            for (const auto& decision : sample.taken)
            {
                ++taken[decision];
                ++decisions[decision.first];
            }
        }
        for (uint32_t row = 0; row < m_options.size(); ++row)
        {
            for (uint32_t option = 0; option < m_options[row]; ++option)
            {
                double& chance = m_chances[row][option];
                const rare::EliteMean share{taken[{row, option}], decisions[row]};
                chance =
                    std::max(rare::Smoothed(chance, share.Shrunk(chance, 1), m_settings.m_step),
                             LEAST_CHANCE);
            }
        }
    }

    /// The least noisy cost was mostly luck. Halve the finalists by their means until one is left.
    void Race()
    {
        std::vector<std::pair<double, Solution>> field;
        for (const Solution& solution : m_finalists)
        {
            field.emplace_back(0, solution);
        }
        for (; field.size() > 1; field.resize((field.size() + 1) / 2))
        {
            const std::size_t repeats = std::size_t{10} * m_samples / field.size() + 1;
            for (auto& [sum, solution] : field)
            {
                for (std::size_t i = 0; i < repeats; ++i)
                {
                    sum += Evaluate(solution);
                }
            }
            std::sort(field.begin(), field.end());
        }
        m_result.solution = field[0].second;
        std::vector<double> costs(std::max(m_samples, 200U));
        std::generate(costs.begin(), costs.end(), [this] { return Evaluate(m_result.solution); });
        const auto count = static_cast<double>(costs.size());
        const double mean = std::accumulate(costs.begin(), costs.end(), 0.0) / count;
        const double squares =
            std::accumulate(costs.begin(), costs.end(), 0.0, [mean](double sum, double cost) {
                return sum + (cost - mean) * (cost - mean);
            });
        const double halfWidth =
            std::isfinite(mean) ? 1.97 * std::sqrt(squares / (count - 1) / count) : 0;
        m_result.cost = mean;
        m_result.lower = mean - halfWidth;
        m_result.upper = mean + halfWidth;
    }

    const CrossEntropyOptimizer& m_settings;    //!< The attributes
    std::vector<uint32_t> m_options;            //!< Of each row
    const Cost& m_cost;                         //!< What is minimised
    uint32_t m_samples;                         //!< In a round
    std::vector<std::vector<double>> m_chances; //!< By row, of each option
    std::set<Solution> m_finalists;             //!< Those that were most often in the elite
    Result m_result;                            //!< So far
};

TypeId
CrossEntropyOptimizer::GetTypeId()
{
    using Self = CrossEntropyOptimizer;
    static TypeId tid =
        TypeId("ns3::CrossEntropyOptimizer")
            .SetParent<Object>()
            .SetGroupName("RareEvent")
            .AddConstructor<Self>()
            .AddAttribute(
                "Samples",
                "The solutions of a round; 0 for ten times all options, and at least 200.",
                UintegerValue(0),
                MakeUintegerAccessor(&Self::m_samples),
                MakeUintegerChecker<uint32_t>(0, 10000000))
            .AddAttribute("EliteShare",
                          "The share of those toward which the chances move.",
                          DoubleValue(0.1),
                          MakeDoubleAccessor(&Self::m_eliteShare),
                          MakeDoubleChecker<double>(0.001, 0.9))
            .AddAttribute("Step",
                          "How much of the way they move.",
                          DoubleValue(0.5),
                          MakeDoubleAccessor(&Self::m_step),
                          MakeDoubleChecker<double>(0.01, 1))
            .AddAttribute("Starts",
                          "Independent searches, of which the best counts.",
                          UintegerValue(4),
                          MakeUintegerAccessor(&Self::m_starts),
                          MakeUintegerChecker<uint32_t>(1))
            .AddAttribute("Noisy",
                          "Whether the cost is random, so that its mean is to be minimised.",
                          BooleanValue(false),
                          MakeBooleanAccessor(&Self::m_noisy),
                          MakeBooleanChecker());
    return tid;
}

CrossEntropyOptimizer::CrossEntropyOptimizer()
    : m_uniform(CreateObject<UniformRandomVariable>())
{
    NS_LOG_FUNCTION(this);
}

CrossEntropyOptimizer::Result
CrossEntropyOptimizer::MinimizeChoices(const std::vector<uint32_t>& options, const Cost& cost)
{
    if (const auto empty = std::find(options.begin(), options.end(), 0); empty != options.end())
    {
        rare::Refuse("choice ", empty - options.begin(), " has 0 options; give each at least one");
    }
    Search search(*this, options, cost);
    return search.Run([&] {
        Sample sample;
        for (uint32_t row = 0; row < options.size(); ++row)
        {
            sample.solution.push_back(
                search.Decide(sample, row, [](uint32_t) { return true; }).value_or(0));
        }
        return sample;
    });
}

CrossEntropyOptimizer::Result
CrossEntropyOptimizer::MinimizeRoute(const Graph& graph,
                                     uint32_t from,
                                     uint32_t to,
                                     const Cost& cost)
{
    CheckNode(graph, std::max(from, to));
    if (from == to)
    {
        rare::Refuse("the route begins and ends at node ",
                     from,
                     "; give two nodes, or use MinimizeTour()");
    }
    Search search(*this, Degrees(graph), cost);
    return search.Run([&] { return search.Walk(graph, from, to); });
}

CrossEntropyOptimizer::Result
CrossEntropyOptimizer::MinimizeTour(const Graph& graph, const Cost& cost)
{
    Search search(*this, Degrees(graph), cost);
    return search.Run([&] { return search.Walk(graph, 0, 0); });
}

int64_t
CrossEntropyOptimizer::AssignStreams(int64_t stream)
{
    m_uniform->SetStream(stream);
    return 1;
}

} // namespace ns3
