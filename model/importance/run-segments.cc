// SPDX-License-Identifier: GPL-2.0-only

#include "run-segments.h"

#include <array>
#include <cmath>

namespace ns3::rare
{

namespace
{

/**
 * Von Neumann's circular ratio, on what is left of each segment when the mean of its place is taken
 * out.
 * @param round whose batches are segments, run by run
 * @param valueOf gives a number of a batch
 * @return whether the segments of a run have more in common than chance explains once in 100 times
 */
template <typename ValueOf>
bool
AreDependent(const Round& round, const ValueOf& valueOf)
{
    const std::vector<Round::Batch>& batches = round.Batches();
    const std::size_t runs = batches.size() / SEGMENTS;
    std::array<double, SEGMENTS> means{};
    for (std::size_t i = 0; i < runs * SEGMENTS; ++i)
    {
        means[i % SEGMENTS] += valueOf(batches[i]) / static_cast<double>(runs);
    }
    double squares = 0;
    double steps = 0;
    for (std::size_t i = 0; i < runs * SEGMENTS; ++i)
    {
        const double rest = valueOf(batches[i]) - means[i % SEGMENTS];
        squares += rest * rest / SEGMENTS;
        // The first follows the last, whose length varies most, so that each is in two steps.
        const std::size_t place = (i + SEGMENTS - 1) % SEGMENTS;
        const double before = valueOf(batches[i - i % SEGMENTS + place]) - means[place];
        steps += std::pow(rest - before, 2) / 2 / SEGMENTS;
    }
    return runs > 1 && steps < squares * (1 - 2.4 / std::sqrt((runs - 1) * SEGMENTS));
}

} // namespace

bool
AreSegmentsDependent(const Round& round, std::size_t goal)
{
    const auto hits = [goal](const Round::Batch& batch) {
        return goal < batch.numerators.size() ? batch.numerators[goal] : 0;
    };
    const auto offered = [](const Round::Batch& batch) { return batch.denominators[0]; };
    return round.Batches().size() == round.Count() &&
           (AreDependent(round, hits) || AreDependent(round, offered));
}

} // namespace ns3::rare
