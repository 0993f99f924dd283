// SPDX-License-Identifier: GPL-2.0-only

#include "markov-chain-source.h"

#include "ns3/draw-journal.h"
#include "ns3/number-list.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <numeric>
#include <sstream>

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(MarkovChainSource);

namespace
{

/// @return the sum of the positive weights, which leaves out the diagonal of a generator
double
Total(const std::vector<double>& weights)
{
    double total = 0;
    for (const double weight : weights)
    {
        total += std::max(weight, 0.0);
    }
    return total;
}

constexpr double RARE_JUMP = 1e-4; //!< A share of its row under which a jump is rare

/// @return whether a row has a rare jump
bool
HasRareJump(const std::vector<double>& weights)
{
    const double rare = RARE_JUMP * Total(weights);
    return std::any_of(weights.begin(), weights.end(), [=](double w) { return w > 0 && w < rare; });
}

/**
 * A study finds a rare outcome only at an end of a variate's range.
 * @return the indices with the lightest first, if a jump is rare; empty for their own order
 */
std::vector<std::size_t>
OrderOf(const std::vector<double>& weights)
{
    std::vector<std::size_t> order(HasRareJump(weights) ? weights.size() : 0);
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](std::size_t one, std::size_t other) {
        return weights[one] < weights[other];
    });
    return order;
}

/// @return the index of a positive weight, drawn in proportion to it
std::size_t
Pick(const std::vector<double>& weights, UniformRandomVariable& uniform)
{
    const std::vector<std::size_t> order = OrderOf(weights);
    double left = uniform.GetValue(0, Total(weights));
    std::size_t picked = 0;
    for (std::size_t nth = 0; nth < weights.size() && left >= 0; ++nth)
    {
        if (const std::size_t i = order.empty() ? nth : order[nth]; weights[i] > 0)
        {
            picked = i;
            left -= weights[i];
        }
    }
    return picked;
}

/// @return a variate in (0, 1) for which Pick() gives an index
double
MiddleOf(const std::vector<double>& weights, std::size_t index)
{
    const std::vector<std::size_t> order = OrderOf(weights);
    double before = 0;
    for (std::size_t nth = 0;; ++nth)
    {
        const std::size_t i = order.empty() ? nth : order[nth];
        if (i == index)
        {
            return (before + weights[i] / 2) / Total(weights);
        }
        before += std::max(weights[i], 0.0);
    }
}

} // namespace

TypeId
MarkovChainSource::GetTypeId()
{
    static TypeId tid = TypeId("ns3::MarkovChainSource")
                            .SetParent<DatagramSource>()
                            .SetGroupName("RareEvent")
                            .AddAttribute("PacketSize",
                                          "The payload in bytes.",
                                          UintegerValue(512),
                                          MakeUintegerAccessor(&MarkovChainSource::m_size),
                                          MakeUintegerChecker<uint32_t>(1));
    return tid;
}

MarkovChainSource::MarkovChainSource()
    : m_uniform(CreateObject<UniformRandomVariable>())
{
}

int64_t
MarkovChainSource::DoAssignStreams(int64_t stream)
{
    m_uniform->SetStream(stream);
    return 1;
}

rare::MarkovSource::Matrix
MarkovChainSource::ParseMatrix(const std::string& name, const std::string& text)
{
    rare::MarkovSource::Matrix matrix;
    std::istringstream rows(text);
    for (std::string row; std::getline(rows, row, ';');)
    {
        matrix.push_back(rare::ParseNumbers(name, row));
    }
    return matrix;
}

void
MarkovChainSource::StartChain()
{
    m_chains = {GetModel()};
    TiltChain(m_theta);
    m_state = Pick(m_chains[0].Stationary(), *m_uniform);
}

void
MarkovChainSource::TiltChain(double theta)
{
    m_theta = theta;
    if (m_chains.size() > 1)
    {
        m_chains.pop_back();
    }
    if (!m_chains.empty() && theta != 0)
    {
        m_chains.push_back(m_chains[0].Tilted(theta));
    }
}

double
MarkovChainSource::ChainGrowth(double theta) const
{
    if (theta == 0)
    {
        return 0;
    }
    return theta * (m_chains.empty() ? GetModel().EffectiveBandwidth(theta)
                                     : m_chains[0].EffectiveBandwidth(theta));
}

const std::vector<double>&
MarkovChainSource::Row(bool tilted) const
{
    return (tilted ? m_chains.back() : m_chains.front()).Transitions()[m_state];
}

double
MarkovChainSource::StateRate() const
{
    return m_chains.empty() ? 0 : m_chains[0].Rates()[m_state];
}

void
MarkovChainSource::Move()
{
    rare::LikelihoodRatio& likelihood = rare::LikelihoodRatio::Sources();
    // A study screens each place among an event's draws by itself, at a few moments. The first two
    // are those of any state's jump and wait, so a rare jump skips them, and is sure to be tried.
    if (HasRareJump(Row(false)))
    {
        m_uniform->GetValue(0, 1);
        m_uniform->GetValue(0, 1);
    }
    const std::size_t next = Pick(Row(likelihood.inForce), *m_uniform);
    if (m_chains.size() > 1)
    {
        likelihood.logRatio +=
            std::log(Row(true)[next] / Total(Row(true)) * Total(Row(false)) / Row(false)[next]);
    }
    if (m_chains.size() > 1 && likelihood.inForce)
    {
        rare::DrawJournal::NoteTilted(*m_uniform, [&] { return MiddleOf(Row(false), next); });
    }
    m_state = next;
}

} // namespace ns3
