// SPDX-License-Identifier: GPL-2.0-only

// Prints what very many ordinary runs of mixed-script would give, with no simulation.
//
// The bottleneck's unfinished work is a Markov process. With time cut into slots, the expected hits
// from each amount of work on follow by recursion backwards from the horizon. All its terms are
// positive, so it keeps its precision at any rarity. The results for 4, 8 and 16 slots in a service
// are extrapolated to slots of no length, by Richardson's rule. All times here are in services.

#include "mixed-habits.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>
#include <utility>
#include <vector>

namespace
{

using Numbers = std::vector<double>;

/// What is counted.
struct Question
{
    std::string measure; //!< loss, backlog, delay or deadline
    bool flow{false};    //!< Of the main flow from end to end, and not of the queue
    double level{0};     //!< Packets, or milliseconds in the bottleneck
};

/// @return the chance that one of ns-3's uniform numbers is under a bound
double
Resolved(double bound)
{
    constexpr double OUTPUTS = 4294967087;
    return std::min(std::floor(bound * (OUTPUTS + 1)) / OUTPUTS, 1.0);
}

/// @return the chance of each size of the main flow's batches, as they are sent
Numbers
SentSizes(const Habits& habits)
{
    Numbers sizes{0, 1};
    for (int size = 1; habits.shape > 0 && sizes.back() > 0; ++size)
    {
        const double beyond = Resolved(std::pow(size + 1, -habits.shape));
        sizes.back() -= beyond;
        sizes.push_back(beyond);
    }
    const double large = Resolved(habits.batches);
    sizes.resize(std::max<std::size_t>(sizes.size(), large > 0 ? 2 * habits.batchSize + 1 : 0));
    for (std::size_t size = 0; size < sizes.size(); ++size)
    {
        const bool inRange = size >= habits.batchSize && size <= 2UL * habits.batchSize;
        sizes[size] = sizes[size] * (1 - large) + (inRange ? large / (habits.batchSize + 1) : 0);
    }
    return sizes;
}

/// @return the sizes of batches behind a link that loses each packet with some chance
Numbers
Thinned(const Numbers& sizes, double loss)
{
    Numbers left(sizes.size() + 1);
    for (auto size = sizes.rbegin(); size != sizes.rend(); ++size)
    {
        // Horner's rule on the generating function.
        for (std::size_t n = left.size() - 1; n > 0; --n)
        {
            left[n] = left[n] * loss + left[n - 1] * (1 - loss);
        }
        left[0] = left[0] * loss + *size;
    }
    return left;
}

/// The recursion for one length of slot and one load of the main flow.
class Recursion
{
  public:
    Recursion(const Habits& habits, const Question& question, double load, int slots)
        : m_habits(habits),
          m_question(question),
          m_load(load),
          m_slots(slots),
          m_places(static_cast<int>(habits.places)),
          m_lostBefore(habits.errorLink < habits.before ? Resolved(habits.errors) : 0),
          m_lostAfter(Resolved(habits.errors) - m_lostBefore),
          m_sent(SentSizes(habits)),
          m_sizes(Thinned(m_sent, m_lostBefore)),
          m_ahead(m_places * slots + 1)
    {
    }

    /// @return the expected hits of a run, or of a cycle in the steady state
    double Hits()
    {
        if (m_habits.seconds == 0)
        {
            const double cycle = m_habits.period > 0 ? m_habits.period : 1;
            const double settled = cycle * std::ceil((m_habits.surgeFrom + 1) / cycle);
            Back(3 * settled + cycle, settled + cycle);
            const double later = m_ahead[0];
            Back(settled + cycle, settled);
            return m_ahead[0] - later;
        }
        // No surge comes before the latest start, so a run that starts at a time has what is ahead.
        Back(m_habits.seconds, m_habits.latestStart);
        m_integral = 0;
        Back(m_habits.latestStart, 0);
        return m_habits.latestStart > 0 ? m_integral / SlotOf(m_habits.latestStart) : m_ahead[0];
    }

