// SPDX-License-Identifier: GPL-2.0-only

#include "tail-screen.h"

namespace ns3::rare
{
namespace
{

// A draw of chance P that takes the simulation to a state of chance exp(-R) adds P exp(R) to the
// tail there, and P exp(2 R) to the relative variance of a split that leaves it to chance.

/// The least P exp(R) of a band that matters. It is small, as a path to the event has dozens of
/// draws.
constexpr double LEAST_SHARE = 1e-4;

/// The least P exp(2 R) of a band that matters. Splitting has that much variance anyway.
constexpr double LEAST_VARIANCE = 30;

/// Under this chance, a study hardly meets a coin's outcome unless it is forced.
constexpr double RARE_COIN = 2e-5;

constexpr int REPEATS = 3; //!< Further pairs of looks, which must confirm an effect

/// Beyond so many packets in one event, no further band is tried: it may send many times as many.
constexpr double MOST_PACKETS = 5000;

constexpr double MOST_EVENTS = 3e6; //!< The most events of an episode that is forced

/// @return the ticks until the last timer that one look's event has set and another's has not; or 0
int64_t
OwnTimer(const Look::Course& course, const Look::Course& other)
{
    const auto own = std::find_if(course.timers.begin(), course.timers.end(), [&](int64_t timer) {
        return std::count(other.timers.begin(), other.timers.end(), timer) == 0;
    });
    return own == course.timers.end() ? 0 : *own;
}

/// @return whether the program got through each of some looks
bool
AllRan(const std::vector<Look>& looks)
{
    return std::all_of(looks.begin(), looks.end(), [](const Look& look) {
        return look.course.ran;
    });
}

/// @return whether a look may go on for longer than a short one
bool
IsLonger(const Looker::Patience& patience)
{
    return patience.delay > 0 || patience.whileHigh || patience.whileRaised;
}

/// @return whether the traffic of a measure was high after one draw, as it is not after another
bool
Rises(const Look::Effect& effect, const Look::Effect& other)
{
    return effect.rise.WasSeen() ||
           (effect.surge >= LEAST_SURGE && effect.surge >= other.surge + LEAST_GAIN);
}

/**
 * Scale a band up whose looks were all cut off, and so counted only the start of its effect.
 * @param horizon whether the simulation has an end
 * @param timer see OwnTimer()
 * @param ticks about the length of an episode
 * @param longest the ticks of the longest look
 * @param found the band
 */
void
Extrapolate(bool horizon, int64_t timer, double ticks, double longest, ScreenedBand& found)
{
    constexpr double FOR_EVER = 1e30;
    const bool pending = static_cast<double>(timer) > longest / 2; // It may yet end the effect.
    for (double& amount : found.counted.amounts)
    {
        amount *= pending ? std::max(ticks / longest, 1.0) : horizon ? 1 : FOR_EVER;
    }
    found.lag = horizon && !pending ? INT64_MAX : found.lag;
    found.reach = horizon || (pending && found.events < MOST_EVENTS) ? ScreenedBand::FOLLOWED
                                                                     : ScreenedBand::TOO_LONG;
}

/**
 * The screening of one tail. A *look* forces one draw and watches what follows; a *future* is a
 * seed for all later draws. A few looks first decide whether the tail is suspect. If it is, each
 * band is compared with a moderate draw, in the same futures.
 */
class TailScreen
{
  public:
    explicit TailScreen(const TailToScreen& tail)
        : m_tail(tail),
          m_depths(DrawBand::DepthsOf(tail.end)),
          m_edge(DrawBand{tail.end, tail.firstDepth}.Edge()),
          m_patience{tail.task.block, 0, false, false, false}
    {
    }

    /// @return the bands that matter
    std::vector<TailFinding> Run()
    {
        if (!m_tail.task.longWaits && LengthensWait())
        {
            return {};
        }
        m_moderate.push_back(LookAt(NEARER * m_edge, 0, m_patience));
        if (!m_moderate[0].course.ran)
        {
            LeaveFrom(m_tail.firstDepth, ScreenedBand::FAILED);
            return m_findings;
        }
        if (!IsSuspect())
        {
            return {};
        }
        for (std::size_t depth = m_tail.firstDepth; depth < m_depths; ++depth)
        {
            if (!ScreenBand(depth))
            {
                break;
            }
        }
        return m_findings;
    }

