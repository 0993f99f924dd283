// SPDX-License-Identifier: GPL-2.0-only

#include "forced-draws.h"

namespace ns3::rare
{
namespace
{

constexpr std::size_t MOST_EPISODES = 12; //!< In one another; the innermost keeps its own draws
constexpr double OTHER_KINDS = 0.004;     //!< The most copies before an event not seen to draw
constexpr double NESTED_EFFORT = 0.3;     //!< In an episode, so that the copies of copies die out
constexpr double FAR_POSITIONS = 0.1;     //!< The share of copies that expect an event to draw more
constexpr int64_t LINGERING_RANGE = 6;    //!< The factor by which a lag may shrink or grow

/// @return the keys of a plan's classes
std::vector<uint64_t>
KeysOf(const ForcingPlan& plan)
{
    std::vector<uint64_t> keys;
    keys.reserve(plan.classes.size());
    for (const StreamClass& streams : plan.classes)
    {
        keys.push_back(streams.key);
    }
    return keys;
}

/**
 * Which of an event's draws a copy forces follows a mixture of two geometric laws. So any may be,
 * as after a rejection or in a loop.
 * @param far which of the two
 * @return its ratio
 */
double
RatioOf(const StreamClass& streams, bool far)
{
    // The polar method rejects a fifth of its pairs, and so has later positions than its mean
    // shows.
    const double mean = streams.meanDraws - 1;
    return 1 - 1 / (1 + std::max(far ? 2 * mean + 2 : mean, 0.0));
}

/// @return the chance with which a copy forces the draw at a position
double
ChanceOfPosition(const StreamClass& streams, std::size_t position)
{
    const auto chance = [&](bool far) {
        return (1 - RatioOf(streams, far)) *
               std::pow(RatioOf(streams, far), static_cast<double>(position));
    };
    return (1 - FAR_POSITIONS) * chance(false) + FAR_POSITIONS * chance(true);
}

/// @return a position that follows ChanceOfPosition()
std::size_t
DrawPosition(const StreamClass& streams, SplitMix& random)
{
    const double ratio = RatioOf(streams, random.Uniform() < FAR_POSITIONS);
    return ratio > 0 ? static_cast<std::size_t>(std::log1p(-random.Uniform()) / std::log(ratio))
                     : 0;
}

} // namespace

ForcedDraws::ForcedDraws(const TrialPlan& plan,
                         Replication& replication,
                         const EventStepper& stepper)
    : m_trialPlan(plan),
      m_plan(plan.forcing),
      m_replication(replication),
      m_stepper(stepper),
      m_watch(*new DrawWatch(KeysOf(m_plan))),
      m_classCopies(m_plan.classes.size()),
      m_classLingers(m_plan.classes.size())
{
    NS_ASSERT(m_plan.bands.size() <= ForcingPlan::MAX_BANDS);
    for (const ForcedBand& band : m_plan.bands)
    {
        m_classCopies[band.streams] += band.copies;
        m_classLingers[band.streams] = m_classLingers[band.streams] || band.lingers;
    }
    m_episodes.reserve(MOST_EPISODES);
}

double
ForcedDraws::EffortFor(uint64_t kind, std::size_t streams) const
{
    const std::vector<uint64_t>& kinds = m_plan.classes[streams].eventKinds;
    const bool known = std::count(kinds.begin(), kinds.end(), kind) > 0;
    // An episode may have kinds of event that no ordinary run has.
    const double others = m_episodes.empty() ? OTHER_KINDS : 1;
    return (known ? 1 : std::min(others / m_classCopies[streams], 1.0)) *
           (m_episodes.empty()                  ? std::min(worth, 1.0)
            : m_episodes.size() < MOST_EPISODES ? std::min(worth / Multiplicity(), NESTED_EFFORT)
                                                : 0);
}

double
ForcedDraws::CopiesOf(std::size_t band) const
{
    const ForcedBand& forced = m_plan.bands[band];
    return forced.copies * EffortFor(m_stepper.NextKind(), forced.streams);
}

std::size_t
ForcedDraws::CountCopies()
{
    if (m_stepper.IsEmpty())
    {
        return 0;
    }
    const uint64_t kind = m_stepper.NextKind();
    double mean = 0;
    for (std::size_t i = 0; i < m_classCopies.size(); ++i)
    {
        mean += m_classCopies[i] * EffortFor(kind, i);
    }
    return static_cast<std::size_t>(mean + m_replication.random.Uniform());
}

void
ForcedDraws::BecomeCopy()
{
    SplitMix& random = m_replication.random;
    double sum = 0;
    for (std::size_t i = 0; i < m_plan.bands.size(); ++i)
    {
        const double copies = CopiesOf(i);
        sum += copies;
        m_orderedBand = random.Uniform() * sum < copies ? i : m_orderedBand;
    }
    const ForcedBand& band = m_plan.bands[m_orderedBand];
    const StreamClass& streams = m_plan.classes[band.streams];
    // Where an event draws from one stream of the class, all get the draw, and that one takes it.
    const std::size_t size = std::max<std::size_t>(m_watch.SizeOf(streams.key) + streams.made, 1);
    const auto ordinal =
        streams.together ? std::optional<std::size_t>(random.Next() % size) : std::nullopt;
    const std::size_t position = DrawPosition(streams, random);
    m_order = {streams.key, ordinal, position, DrawBand::From(band.band).Sample(random), false};
    m_watch.Force(*m_order);
    m_isRetrial = false;
}

double
ForcedDraws::CopiesFor(const DrawWatch::Banded& draw, std::size_t band) const
{
    const StreamClass& streams = m_plan.classes[m_plan.bands[band].streams];
    const double copies = m_plan.bands[band].copies *
                          EffortFor(m_stepper.Kind(), m_plan.bands[band].streams) *
                          ChanceOfPosition(streams, draw.position);
    if (streams.together)
    {
        const std::size_t size = m_watch.SizeOf(streams.key) + streams.made;
        return m_watch.members[draw.member].ordinal < size ? copies / static_cast<double>(size) : 0;
    }
    // A copy in which a second stream takes the draw is no sample of one in a band.
    const auto takes = [&](std::size_t index) {
        const DrawWatch::Member& member = m_watch.members[index];
        return member.key == streams.key && member.draws > draw.position;
    };
    return std::count_if(m_watch.drawn.begin(), m_watch.drawn.end(), takes) == 1 ? copies : 0;
}

ForcedDraws::Outcome
ForcedDraws::Judge()
{
    m_watch.Look();
    Outcome outcome{0, 0, 0, 0, std::nullopt, false, m_order.has_value()};
    double least = INFINITY;
    for (const DrawWatch::Banded& draw : m_watch.banded)
    {
        const DrawWatch::Member& member = m_watch.members[draw.member];
        const auto band =
            std::find_if(m_plan.bands.begin(), m_plan.bands.end(), [&](const ForcedBand& forced) {
                return forced.band == draw.band.Index() &&
                       m_plan.classes[forced.streams].key == member.key;
            });
        const auto index = static_cast<std::size_t>(band - m_plan.bands.begin());
        const double copies = band == m_plan.bands.end() ? 0 : CopiesFor(draw, index);
        if (copies == 0)
        {
            continue;
        }
        const double chance = draw.band.Chance();
        outcome.excess += copies / chance;
        outcome.cause = chance < least ? index : outcome.cause;
        least = std::min(least, chance);
        // What lingers may outlast its episode, and would then get a build-up's far higher factors.
        outcome.sudden = outcome.sudden || !m_classLingers[band->streams];
        int64_t from = m_stepper.Now();
        for (const int64_t timer : band->timers > 0 ? m_stepper.Timers() : std::vector<int64_t>())
        {
            from = timer <= band->timers ? std::max(from, m_stepper.Now() + timer) : from;
        }
        int64_t lag = std::min(band->lag, INT64_MAX - from);
        // A fixed lag would waste time on most such draws, and leave the longest to chance.
        if (band->lingers && lag < (INT64_MAX - from) / LINGERING_RANGE)
        {
            outcome.lingering = {m_plan.ordinary, from + lag * LINGERING_RANGE, from};
            lag /= LINGERING_RANGE;
        }
        outcome.from = std::max(outcome.from, from);
        outcome.until = std::max(outcome.until, from + lag);
        if (m_order && index == m_orderedBand && draw.position == m_order->position &&
            m_order->ordinal.value_or(member.ordinal) == member.ordinal)
        {
            outcome.missed = false;
        }
    }
    return outcome;
}

double
ForcedDraws::Share()
{
    const Outcome outcome = Judge();
    return outcome.missed ? 0 : 1 / (Multiplicity() * (1 + outcome.excess));
}

bool
ForcedDraws::AfterEvent(const MeasureProbe& probe, std::size_t region, bool hit, double hits)
{
    const Outcome outcome = Judge();
    m_watch.EndEvent();
    if (IsCopy() && !m_isRetrial)
    {
        m_replication.counters.causes[m_orderedBand].events += Work() - m_workBefore;
    }
    if (outcome.missed)
    {
        return false;
    }
    if (outcome.excess > 0)
    {
        Episode episode{Multiplicity() * (1 + outcome.excess),
                        outcome.from,
                        outcome.until,
                        m_trialPlan.typical,
                        region,
                        outcome.cause,
                        outcome.lingering,
                        outcome.sudden || HasShortcut()};
        if (!m_episodes.empty())
        {
            // An inner episode ends at the level where it began, and need not see the outer one
            // out.
            episode.level = std::max(episode.level, m_progress);
            const auto chanceOf = [this](std::size_t band) {
                return DrawBand::From(m_plan.bands[band].band).Chance();
            };
            const std::size_t outer = m_episodes.back().cause;
            episode.cause = chanceOf(outer) <= chanceOf(episode.cause) ? outer : episode.cause;
        }
        m_episodes.push_back(episode);
    }
    if (m_order)
    {
        m_order.reset();
        m_ownDepth = m_episodes.size();
        ++m_replication.counters.causes[m_orderedBand].copies;
        Reseed(m_replication.random.Next());
    }
    m_cause = m_episodes.empty() ? std::nullopt : std::optional(m_episodes.back().cause);
    if (m_episodes.empty())
    {
        return true;
    }
    m_replication.counters.causes[m_episodes.back().cause].hits += hits;
    m_progress = probe.Progress();
    FollowLingering();
    if (hit)
    {
        Prolong();
    }
    while (!m_episodes.empty() && m_stepper.Now() > m_episodes.back().until &&
           !m_episodes.back().lingering && m_progress <= m_episodes.back().level &&
           region <= m_episodes.back().region)
    {
        m_episodes.pop_back();
    }
    m_age = m_episodes.empty() ? 0 : m_age + 1;
    return m_episodes.size() >= m_ownDepth;
}

void
ForcedDraws::Prolong()
{
    constexpr int64_t MOST_BLOCKS = 10000; // Hits that never cease must not hold a trial for ever.
    const int64_t now = m_stepper.Now();
    for (Episode& episode : m_episodes)
    {
        if (const int64_t age = now - episode.from; age / MOST_BLOCKS < m_plan.block)
        {
            episode.until = std::max(episode.until, now + std::min(age, m_plan.quiet));
        }
    }
}

void
ForcedDraws::FollowLingering()
{
    std::optional<Lingering>& lingering = m_episodes.back().lingering;
    const int64_t now = m_stepper.Now();
    if (!lingering || now < lingering->blockStart)
    {
        return;
    }
    lingering->sum += m_progress;
    ++lingering->events;
    if (now - lingering->blockStart >= m_plan.block)
    {
        lingering->rise.Add(std::exchange(lingering->sum, 0) / std::exchange(lingering->events, 0));
        lingering->blockStart = now;
        if (!lingering->rise.GoesOn() || now > lingering->latest)
        {
            lingering.reset();
        }
    }
}

void
ForcedDraws::Reseed(uint64_t seed)
{
    ReseedGenerators(seed);
    m_watch.Resync();
}

void
ForcedDraws::Diverge(uint64_t seed)
{
    Reseed(seed);
    m_isRetrial = true;
}

} // namespace ns3::rare