  private:
    int SlotOf(double seconds) const
    {
        return static_cast<int>(std::lround(seconds * 1000 * m_slots));
    }

    /// @return the work after so many packets have been offered
    int After(int work, int packets) const
    {
        return work + m_slots * std::min(packets, m_places - (work + m_slots - 1) / m_slots);
    }

    /// @return the load of the flows of single packets in a slot
    double SinglesAt(int slot) const
    {
        const int phase = m_habits.period > 0 ? slot % SlotOf(m_habits.period) : slot;
        return m_habits.cross + (phase >= SlotOf(m_habits.surgeFrom) ? m_habits.surge : 0);
    }

    /// @return the chances of the packets that come in some time, by Panjer's recursion; the last
    /// is for all that fill the queue
    Numbers Arrivals(double singles, double time) const
    {
        Numbers rates(m_sizes.size());
        std::transform(m_sizes.begin(), m_sizes.end(), rates.begin(), [&](double chance) {
            return chance * m_load * time;
        });
        rates[1] += singles * time;
        Numbers chances{std::exp(-std::accumulate(rates.begin() + 1, rates.end(), 0.0))};
        for (std::size_t n = 1; n < rates.size() + 12; ++n)
        {
            double sum = 0;
            for (std::size_t size = 1; size <= n && size < rates.size(); ++size)
            {
                sum += static_cast<double>(size) * rates[size] * chances[n - size];
            }
            chances.push_back(sum / static_cast<double>(n));
        }
        if (chances.size() > m_habits.places)
        {
            chances[m_places] = std::accumulate(chances.begin() + m_places, chances.end(), 0.0);
            chances.resize(m_places + 1);
        }
        return chances;
    }

    /// @return the chance that a packet is a hit, if it finds that work so long before the horizon
    double Hit(int work, double left) const
    {
        const int found = (work + m_slots - 1) / m_slots;
        const bool dropped = found == m_places;
        const double sojourn = static_cast<double>(work) / m_slots + 1;
        const double rest = m_question.flow ? 2 + 2.5 * m_habits.after : 0;
        const double lostAfter =
            sojourn + 2 + 2.5 * (m_habits.errorLink - m_habits.before) <= left ? m_lostAfter : 0;
        if (m_question.measure == "backlog")
        {
            return found > m_question.level;
        }
        if (m_question.measure == "delay")
        {
            const double arrives = m_question.flow ? 1 - m_lostAfter : 1;
            return !dropped && sojourn > m_question.level && sojourn + rest <= left ? arrives : 0;
        }
        const bool late = m_question.measure == "deadline" && sojourn > m_question.level &&
                          m_question.level + rest < left;
        return dropped || late ? 1 : m_question.flow ? lostAfter : 0;
    }

    /// @return the expected hits in a slot, by the work at its start
    Numbers HitsInSlot(double singles, double left) const
    {
        Numbers ofBatch(m_ahead.size());
        const bool countsLost = m_question.flow && m_question.measure != "delay";
        double lostBefore = 0;
        for (std::size_t size = 0; size < m_sent.size() && countsLost; ++size)
        {
            lostBefore += static_cast<double>(size) * m_sent[size] * m_lostBefore;
        }
        for (int work = 0; work < static_cast<int>(ofBatch.size()); ++work)
        {
            double sum = lostBefore;
            double atLeast = 0;
            for (int nth = static_cast<int>(m_sizes.size()) - 1; nth > 0; --nth)
            {
                atLeast += m_sizes[nth];
                sum += atLeast * Hit(After(work, nth - 1), left);
            }
            ofBatch[work] =
                (m_load * sum + (m_question.flow ? 0 : singles * Hit(work, left))) / m_slots;
        }
        return Expected(ofBatch, Arrivals(singles, 0.5 / m_slots), 0);
    }

    /// @return a function of the work, averaged over some arrivals and so many slots of service
    Numbers Expected(const Numbers& function, const Numbers& arrivals, int served) const
    {
        Numbers result(function.size());
        for (int work = 0; work < static_cast<int>(function.size()); ++work)
        {
            const int full = After(work, m_places);
            for (int n = 0; n < static_cast<int>(arrivals.size()); ++n)
            {
                result[work] += arrivals[n] *
                                function[std::max(std::min(work + n * m_slots, full) - served, 0)];
            }
        }
        return result;
    }