  private:
    // Two moderate draws, by their chances over that of the first band
    static constexpr double NEARER = 4.5;
    static constexpr double FURTHER = 2;

    /// @return what follows the draw of some chance, with one of several futures
    Look LookAt(double chance, int future, const Looker::Patience& patience) const
    {
        DrawWatch::Order order = m_tail.draw;
        order.outputs = DrawBand::At(m_tail.end, chance, m_tail.negative);
        const uint64_t seed = Mixed(m_tail.seed, static_cast<uint64_t>(future));
        return m_tail.looker.Take(m_tail.checkpoints, order, seed, patience);
    }

    /// @return the chance near the far edge of a band; a coin's may lie on the very edge
    double FarEdge(std::size_t depth) const
    {
        return DrawBand{m_tail.end, depth}.Edge() / 9.9;
    }

    /// @return whether the draw is an exponential wait, which this tail makes longer
    bool LengthensWait() const
    {
        const Look::Course nearer = LookAt(NEARER * m_edge, 0, {}).course;
        const Look::Course further = LookAt(FURTHER * m_edge, 0, {}).course;
        return further.waits > nearer.waits && further.hash == nearer.hash;
    }

    /// @return whether moderate draws all do the same, as those of a coin do
    bool IsCoin()
    {
        if (!m_isCoin)
        {
            m_isCoin = IsModerate(LookAt(FURTHER * m_edge, 0, m_patience));
        }
        return *m_isCoin;
    }

    /// @return whether a look with the first future is the same as after the moderate draw
    bool IsModerate(const Look& look) const
    {
        const Look::Course& moderate = m_moderate[0].course;
        return look.course.ran && look.course.hash == moderate.hash &&
               look.course.timers == moderate.timers;
    }

    /// @return whether a look's event sends more than the moderate one, and draws more to do so
    bool SendsRandomBatch(const Look& look) const
    {
        const Look::Course& moderate = m_moderate[0].course;
        return look.course.made > moderate.made && look.course.allDraws > moderate.allDraws &&
               look.course.hash != moderate.hash;
    }

    /// @return whether a few looks show reason to screen every band
    bool IsSuspect()
    {
        const Look::Course moderate = m_moderate[0].course;
        const std::size_t middle = std::max<std::size_t>(m_tail.firstDepth + 2, 4);
        bool same = true;
        bool sends = false;
        int future = 0;
        for (const std::size_t depth : {middle, m_depths - 1})
        {
            const Look look = LookAt(FarEdge(depth), 0, m_patience);
            same = same && IsModerate(look);
            sends = sends || look.course.made > moderate.made;
            // More draws show a rejection, and so a bound short of this band.
            if (!look.course.ran || look.course.draws != moderate.draws || ShowsEffect(look) ||
                SendsRandomBatch(look))
            {
                return true;
            }
            // What a coin starts may be short-lived in one future, and last in another.
            const auto patience = IsModerate(look) ? m_patience : PatienceFor(look);
            while (IsLonger(patience) && future <= (depth == middle ? 0 : 1))
            {
                if (const Look longer = LookAt(FarEdge(depth), future++, patience);
                    !longer.course.ran || ShowsEffect(longer))
                {
                    return true;
                }
            }
        }
        return (sends && ArrivesLater()) || (same && IsHeededElsewhere());
    }

    /// @return whether the further packets that a draw sends have an effect after a long way
    bool ArrivesLater()
    {
        constexpr int64_t HOPS = 3;
        constexpr int64_t LONGEST_WAY = 100; // Blocks
        Looker::Patience patience = m_patience;
        patience.least +=
            HOPS * std::min(m_tail.longestWait, LONGEST_WAY * m_tail.task.block / HOPS);
        const Look before = std::exchange(m_moderate[0], LookAt(NEARER * m_edge, 0, patience));
        const Look far = LookAt(FarEdge(m_depths - 1), 0, patience);
        if (!far.course.ran || ShowsEffect(far))
        {
            m_patience = patience;
            m_isCoin.reset();
            return true;
        }
        m_moderate[0] = before;
        return false;
    }

