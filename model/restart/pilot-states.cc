// SPDX-License-Identifier: GPL-2.0-only

#include "pilot-states.h"

#include <cmath>
#include <numeric>

namespace ns3::rare
{

PilotStates::PilotStates(const RestartPlan& plan)
    : m_guides(plan.GuideCount())
{
}

void
PilotStates::Add(const RestartReplication& replication)
{
    const auto offset = static_cast<int32_t>(m_states.size());
    for (std::size_t i = 0; i < replication.sampleCount; ++i)
    {
        PilotSample& state = m_states.emplace_back(replication.samples[i]);
        m_roots += i == 0 || state.root != replication.samples[i - 1].root ? 1 : 0;
        state.root = m_roots - 1;
        state.parent += state.parent < 0 ? 0 : offset;
        m_weights.push_back(state.weight);
        m_progress.push_back(state.progress);
    }
}

double
PilotStates::Weight() const
{
    return std::accumulate(m_weights.begin(), m_weights.end(), 0.0);
}

std::vector<uint32_t>
PilotStates::Descending(const Values& values)
{
    std::vector<uint32_t> order(values.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](uint32_t a, uint32_t b) {
        return values[a] > values[b];
    });
    return order;
}

std::vector<PilotStates::TailPoint>
PilotStates::TailOf(const Values& values, Scope scope) const
{
    constexpr int ENOUGH_ROOTS = 6;
    const double total = Weight();
    std::vector<uint32_t> order = Descending(values);
    const auto isOutside = [&](uint32_t state) {
        return scope == BUILD_UP && !m_states[state].buildsUp;
    };
    order.erase(std::remove_if(order.begin(), order.end(), isOutside), order.end());
    std::vector<bool> seen(m_roots);
    int roots = 0;
    double tail = 0;
    std::vector<TailPoint> points;
    for (std::size_t i = 0; i < order.size(); ++i)
    {
        const uint32_t state = order[i];
        tail += m_weights[state] / total;
        roots += seen[m_states[state].root] ? 0 : 1;
        seen[m_states[state].root] = true;
        const bool last = i + 1 == order.size();
        if (last || (roots >= ENOUGH_ROOTS && values[order[i + 1]] < values[state]))
        {
            points.push_back({values[state], values[last ? state : order[i + 1]], tail});
        }
    }
    std::reverse(points.begin(), points.end());
    return points;
}

std::vector<PilotStates::TailPoint>
PilotStates::ProgressTail(Scope scope) const
{
    return TailOf(m_progress, scope);
}

std::vector<PilotStates::TailPoint>
PilotStates::ImportanceTail(const Importance& importance, Scope scope) const
{
    return TailOf(Evaluate(importance), scope);
}

PilotStates::Values
PilotStates::Evaluate(const Importance& importance) const
{
    Values values;
    values.reserve(m_states.size());
    for (const PilotSample& state : m_states)
    {
        double value = state.terms[0].value;
        for (const MainTerm& term : state.terms)
        {
            value = std::max(value, term.value + importance.secondsPerByte * term.ahead);
        }
        for (std::size_t i = 0; i < m_guides; ++i)
        {
            value += importance.weights[i] * state.guides[i];
        }
        values.push_back(static_cast<float>(value));
    }
    return values;
}

std::vector<double>
PilotStates::Credits(bool toHits) const
{
    constexpr double ENOUGH_ROOTS = 25;
    std::vector<double> credits(m_states.size());
    if (toHits)
    {
        std::transform(m_states.begin(),
                       m_states.end(),
                       credits.begin(),
                       [](const PilotSample& state) { return std::max(state.hits, 0.0); });
    }
    else
    {
        std::vector<double> byRoot(m_roots);
        Contributions sums{};
        float lowest = INFINITY;
        for (const uint32_t state : Descending(m_progress))
        {
            if (sums.Effective() >= ENOUGH_ROOTS && m_progress[state] < lowest)
            {
                break;
            }
            lowest = m_progress[state];
            const double weight = credits[state] = m_weights[state];
            double& root = byRoot[m_states[state].root];
            sums.Add({weight, weight * (2 * root + weight), 0, 0});
            root += weight;
        }
    }
    for (std::size_t i = credits.size(); i-- > 0;)
    {
        if (m_states[i].parent >= 0)
        {
            credits[static_cast<std::size_t>(m_states[i].parent)] += credits[i];
        }
    }
    const double total = std::accumulate(credits.begin(), credits.end(), 0.0);
    for (double& credit : credits)
    {
        credit = total > 0 ? credit / total : 0;
    }
    return credits;
}

