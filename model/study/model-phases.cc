// SPDX-License-Identifier: GPL-2.0-only

#include "model-phases.h"

#include "ns3/log.h"
#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"

#include <numeric>

namespace ns3::rare
{

NS_LOG_COMPONENT_DEFINE("RareEventPhases");

namespace
{

/// Arrivals from which a cycle is slow: an ordinary window holds only a few such cycles.
constexpr double SLOW_GAPS = 1000;

/// The least arrivals in a timer's cycle for its beat to matter. A faster timer sends only a few
/// packets.
constexpr double BEAT_GAPS = 250;

/// The bias that one short event in each cycle may give the first windows.
constexpr double MOST_BIAS = 0.03;

/// The most events in a cycle that is covered though it may not matter. A study costs some 70
/// cycles.
constexpr double MOST_EVENTS = 1e6;

/// The length of a warm-up, in memories of a slow random change. So many leave a hundredth of the
/// start.
constexpr int64_t MEMORIES = 4;

/// The length of a warm-up, in transients. A change may come later than it did in two runs.
constexpr int64_t TRANSIENTS = 3;

/// The highest harmonic of one timer whose beat with another matters.
constexpr int64_t MOST_HARMONIC = 3;

/// The share of the value from which a phase is named in the report.
constexpr double CARRYING_SHARE = 0.8;

/// @return whether windows of a length, at offsets up to that, weigh a cycle's phases about alike
bool
Covers(int64_t ticks, const Cycle& cycle)
{
    // The weight of an instant is a triangle. This bounds the error of its sum over the cycles.
    const double cycles = static_cast<double>(ticks) / static_cast<double>(cycle.ticks);
    const double part = cycle.exact ? cycles - std::floor(cycles) : 0.5;
    return part * (1 - part) <= MOST_BIAS * cycles * cycles;
}

/// @return the ticks after which two cycles, the longer first, meet in the same way; 0 if always
double
BeatOf(int64_t longer, int64_t shorter)
{
    const int64_t harmonic = (longer + shorter / 2) / shorter;
    const int64_t slip = std::abs(longer - harmonic * shorter);
    return harmonic > MOST_HARMONIC || slip == 0
               ? 0
               : static_cast<double>(longer) * static_cast<double>(shorter) /
                     static_cast<double>(slip);
}

/// @return some ticks, in words
std::string
InSeconds(int64_t ticks)
{
    return Amount(SecondsOf(ticks)) + " s";
}

} // namespace

ModelPhases::ModelPhases(const ModelSurvey& model, const EndSearch& search)
    : m_search(search),
      m_warmUp(model.warmUp),
      m_unseen(model.timers.unseen)
{
    Timers timers = model.timers;
    timers.Add(search.timers);
    std::copy_if(timers.cycles.begin(),
                 timers.cycles.end(),
                 std::back_inserter(m_cycles),
                 [](const Cycle& cycle) { return cycle.ticks > 0; });
    double beat = 0;
    for (auto one = m_cycles.begin(); one != m_cycles.end(); ++one)
    {
        for (auto other = one + 1; other != m_cycles.end(); ++other)
        {
            if (one->exact && other->exact && SecondsOf(other->ticks) >= BEAT_GAPS * model.Gap())
            {
                beat = std::max(beat, BeatOf(one->ticks, other->ticks));
            }
        }
    }
    Afford({std::llround(std::min(beat, 0x1p62)), true},
           model.eventsPerTick,
           "Two of its timers drift apart, and meet again only");
    Afford({timers.arpExpiry, true},
           model.eventsPerTick,
           "ARP entries expire, and hold packets up,");
    // A timer gives the same cycle more precisely than the traffic does.
    if (search.cycle.ticks > 0 &&
        std::none_of(m_cycles.begin(), m_cycles.end(), [&](const Cycle& cycle) {
            return Covers(cycle.ticks, search.cycle);
        }))
    {
        m_cycles.push_back(search.cycle);
    }
    for (const Cycle& cycle : m_cycles)
    {
        m_cycle = std::max(m_cycle, cycle.ticks);
    }
    const auto covered = [this](const Cycle& cycle) { return Covers(m_stagger, cycle); };
    for (m_stagger = m_cycle; !std::all_of(m_cycles.begin(), m_cycles.end(), covered);)
    {
        m_stagger += m_cycle;
    }
    // The survey's own warm-up is twice what it needs, so a memory must be well beyond that.
    const int64_t forgotten = MEMORIES * search.memory;
    m_warmUp =
        std::max({m_warmUp, TRANSIENTS * search.settled, forgotten > 2 * m_warmUp ? forgotten : 0});
    m_late = m_warmUp > model.warmUp;
    m_stagger = m_late && m_stagger == 0 ? m_warmUp / 4 : m_stagger;
    NS_LOG_INFO("Warm-up " << InSeconds(m_warmUp) << ", cycle " << InSeconds(m_cycle)
                           << ", stagger " << InSeconds(m_stagger));
}

void
ModelPhases::Afford(Cycle cycle, double eventsPerTick, const std::string& what)
{
    if (static_cast<double>(cycle.ticks) * eventsPerTick > MOST_EVENTS)
    {
        m_beyond += Text(" ",
                         what,
                         " every ",
                         InSeconds(cycle.ticks),
                         ". That is too seldom to be covered, and is not in the values.");
    }
    else if (cycle.ticks > 0)
    {
        m_cycles.push_back(cycle);
    }
}

void
ModelPhases::Apply(ModelSurvey& model) const
{
    model.warmUp = m_warmUp;
    model.stagger = m_stagger;
    model.cycle = m_cycle;
    model.slowPhases = m_late || SecondsOf(m_stagger) >= SLOW_GAPS * model.Gap();
    model.length =
        std::max(model.length, static_cast<double>(std::max(m_stagger, m_late ? m_warmUp : 0)));
    for (MeasureSurvey& own : model.measures)
    {
        if (model.slowPhases && !own.verdict)
        {
            own.counts->Clear();
        }
    }
}

std::optional<Diagnostic>
ModelPhases::Doubt() const
{
    if (m_search.crash)
    {
        return {{Diagnostic::WORKER_CRASHED,
                 "A long ordinary run ended with " + *m_search.crash +
                     ". So the simulation has no steady state, and the values are those of its "
                     "start. Mend the program, or stop the simulator before it fails."}};
    }
    if (!m_search.drifts)
    {
        return std::nullopt;
    }
    return {{Diagnostic::SLOW_CAUSE,
             Text("The traffic, a backlog or a bucket's tokens changed slowly throughout the ",
                  InSeconds(m_search.elapsed),
                  " that were looked at, and neither settled nor repeated. The values are those of "
                  "the start, and the long run may be far worse. Stop the simulator at the horizon "
                  "that you care about, or ",
                  m_search.outOfTime ? "raise MaxSeconds (--maxSeconds)."
                                     : "set WarmUp to a time after the change.")}};
}

std::string
ModelPhases::Span(double until) const
{
    std::string text = Text("They were counted from ",
                            InSeconds(m_warmUp),
                            m_late ? ", when a slow change was over," : "",
                            " to at most ",
                            Amount(std::max(until, SecondsOf(m_warmUp))),
                            " s of simulated time");
    text +=
        m_cycle == 0
            ? "."
            : Text(", and are the mean over all phases of a cycle of ", InSeconds(m_cycle), ".");
    if (m_unseen > m_warmUp)
    {
        text += Text(" A timer that is due at ",
                     InSeconds(m_unseen),
                     " was not waited for, since WarmUp is set.");
    }
    return text + m_beyond;
}

std::string
CarryingPhase(const Counters& counters, int64_t cycle, const Measure& measure)
{
    const auto& hits = counters.byPhase;
    const double all = std::accumulate(hits.begin(), hits.end(), 0.0);
    for (std::size_t parts = 1; all > 0 && parts <= hits.size() / 2; ++parts)
    {
        std::pair<double, std::size_t> most{0, 0};
        for (std::size_t first = 0; first < hits.size(); ++first)
        {
            double sum = 0;
            for (std::size_t i = first; i < first + parts; ++i)
            {
                sum += hits[i % hits.size()];
            }
            most = std::max(most, {sum, first});
        }
        if (const auto [sum, first] = most; sum >= CARRYING_SHARE * all)
        {
            const double seconds = SecondsOf(cycle) / static_cast<double>(hits.size());
            return Text("Of the value of ",
                        measure.name,
                        " at ",
                        measure.Subject(),
                        ", ",
                        std::lround(100 * sum / all),
                        "% comes from one phase: the ",
                        Amount(static_cast<double>(parts) * seconds),
                        " s that begin ",
                        Amount(static_cast<double>(first) * seconds),
                        " s into each cycle of ",
                        InSeconds(cycle),
                        ".");
        }
    }
    return "";
}

} // namespace ns3::rare