    /// @return whether a timer or another stream of the class heeds a draw that this event ignores
    bool IsHeededElsewhere()
    {
        // A draw that is rounded, as for a backoff, is the same all over a tail but not ignored.
        constexpr double OTHER_HALF = 0.9;
        const int64_t wait =
            std::min(m_tail.longestWait, TailToScreen::MOST_BLOCKS * m_tail.task.block);
        if ((m_tail.round == 0 && wait <= m_patience.least) ||
            !IsModerate(LookAt(OTHER_HALF, 0, m_patience)))
        {
            return false;
        }
        m_patience.wholeClass = m_tail.round > 0;
        m_patience.least += std::max(m_tail.round, wait);
        m_moderate[0] = LookAt(NEARER * m_edge, 0, m_patience);
        m_isCoin.reset();
        // Any forced draw changes the later ones of its stream, so a mere difference shows nothing.
        const Look far = LookAt(FarEdge(m_depths - 1), 0, m_patience);
        return !IsModerate(far) && (!far.course.ran || ShowsEffect(far) || IsCoin());
    }

    /// @return whether a look may have had an effect on any measure
    bool ShowsEffect(const Look& look) const
    {
        for (std::size_t i = 0; i < look.effects.size(); ++i)
        {
            if (const Look::Effect& effect = look.effects[i];
                (Gain(i, look, m_moderate[0]) > LEAST_GAIN &&
                 m_tail.blocks[i].RarityOf(effect.peak) > LEAST_RARITY - 1) ||
                Rises(effect, m_moderate[0].effects[i]) ||
                (effect.hit && !m_moderate[0].effects[i].hit))
            {
                return true;
            }
        }
        return false;
    }

    /// @return by how much a measure's peak is rarer in one look than in another
    double Gain(std::size_t measure, const Look& look, const Look& other) const
    {
        const OrdinaryBlocks& blocks = m_tail.blocks[measure];
        return blocks.RarityOf(look.effects[measure].peak) -
               blocks.RarityOf(other.effects[measure].peak);
    }

    /// @return by how much a look has a rarer peak than one block, by chance alone
    double RarityByLength(const Look::Course& course) const
    {
        return std::log(
            std::max(static_cast<double>(course.ticks) / static_cast<double>(m_tail.task.block),
                     1.0));
    }

    /// @return whether some looks at a band, each with a future of its own, show that it matters
    bool Matters(std::size_t measure, const DrawBand& band, const std::vector<Look>& looks)
    {
        const auto count = static_cast<double>(looks.size());
        double rarity = 0;
        double gain = 0;
        double hits = 0;
        double lasts = 0;
        for (std::size_t i = 0; i < looks.size(); ++i)
        {
            const Look::Effect& effect = looks[i].effects[measure];
            const double longer = RarityByLength(looks[i].course);
            rarity += (m_tail.blocks[measure].RarityOf(effect.peak) - longer) / count;
            gain += (Gain(measure, looks[i], m_moderate[i]) - longer) / count;
            hits += (effect.hit ? 1 : 0) - (m_moderate[i].effects[measure].hit ? 1 : 0);
            lasts += Rises(effect, m_moderate[i].effects[measure]) ? 1 : 0;
        }
        const double unlikely = -std::log(band.Edge());
        // What a rare coin starts is often random itself, and a few looks miss its worst.
        const bool isRareCoin = band.Edge() < RARE_COIN && IsCoin();
        const double needed = isRareCoin ? LEAST_RARITY
                                         : std::max({LEAST_RARITY,
                                                     (unlikely + std::log(LEAST_VARIANCE)) / 2,
                                                     unlikely + std::log(LEAST_SHARE)});
        const double enough = std::min(count, 2.0);
        return (rarity >= needed && gain >= LEAST_GAIN) || lasts >= enough ||
               (isRareCoin && SendsRandomBatch(looks[0])) ||
               hits >= (m_tail.blocks[measure].hit ? std::min(count, 3.0) : enough);
    }

