// SPDX-License-Identifier: GPL-2.0-only

#ifndef LARGEST_VALUES_H
#define LARGEST_VALUES_H

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

namespace ns3::rare
{

/// The largest of some positive values, from which the weight of their tail is judged.
struct LargestValues
{
    /// @param value a further one
    void Add(double value)
    {
        ++count;
        Keep(value);
    }

    /// @param other further ones
    void Add(const LargestValues& other)
    {
        count += other.count;
        std::for_each(other.heap.begin(), other.heap.begin() + other.kept, [this](double value) {
            Keep(value);
        });
    }

    /**
     * The moment estimator of Dekkers, Einmahl and de Haan, from the largest 3 sqrt(count) values.
     * It corrects Hill's, which takes exponential and log-normal tails for powers. That correction
     * is the noisier part, and is therefore bounded.
     * @return k, where the chance of exceeding x falls as x^(-1/k): a variance needs k under 1/2.
     *         Infinite if there are too few values to tell.
     */
    double TailIndex() const
    {
        if (count < 100)
        {
            return INFINITY;
        }
        auto sorted = heap;
        std::sort(sorted.begin(), sorted.begin() + kept, std::greater<>());
        const std::size_t used = std::min(kept - 1, static_cast<std::size_t>(3 * std::sqrt(count)));
        double hill = 0;
        double squares = 0;
        for (std::size_t i = 0; i < used; ++i)
        {
            const double excess = std::log(sorted[i] / sorted[used]);
            hill += excess / static_cast<double>(used);
            squares += excess * excess / static_cast<double>(used);
        }
        const double correction = squares > hill * hill ? 1 - 0.5 / (1 - hill * hill / squares) : 0;
        return hill + std::clamp(correction, -0.2, 0.0);
    }

    /// @param value replaces the least that is kept, if it is larger and there is no room
    void Keep(double value)
    {
        if (kept == heap.size())
        {
            if (value <= heap[0])
            {
                return;
            }
            std::pop_heap(heap.begin(), heap.begin() + kept--, std::greater<>());
        }
        heap[kept++] = value;
        std::push_heap(heap.begin(), heap.begin() + kept, std::greater<>());
    }

    double count;                 //!< Of all values; all zeros is the empty set
    std::size_t kept;             //!< Of those in the heap
    std::array<double, 256> heap; //!< The largest, with the least of them first
};

} // namespace ns3::rare

#endif // LARGEST_VALUES_H