double
PilotStates::Score(const Values& values,
                   const std::vector<double>& credits,
                   std::vector<double>* byRoot) const
{
    // Each state is shared between two bins, which makes the score smooth in the values.
    constexpr std::size_t BINS = 256;
    const auto [low, high] = std::minmax_element(values.begin(), values.end());
    const double scale = *high > *low ? (BINS - 1.001) / (*high - *low) : 0;
    const auto placeOf = [least = *low, scale](float value) {
        const double place = (value - least) * scale;
        const auto bin = static_cast<std::size_t>(static_cast<int>(place));
        return std::pair(bin, place - static_cast<double>(bin));
    };
    std::array<double, BINS> weight{};
    for (std::size_t i = 0; i < values.size(); ++i)
    {
        const auto [bin, upper] = placeOf(values[i]);
        weight[bin] += (1 - upper) * m_weights[i];
        weight[bin + 1] += upper * m_weights[i];
    }
    std::array<double, BINS> rarity{};
    double above = 0;
    for (std::size_t bin = BINS; bin-- > 0;)
    {
        rarity[bin] = -std::log(above + weight[bin] / 2 + 1e-300);
        above += weight[bin];
    }
    double score = 0;
    for (std::size_t i = 0; i < values.size(); ++i)
    {
        if (credits[i] > 0)
        {
            const auto [bin, upper] = placeOf(values[i]);
            const double part = credits[i] * ((1 - upper) * rarity[bin] + upper * rarity[bin + 1]);
            score += part;
            if (byRoot)
            {
                (*byRoot)[m_states[i].root] += part;
            }
        }
    }
    return score;
}

double
PilotStates::Fit(bool toHits, Importance& importance) const
{
    constexpr int MOST_MOVES = 6;
    constexpr double LEAST_GAIN = 0.03;
    constexpr std::array<double, 10>
        STEPS{0.6, -0.6, 0.3, -0.3, 0.14, -0.14, 0.06, -0.06, 0.025, -0.025};
    if (m_states.empty())
    {
        return 0;
    }
    const std::vector<double> credits = Credits(toHits);
    const double totalWeight = Weight();
    // How far the credited states lie from ordinary ones, as the scale of a step.
    const auto reach = [&](const Values& values) {
        const double mean =
            std::inner_product(values.begin(), values.end(), m_weights.begin(), 0.0) / totalWeight;
        return std::sqrt(std::inner_product(values.begin(),
                                            values.end(),
                                            credits.begin(),
                                            0.0,
                                            std::plus<>(),
                                            [mean](double value, double credit) {
                                                return credit * (value - mean) * (value - mean);
                                            }));
    };
    std::vector<Values> guides(m_guides);
    for (std::size_t i = 0; i < m_guides; ++i)
    {
        for (const PilotSample& state : m_states)
        {
            guides[i].push_back(state.guides[i]);
        }
    }

    // Coordinate search. The last coordinate is the worth of a byte.
    std::vector<bool> barred(m_guides + 1);
    barred.back() = importance.secondsPerByte == 0;
    double gained = 0;
    for (int move = 0; move < MOST_MOVES; ++move)
    {
        const Values present = Evaluate(importance);
        std::vector<double> before(m_roots);
        const double score = Score(present, credits, &before);
        const double span = reach(present) > 0 ? reach(present) : 1;
        std::vector<std::tuple<double, std::size_t, Importance>> offers;
        for (std::size_t i = 0; i <= m_guides; ++i)
        {
            const double unit = barred[i] ? 0 : i == m_guides ? 1 : reach(guides[i]);
            auto& [gain, coordinate, best] = offers.emplace_back(0, i, importance);
            for (std::size_t step = 0; unit > 0 && step <= STEPS.size(); ++step)
            {
                // The extra step drops a guide, which then need not be evaluated.
                const bool drop = step == STEPS.size();
                Importance moved = importance;
                Values values = present;
                if (i == m_guides && !drop)
                {
                    moved.secondsPerByte *= std::exp(STEPS[step]);
                    values = Evaluate(moved);
                }
                else if (i < m_guides && (!drop || importance.weights[i] != 0))
                {
                    const double change = drop ? -importance.weights[i] : STEPS[step] * span / unit;
                    moved.weights[i] += change;
                    std::transform(values.begin(),
                                   values.end(),
                                   guides[i].begin(),
                                   values.begin(),
                                   [by = static_cast<float>(change)](float value, float guide) {
                                       return value + by * guide;
                                   });
                }
                else
                {
                    continue;
                }
                const double offered =
                    Score(values, credits) - score + (drop ? LEAST_GAIN * 1.3 : 0);
                if (offered > gain)
                {
                    gain = offered;
                    best = moved;
                }
            }
            barred[i] =
                gain < LEAST_GAIN / 3 && (i == m_guides ? barred[i] : importance.weights[i] == 0);
        }
        std::stable_sort(offers.begin(), offers.end(), [](const auto& a, const auto& b) {
            return std::get<0>(a) > std::get<0>(b);
        });

        // A gain must be spread over many excursions, and more so to bring in a new guide.
        const auto taken = std::find_if(offers.begin(), offers.end(), [&](const auto& offer) {
            const auto& [gain, i, moved] = offer;
            if (gain < LEAST_GAIN || (i < m_guides && moved.weights[i] == 0))
            {
                return gain >= LEAST_GAIN;
            }
            std::vector<double> after(m_roots);
            Score(Evaluate(moved), credits, &after);
            const double squares =
                std::inner_product(after.begin(),
                                   after.end(),
                                   before.begin(),
                                   0.0,
                                   std::plus<>(),
                                   [](double a, double b) { return (a - b) * (a - b); });
            return gain >
                   (i < m_guides && importance.weights[i] == 0 ? 2.6 : 1.8) * std::sqrt(squares);
        });
        if (taken == offers.end())
        {
            break;
        }
        gained += std::get<0>(*taken);
        importance = std::get<2>(*taken);
    }
    return gained;
}

} // namespace ns3::rare