    /// @return how long a band is watched, from a first short look at it
    Looker::Patience PatienceFor(const Look& first)
    {
        const Look::Course& moderate = m_moderate[0].course;
        const int64_t timer = OwnTimer(first.course, moderate);
        const bool later = timer > OwnTimer(moderate, first.course);
        const bool far = timer > m_patience.least;
        Looker::Patience patience = m_patience;
        // A timer that comes sooner may start something; one that comes later, prolong it.
        patience.delay = far && (!later || IsCoin()) ? timer : 0;
        patience.whileHigh = IsCoin() || (far && later);
        patience.whileRaised =
            timer > 0 && !later && OwnTimer(moderate, first.course) > m_patience.least;
        return patience;
    }

    /// Screen a band. @return whether the bands beyond it can be screened too
    bool ScreenBand(std::size_t depth)
    {
        const DrawBand band{m_tail.end, depth};
        const Look first = LookAt(FarEdge(depth), 0, m_patience);
        if (!first.course.ran)
        {
            LeaveFrom(depth, ScreenedBand::FAILED);
            return false;
        }
        if (IsModerate(first))
        {
            return true;
        }
        const Looker::Patience patience = PatienceFor(first);
        // The bands of a coin's one outcome share their looks, and each adds a tenth of the last.
        m_promise /= std::sqrt(10.0);
        if (m_looks.empty() || first.course.hash != m_latest.hash ||
            first.course.timers != m_latest.timers)
        {
            m_promise = 1;
            m_outcome = band.Index();
            m_looks = {IsLonger(patience) ? LookAt(FarEdge(depth), 0, patience) : first};
        }
        m_latest = first.course;
        const std::size_t measures = first.effects.size();
        // What a coin or a timer starts may be short-lived in one future, and last in the others.
        const bool confirms = IsCoin() || patience.delay > 0 || ShowsEffect(m_looks[0]);
        for (int future = static_cast<int>(m_looks.size()); confirms && future <= REPEATS; ++future)
        {
            m_looks.push_back(LookAt(FarEdge(depth), future, patience));
            if (m_moderate.size() < m_looks.size())
            {
                m_moderate.push_back(LookAt(NEARER * m_edge, future, m_patience));
            }
        }
        if (!AllRan(m_looks) || !AllRan(m_moderate))
        {
            LeaveFrom(depth, ScreenedBand::FAILED);
            return false;
        }
        for (std::size_t i = 0; i < measures && confirms; ++i)
        {
            if (Matters(i, band, m_looks))
            {
                m_findings.push_back({i, Describe(i, band, patience)});
            }
        }
        if (first.course.packets > MOST_PACKETS)
        {
            LeaveFrom(depth + 1, ScreenedBand::TOO_LONG);
        }
        return first.course.packets <= MOST_PACKETS;
    }

