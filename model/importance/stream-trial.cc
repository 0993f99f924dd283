// SPDX-License-Identifier: GPL-2.0-only

#include "stream-trial.h"

#include "ns3/random-streams.h"

#include <numeric>

namespace ns3::rare
{
namespace
{

/// Plain copies are kept at this share of the climbs' density, or more. A climb then leaves one for
/// about each fourth factor e by which its likelihood ratio grows.
constexpr double EARLY_SHARE = 0.13;

/// A path may have this many times less density than an ideal tilt gives, before it is split.
constexpr double WINDOW = 4;
/// The highest splitting factor in one event, which a count of an Offspring must hold
constexpr double MOST_SPLIT = 12;

/// A coasting copy that has fallen by this much in rarity is thinned, by e for each further unit.
constexpr double FREE_FALL = 1.5;

/// Any copy ends after so many mean climbs on average, so that none that is stuck goes on for ever.
constexpr double LONGEST_LIFE = 20;

constexpr double HIGHEST_DENSITY = 1e135; //!< A double still holds the square of such a weight
constexpr double LEAST_DENSITY = 1e-200;  //!< Under it, arithmetic would soon be slow

} // namespace

StreamTrial::StreamTrial(const StreamPlan& plan,
                         Replication& replication,
                         StreamPilot* pilot,
                         uint64_t seed)
    : m_plan(plan),
      m_replication(replication),
      m_pilot(pilot),
      m_traits(plan.measure->Traits()),
      m_wait(CLIMB + plan.modes.size()),
      m_roles(m_wait + (m_traits.isAge && plan.queue.empty() ? plan.modes.size() : 0)),
      m_earlyFrom(std::exp(plan.earlyFrom)),
      m_earlyTo(std::exp(plan.earlyTo)),
      m_trajectory({&plan}, {&replication}, std::nullopt),
      m_forced(m_trajectory.Forced()),
      m_waits(plan.laws, m_roster, m_trajectory.Stepper()),
      m_draws(plan.drawKeys, m_roster),
      m_laws(m_roles)
{
    NS_ASSERT(m_roles <= ROLES);
    if (plan.adopts)
    {
        m_waits.Adopt();
    }
    replication.random.state = seed;
    for (Role role = CLIMB; role < m_roles; ++role)
    {
        const StreamMode& mode = plan.modes[ModeOf(role)];
        m_laws[role] = Climbs(role) ? mode : StreamMode();
        for (std::size_t group = 0; group < mode.waits.size(); ++group)
        {
            m_laws[role].waits[group] = std::min(m_laws[role].waits[group], mode.waits[group]);
            m_groups = mode.waits[group] != 1 || pilot ? std::max(m_groups, group + 1) : m_groups;
        }
    }
    for (const double rarity : plan.rarities)
    {
        m_windows.push_back(plan.chance * std::exp(rarity) / WINDOW);
    }
    QueueList queues = plan.measure->queues;
    const QueueList all = plan.queue.empty() ? QueueList() : QueueAdapter::All();
    queues.insert(queues.end(), all.begin(), all.end());
    for (const QueuePtr& queue : queues)
    {
        m_queue = queue->name == plan.queue && !m_queue ? queue : m_queue;
    }
    m_trajectory.SetWeigher(*this);
}

void
StreamTrial::BeginRun()
{
    SplitMix& random = m_replication.random;
    m_trajectory.Reseed(random.Next());
    m_roster.NoteAll();
    m_waits.Tilt(m_laws[ROOT].waits, random, true);
    m_draws.Prepare(m_laws[ROOT].draws, random, true);
    m_owed = random.Uniform();
    if (m_plan.horizon)
    {
        m_trajectory.BeginRun(1);
    }
}

void
StreamTrial::CloseExcursion() const
{
    m_replication.CloseExcursion(m_plan.goal);
    if (m_pilot)
    {
        std::for_each(m_pilot->passages.begin(),
                      m_pilot->passages.end(),
                      std::mem_fn(&Passages::Close));
    }
}

void
StreamTrial::Become(Role role, bool isCopy)
{
    SplitMix& random = m_replication.random;
    if (isCopy)
    {
        m_forced ? m_forced->Diverge(random.Next()) : ReseedGenerators(random.Next());
        m_roster.NoteAll();
    }
    if (m_pilot && role >= CLIMB)
    {
        NoteMode(ModeOf(role));
    }
    m_role = role;
    m_waits.Tilt(m_laws[role].waits, random, isCopy);
    m_draws.Prepare(m_laws[role].draws, random, true);
}

void
StreamTrial::NoteMode(std::size_t mode)
{
    if (m_role < CLIMB)
    {
        m_sums.modes[mode].starts += 1;
    }
    else if (const std::size_t from = ModeOf(m_role); from < mode)
    {
        m_sums.modes[from].drifts += 1;
        m_sums.modes[mode].stops += 1;
        for (std::size_t passed = from + 1; passed < mode; ++passed)
        {
            m_sums.modes[passed].passes += 1;
        }
    }
}

bool
StreamTrial::BeginBranch()
{
    Become(COAST, true);
    return true;
}

double
StreamTrial::Sum(const Numbers& numbers, Role from, Role to)
{
    return std::accumulate(&numbers[0] + from, &numbers[0] + to, 0.0);
}

template <typename Rule>
void
StreamTrial::Apply(const Rule& rule)
{
    rule(m_density);
    rule(m_offspring);
}

void
StreamTrial::FollowWaits()
{
    m_waits.EndCancelled();
    const EventStepper& stepper = m_trajectory.Stepper();
    const double ticks =
        stepper.IsEmpty() ? 0 : static_cast<double>(stepper.NextTime() - stepper.Now());
    WaitFactors exposures;
    std::transform(m_waits.Rates().begin(),
                   m_waits.Rates().begin() + static_cast<std::ptrdiff_t>(m_groups),
                   exposures.begin(),
                   [ticks](double rate) { return rate * ticks; });
    const std::optional<std::size_t> ended = m_waits.BeforeEvent();
    for (Role role = CLIMB; role < m_roles; ++role)
    {
        if (double& density = m_density[role]; density > 0)
        {
            const WaitFactors& factors = m_laws[role].waits;
            double excess = 0;
            for (std::size_t group = 0; group < m_groups; ++group)
            {
                excess += (factors[group] - 1) * exposures[group];
            }
            density *= (excess == 0 ? 1 : std::exp(-excess)) * (ended ? factors[*ended] : 1);
            density = density < LEAST_DENSITY ? 0 : density;
        }
    }
    if (m_pilot && m_role >= CLIMB)
    {
        ClimbSums::InMode& sums = m_sums.modes[ModeOf(m_role)];
        m_sums.events += 1;
        sums.events += 1;
        for (std::size_t group = 0; group < m_groups; ++group)
        {
            const bool isTilted = Climbs(m_role) || m_laws[m_role].waits[group] != 1;
            sums.ends[group] += isTilted && ended == group ? 1 : 0;
            sums.exposures[group] += isTilted ? exposures[group] : 0;
        }
    }
}

void
StreamTrial::FollowDraws() const
{
    m_draws.Look([this](std::size_t index, uint64_t output) {
        for (Role role = CLIMB; role < m_wait; ++role)
        {
            const DrawTilt& tilt = m_laws[role].draws[index];
            m_density[role] *= tilt.IsPlain() ? 1 : tilt.Ratio(output);
        }
        if (m_pilot && Climbs(m_role))
        {
            m_sums.draws[index].Add(output);
        }
    });
}

void
StreamTrial::AfterEvent()
{
    FollowDraws();
}

double
StreamTrial::Weight() const
{
    // What is counted within an event may rest on a draw of that event.
    FollowDraws();
    return m_boost / Sum(m_density, ROOT, m_roles);
}

double
StreamTrial::DenominatorWeight() const
{
    return m_role == ROOT ? 1 : 0;
}

bool
StreamTrial::InEpisode() const
{
    return m_forced && m_forced->InEpisode();
}

double
StreamTrial::Surplus() const
{
    return m_forced->Multiplicity() / std::max(m_plan.episodeWindow, LEAST_DENSITY);
}

double
StreamTrial::Level()
{
    return m_plan.queue.empty() ? m_trajectory.Probe().Progress()
           : m_queue            ? m_queue->Packets()
                                : 0;
}

bool
StreamTrial::Step(bool counts)
{
    FollowWaits();
    const bool reseeds = m_forced && m_forced->HasOrder();
    const bool goesOn = m_trajectory.Step(counts ? 1 : 0);
    if (reseeds)
    {
        m_roster.NoteAll();
    }
    m_draws.Prepare(m_laws[m_role].draws, m_replication.random, reseeds);
    const double level = Level();
    // A delay or a time is counted only when it is over.
    const bool hit = m_plan.queue.empty() &&
                     (m_trajectory.Latest().hit || (m_traits.decidedLate && m_plan.HasGoal() &&
                                                    level > m_plan.grid[m_plan.goal]));
    if (m_pilot && counts)
    {
        m_forced ? NoteProspect(level, hit) : NotePassages(level, hit);
    }
    std::fill_n(m_offspring.begin(), m_roles, 0);
    m_offspring[m_role] = 1;
    EndClimbs(hit || level > m_plan.top);
    ThinFalling(level);
    KeepWindow(level);
    StartClimbs();
    return goesOn;
}

void
StreamTrial::NotePassages(double level, bool hit)
{
    const auto note = [this](Passages& passages) {
        const double weight = Weight();
        passages.openAll += weight;
        if (m_sums.events > 0)
        {
            passages.openClimbs += weight;
            passages.sums.Add(m_sums, weight);
        }
    };
    for (; m_passed < m_plan.steps.size() && level > m_plan.steps[m_passed]; ++m_passed)
    {
        note(m_pilot->passages[m_passed]);
    }
    if (hit && !std::exchange(m_hasHit, true))
    {
        note(m_pilot->passages[StreamPilot::HIT]);
    }
    if (level <= m_plan.low)
    {
        m_passed = 0;
        m_hasHit = false;
    }
}

void
StreamTrial::EndClimbs(bool over)
{
    const int64_t now = m_trajectory.Stepper().Now();
    const bool waits = m_roles > m_wait;
    const auto leave = [&](double share) {
        Apply([&](Numbers& numbers) {
            for (Role role = CLIMB; role < m_wait; ++role)
            {
                numbers[waits ? m_wait + role - CLIMB : COAST] += share * numbers[role];
            }
        });
    };
    const auto end = [&](Role from, Role to, bool coasts) {
        Apply([&](Numbers& numbers) {
            numbers[COAST] += coasts ? Sum(numbers, from, to) : 0;
            std::fill(&numbers[0] + from, &numbers[0] + to, 0);
        });
    };
    const double climbs = Sum(m_density, CLIMB, m_wait);
    const double left = waits ? Sum(m_density, m_wait, m_roles) : m_density[COAST];
    // The likelihood ratio of a path that is about as rare as an ordinary excursion is 1.
    const double ratio = climbs / m_plan.chance * (InEpisode() ? Surplus() : 1);
    // While the path looks as much like a climb as like a plain copy, the tilt may still be on.
    if (climbs >= left / 2 && (over || ratio > m_earlyFrom))
    {
        m_felt = now + m_plan.lag;
        m_peak = 0;
    }
    if (over || climbs + left > HIGHEST_DENSITY)
    {
        // A round that aims at one queue needs nothing of what follows.
        end(CLIMB, m_roles, m_plan.queue.empty());
        return;
    }
    if (ratio > m_earlyTo)
    {
        leave(1);
        end(CLIMB, m_wait, false);
    }
    else if (ratio > m_earlyFrom && left < EARLY_SHARE * climbs)
    {
        leave(M_E * EARLY_SHARE - left / climbs);
    }
    // The level of a delay is the age of the oldest packet.
    if (waits && left > 0 && now > m_felt && Level() < SecondsOf(now - m_felt))
    {
        end(m_wait, m_roles, true);
    }
}

std::size_t
StreamTrial::StepsBelow(double level) const
{
    const auto known = m_plan.steps.begin() + static_cast<std::ptrdiff_t>(m_windows.size());
    return static_cast<std::size_t>(std::lower_bound(m_plan.steps.begin(), known, level) -
                                    m_plan.steps.begin());
}

double
StreamTrial::RarityAhead(double level) const
{
    if (m_traits.isAge)
    {
        // The age of the oldest packet shows a batch only when it is too late to add to it.
        const MainTerm term = m_trajectory.Probe().MainTermAt(m_plan.secondsPerByte);
        level = std::max(level, term.value + m_plan.secondsPerByte * term.ahead);
    }
    const std::size_t passed = StepsBelow(level);
    if (passed == 0)
    {
        return 0;
    }
    double rarity = m_plan.rarities[passed - 1];
    // The steps towards a delay may end short of it, as climbs have no need of further ones.
    if (const double left = m_plan.grid[m_plan.goal] - m_plan.steps[passed - 1];
        m_traits.isAge && passed == m_windows.size() && left > 0)
    {
        rarity += (m_plan.eventRarity - rarity) * (level - m_plan.steps[passed - 1]) / left;
    }
    // A batch may pass steps that a build-up has the event before.
    return std::min(rarity, m_plan.eventRarity);
}

void
StreamTrial::NoteProspect(double level, bool hit)
{
    const double prospect = hit ? 1 : std::exp(RarityAhead(level) - m_plan.eventRarity);
    const std::optional<std::size_t> band = m_forced->Cause();
    if (band && InEpisode() && prospect > m_prospect)
    {
        m_pilot->prospects[*band] += m_trajectory.Latest().Weight() * (prospect - m_prospect);
    }
    m_prospect = InEpisode() ? std::max(m_prospect, prospect) : prospect;
}

void
StreamTrial::ThinFalling(double level)
{
    const std::size_t passed = StepsBelow(level);
    const double rarity = passed > 0 ? m_plan.rarities[passed - 1] : 0;
    const bool isLow = level <= m_plan.low;
    // `lives`, `coasts` and `climbs` are the chances that a copy survives this event.
    const double lives = 1 - 1 / (LONGEST_LIFE * m_plan.climbEvents);
    double coasts = lives;
    m_peak = std::max(m_peak, rarity);
    if (m_trajectory.Stepper().Now() >= m_felt && (isLow || m_peak > rarity + FREE_FALL))
    {
        coasts *= isLow ? 0 : std::exp(rarity + FREE_FALL - m_peak);
        m_peak = isLow ? 0 : rarity + FREE_FALL;
    }
    const double climbs = isLow ? 1 - m_plan.lowEnd : lives;
    Apply([&](Numbers& numbers) {
        numbers[COAST] *= coasts;
        for (Role role = CLIMB; role < m_roles; ++role)
        {
            numbers[role] *= role < m_wait ? climbs : lives;
        }
    });
}

void
StreamTrial::KeepWindow(double level)
{
    const std::size_t passed = StepsBelow(level);
    const double density = Sum(m_density, ROOT, m_roles);
    // The factor by which the path has less density than its level asks for
    double lack = passed > 0 ? m_windows[passed - 1] / density : 0;
    if (m_forced && !m_windows.empty())
    {
        // Each level of a build-up gets as many forced draws, up to the one from which they hit.
        const double window = m_plan.chance * std::exp(RarityAhead(level)) / WINDOW;
        const double most = m_windows[0] * m_plan.forcedReach;
        m_forced->worth =
            std::clamp(window, m_windows[0], most) / std::min(most, 1 / WINDOW) / density;
        lack = InEpisode() ? window / density / Surplus() : lack;
    }
    if (!(lack > 1))
    {
        return;
    }
    // Half of the new trials are plain, as the tilt may be what fails here.
    const double more = (std::min(2 * lack, MOST_SPLIT) - 1) / 2;
    Apply([&](Numbers& numbers) {
        if (InEpisode())
        {
            // A forced draw has made the path light, so the way on from it is that of any climb.
            const double all = Sum(numbers, ROOT, m_roles);
            numbers[COAST] += more * all;
            for (std::size_t i = 0; i < m_plan.modes.size(); ++i)
            {
                numbers[CLIMB + i] += more * all * m_plan.modes[i].start;
            }
            return;
        }
        numbers[COAST] += more * (Sum(numbers, ROOT, m_roles) + Sum(numbers, ROOT, CLIMB));
        for (Role role = CLIMB; role < m_roles; ++role)
        {
            numbers[role] *= 1 + more;
        }
    });
}

void
StreamTrial::StartClimbs()
{
    const std::vector<StreamMode>& modes = m_plan.modes;
    Apply([&](Numbers& numbers) {
        for (Role first = CLIMB; modes.size() > 1 && first < m_roles; first += modes.size())
        {
            double drifting = 0;
            for (std::size_t i = 0; i < modes.size(); ++i)
            {
                const double change =
                    modes[i].stop * drifting - modes[i].drift * numbers[first + i];
                numbers[first + i] += change;
                drifting -= change;
            }
        }
        for (std::size_t i = 0; i < modes.size() && !InEpisode(); ++i)
        {
            numbers[CLIMB + i] += m_plan.chance * modes[i].start * numbers[ROOT];
        }
    });
}

bool
StreamTrial::Branch(double leastBoost, Offspring& offspring)
{
    const double thinning = leastBoost > 2 * m_boost ? m_boost / leastBoost : 1;
    m_boost /= thinning;
    // Systematic sampling: one uniform rounds all the numbers, and leaves their sum within 1.
    double uniform = m_role == ROOT ? m_owed : m_replication.random.Uniform();
    bool changes = false;
    offspring[ROOT] = 0;
    for (Role role = COAST; role < m_roles; ++role)
    {
        uniform += thinning * m_offspring[role];
        offspring[role] = static_cast<uint8_t>(uniform);
        uniform -= offspring[role];
        changes = changes || offspring[role] != (role == m_role ? 1 : 0);
    }
    m_owed = uniform;
    if (changes)
    {
        std::fill(&offspring[0] + m_roles, &offspring[0] + ROLES, 0);
    }
    return changes;
}

} // namespace ns3::rare