    /// Take the recursion back from one time to another, in seconds.
    void Back(double from, double to)
    {
        const bool cut = m_habits.seconds > 0 && !m_habits.drains;
        const int horizon = SlotOf(m_habits.seconds);
        for (int slot = SlotOf(from); slot > SlotOf(to);)
        {
            const double singles = SinglesAt(slot - 1);
            const double left = cut ? static_cast<double>(horizon - slot) / m_slots : INFINITY;
            int alike = 1;
            while (left > m_places + 10 && slot - alike > SlotOf(to) &&
                   SinglesAt(slot - 1 - alike) == singles)
            {
                ++alike;
            }
            Repeat(HitsInSlot(singles, left), Arrivals(singles, 1.0 / m_slots), alike);
            slot -= alike;
        }
    }

    /// Go back through slots that are alike. Once each adds as much as the last, the rest do too.
    void Repeat(const Numbers& hits, const Numbers& arrivals, int count)
    {
        const int block = 20 * m_slots;
        double before = m_ahead[0];
        double gain = 0;
        for (int done = 1; done <= count; ++done)
        {
            m_ahead = Expected(m_ahead, arrivals, 1);
            std::transform(hits.begin(), hits.end(), m_ahead.begin(), m_ahead.begin(), std::plus());
            m_integral += m_ahead[0];
            if (done % block != 0)
            {
                continue;
            }
            const double earlier = std::exchange(gain, (m_ahead[0] - before) / block);
            before = m_ahead[0];
            if (std::abs(gain - earlier) < 1e-5 * gain)
            {
                const double added = gain * (count - done);
                m_integral += (m_ahead[0] + added / 2) * (count - done);
                std::for_each(m_ahead.begin(), m_ahead.end(), [&](double& sum) { sum += added; });
                return;
            }
        }
    }

    const Habits& m_habits;
    const Question& m_question;
    double m_load;
    int m_slots; //!< In a service
    int m_places;
    double m_lostBefore; //!< The chance of an error before the bottleneck
    double m_lostAfter;  //!< On it or behind it
    Numbers m_sent;
    Numbers m_sizes;      //!< Of batches, as they reach the bottleneck
    Numbers m_ahead;      //!< The expected hits from now on, by the work in slots
    double m_integral{0}; //!< Of m_ahead[0], over the slots
};

/// @return the expected hits, over all loads that a set-up may draw
double
MeanHits(const Habits& habits, const Question& question, int slots)
{
    if (habits.spread == 0)
    {
        return Recursion(habits, question, habits.load, slots).Hits();
    }
    double sum = 0;
    // Gauss and Legendre's rule of four points.
    for (const auto& [point, weight] :
         {std::pair{0.3399810436, 0.6521451549}, std::pair{0.8611363116, 0.3478548451}})
    {
        for (const double offset : {-point * habits.spread, point * habits.spread})
        {
            sum += weight / 2 * Recursion(habits, question, habits.load + offset, slots).Hits();
        }
    }
    return sum;
}

} // namespace

int
main(int argc, char* argv[])
{
    Habits habits;
    Question question;
    ns3::CommandLine line;
    habits.AddTo(line);
    line.AddValue("measure", "loss, backlog, delay or deadline", question.measure);
    line.AddValue("flow", "Of the main flow from end to end, and not of the queue", question.flow);
    line.AddValue("level", "Packets, or milliseconds in the bottleneck", question.level);
    line.Parse(argc, argv);

    // Every packet that counts exceeds a level under zero.
    const Question all{question.measure == "delay" ? "delay" : "backlog", question.flow, -1};
    const auto logValue = [&](int slots) {
        return std::log(MeanHits(habits, question, slots) / MeanHits(habits, all, slots));
    };
    std::printf("%.6g\n", std::exp((8 * logValue(16) - 6 * logValue(8) + logValue(4)) / 3));
}