    /// @return a band that matters to a measure, from the latest looks
    ScreenedBand Describe(std::size_t measure,
                          const DrawBand& band,
                          const Looker::Patience& patience)
    {
        const TrialPlan& plan = m_tail.task.plans[measure];
        const Look::Course& first = m_looks[0].course;
        ScreenedBand found{};
        found.band = band.Index();
        found.outcome = m_outcome;
        found.promise = m_promise;
        found.movesWait = first.waits != m_moderate[0].course.waits;
        const int64_t timer = OwnTimer(first, m_moderate[0].course);
        const bool timed = timer > 0;
        // The same timer may be a hundred times as far in the margin beside the band.
        found.timers = std::min(timer, INT64_MAX / 200) * 100;
        double pace = 0; // Events for each tick
        double longest = 0;
        std::vector<int64_t> peaks;
        std::size_t cut = 0;
        // At a high load, one look in some dozens has a rise by chance. A batch explains its band
        // without one.
        const auto rises = [&](const Look& look) {
            return Rises(look.effects[measure], m_moderate[0].effects[measure]);
        };
        const bool mayLinger =
            first.made < LEAST_BATCH ||
            2 * static_cast<std::size_t>(std::count_if(m_looks.begin(), m_looks.end(), rises)) >=
                m_looks.size();
        for (const auto& [course, effects] : m_looks)
        {
            const Look::Effect& effect = effects[measure];
            // A link error is a hit that raises no level, so the peak after it is one of chance.
            const bool isChance = effect.hit && m_tail.blocks[measure].RarityOf(effect.peak) -
                                                        RarityByLength(course) <
                                                    LEAST_RARITY;
            peaks.push_back(std::max(effect.hitAt, isChance ? 0 : effect.peakAt));
            // What a long timer prolongs ends with it, or when the level has fallen.
            const bool lingers = mayLinger && Rises(effect, m_moderate[0].effects[measure]) &&
                                 (!timed || IsCoin() || patience.whileRaised);
            found.lag = std::max(found.lag, lingers ? effect.riseUntil : 0);
            // Where ordinary runs have no hit, the last one is none of chance.
            found.lag = std::max(found.lag, m_tail.blocks[measure].hit ? 0 : effect.hitAt);
            found.lingers = found.lingers || lingers;
            pace += (course.events + 1) / static_cast<double>(course.ticks + 1) /
                    static_cast<double>(m_looks.size());
            found.together = found.together || course.together;
            cut += course.cut ? 1 : 0;
            longest = std::max(longest, static_cast<double>(course.ticks));
            if (std::pair(effect.counted.levels.back(), effect.counted.amounts[0]) >
                std::pair(found.counted.levels.back(), found.counted.amounts[0]))
            {
                found.counted = effect.counted;
            }
        }
        // The latest peak may be one of chance, and an effect may last longer than in these looks.
        std::sort(peaks.begin(), peaks.end());
        found.lag =
            std::max<int64_t>(std::max(found.lag, peaks[(peaks.size() - 1) / 2]) - timer, 0);
        found.lag = 2 * found.lag + m_tail.task.block / 10 + patience.least - m_tail.task.block;
        // A timer that comes sooner does so least at the band's near edge.
        constexpr int64_t MID_BAND = 5;
        const auto ticks = static_cast<double>(
            found.lag + timer * (patience.delay > 0 && !IsCoin() ? MID_BAND : 1));
        found.events =
            pace * (plan.horizon && cut == 0 && patience.delay == 0 ? std::min(ticks, longest)
                                                                    : ticks) +
            first.packets;
        if (cut == m_looks.size())
        {
            Extrapolate(plan.horizon, timer, ticks, longest, found);
        }
        return found;
    }

    /// The bands from a depth on cannot be tried. Each is taken to count thrice the one before it.
    void LeaveFrom(std::size_t depth, ScreenedBand::Reach reach)
    {
        constexpr double GROWTH = 3;
        for (std::size_t i = 0; i < m_moderate[0].effects.size(); ++i)
        {
            ScreenedBand left{};
            left.counted = m_looks.empty() ? left.counted : m_looks[0].effects[i].counted;
            left.reach = reach;
            for (std::size_t further = depth; further < m_depths; ++further)
            {
                left.outcome = left.band = DrawBand{m_tail.end, further}.Index();
                for (double& amount : left.counted.amounts)
                {
                    amount *= GROWTH;
                }
                m_findings.push_back({i, left});
            }
        }
    }

    const TailToScreen& m_tail;          //!< What is screened
    const std::size_t m_depths;          //!< The bands of the tail
    const double m_edge;                 //!< The chance of the first band, or of one further out
    Looker::Patience m_patience;         //!< How long a short look lasts
    std::vector<Look> m_moderate;        //!< The looks at a moderate draw, one for each future
    std::optional<bool> m_isCoin;        //!< See IsCoin()
    std::vector<Look> m_looks;           //!< The looks at the latest band, one for each future
    Look::Course m_latest{};             //!< The course of the short look at that band
    std::size_t m_outcome{0};            //!< ScreenedBand::outcome of that band
    double m_promise{1};                 //!< ScreenedBand::promise of that band
    std::vector<TailFinding> m_findings; //!< The bands that matter so far
};

} // namespace

std::vector<TailFinding>
ScreenTail(const TailToScreen& tail)
{
    return TailScreen(tail).Run();
}

} // namespace ns3::rare
