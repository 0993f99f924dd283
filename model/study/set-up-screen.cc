// SPDX-License-Identifier: GPL-2.0-only

#include "set-up-causes.h"
#include "set-up-look.h"

#include "ns3/log.h"
#include "ns3/number-text.h"

namespace ns3::rare
{

NS_LOG_COMPONENT_DEFINE("RareEventSetUpScreen");

namespace
{

// Each look is a whole run. After so many looks, no further draw is screened.
constexpr int LOOKS_IF_COUNTED = 4; //!< If the survey met the event: 24 runs may do
constexpr int LOOKS_IF_RARE = 24;   //!< If it did not

constexpr double MODERATE = 0.1; //!< The chance of the draw that all others are compared with
constexpr double MORE_HITS = 3;  //!< A count that grows by this factor shows an effect
constexpr double MOST_WORK = 10; //!< The most work of a look, over that of the first

/// What one look showed.
struct Sight
{
    /// What the look showed of one measure.
    struct Effect
    {
        std::vector<double> above; //!< See SetUpCauses::Tail
        double denominator;        //!< Of the run
        OrdinaryBlocks blocks;     //!< See SetUpPart
    };

    bool ran{false};             //!< Whether the program got through it
    SetUpPart::Model model{};    //!< See SetUpPart
    uint64_t events{0};          //!< Of the run
    std::vector<Effect> effects; //!< For each plan, if it ran
};

/// A draw of the set-up, which all streams of a class make.
struct SetUpSite
{
    SetUpClass streams;   //!< The class
    std::size_t position; //!< See SetUpLook
    double share;         //!< The draws of each stream that it stands for
};

/// @return the first, the last and the middle draw of each class, those likeliest to matter first
std::vector<SetUpSite>
SitesOf(const SetUpPart::Model& model)
{
    constexpr std::size_t MOST_POSITIONS = 3;
    std::vector<SetUpClass> classes(model.classes.begin(),
                                    model.classes.begin() + model.classCount);
    // Most uniform draws are places and start times, which have no tail.
    std::stable_partition(classes.begin(), classes.end(), [](const SetUpClass& streams) {
        return !streams.uniform;
    });
    std::vector<SetUpSite> sites;
    for (std::size_t turn = 0; turn < MOST_POSITIONS; ++turn)
    {
        for (const SetUpClass& streams : classes)
        {
            // The polar method's rejections leave only its first pair in a known place.
            const std::size_t count = streams.positions;
            const std::size_t tried = streams.polar ? 1 : std::min(count, MOST_POSITIONS);
            const std::size_t draws = streams.polar ? (count + 1) / 2 : count;
            if (turn < tried)
            {
                sites.push_back({streams,
                                 std::array<std::size_t, 3>{0, count - 1, count / 2}[turn],
                                 static_cast<double>(draws) / static_cast<double>(tried)});
            }
        }
    }
    return sites;
}

/// Tries the tails of the draws of one set-up. All else is the same in each look.
class SetUpScreen
{
  public:
    SetUpScreen(const ModelSurvey& model,
                SetUpLook task,
                bool isCounted,
                StudyRunner& runner,
                uint64_t seed)
        : m_model(model),
          m_task(std::move(task)),
          m_isCounted(isCounted),
          m_runner(runner),
          m_seed(seed),
          m_causes(m_task.plans.size())
    {
    }

    /// @return the causes of each plan
    std::vector<SetUpCauses> Run()
    {
        double tried = 0;
        m_usual = m_runner.workforce.ordinaryOnly ? Sight() : LookAt(0);
        m_task.until = m_usual.model.lastPacket;
        m_task.mostEvents = static_cast<uint64_t>(
            MOST_WORK * std::max(static_cast<double>(m_usual.events), m_model.events));
        m_task.cpuSeconds = 1 + 2 * MOST_WORK * m_usual.model.cpuSeconds;
        const int most = m_isCounted ? LOOKS_IF_COUNTED : LOOKS_IF_RARE;
        for (const SetUpSite& site : SitesOf(m_usual.model))
        {
            if (m_looks < most)
            {
                ScreenTail(site, false);
                ScreenTail(site, true);
                tried += static_cast<double>(site.streams.streams);
            }
        }
        NS_LOG_INFO("Tried " << tried << " draws of the set-up in " << m_looks << " looks");
        for (std::size_t i = 0; i < m_causes.size(); ++i)
        {
            m_causes[i].grid = m_task.plans[i].grid;
            m_causes[i].failure = m_runner.Stop();
            m_causes[i].scope = Text("Of the draws that build the network, ",
                                     tried > 0 ? Amount(tried) : "none",
                                     tried > 1 ? " were" : " was",
                                     " tried with unlikely values. A rare cause among any others "
                                     "is not looked for.");
        }
        return m_causes;
    }

  private:
    /// @return what a look has counted above the goal of a measure
    double HitsIn(const Sight& sight, std::size_t measure) const
    {
        const TrialPlan& plan = m_task.plans[measure];
        return sight.ran && plan.HasGoal() ? sight.effects[measure].above[plan.goal] : 0;
    }

    /// @return what follows the task's draw at some chance; 0 forces none
    Sight LookAt(double chance)
    {
        Sight sight;
        if (m_runner.Stop())
        {
            return sight;
        }
        m_task.chance = chance;
        m_looks += chance > 0 ? 1 : 0;
        const auto take = [&](const SetUpPart& first) {
            sight = {true, first.model, first.counters.events, {}};
            for (std::size_t i = 0; i < m_task.plans.size(); ++i)
            {
                const SetUpPart& part = (&first)[i];
                const Counters& counters = part.counters;
                std::vector<double> above(m_task.plans[i].grid.size());
                std::transform(counters.above.begin(),
                               counters.above.begin() + above.size(),
                               above.begin(),
                               std::mem_fn(&Contributions::sum));
                sight.effects.push_back(
                    {above, std::max(counters.denominator, counters.denominators[0]), part.blocks});
            }
            return true;
        };
        // A crash that a forced draw causes must not end the study, so each look has its own
        // runner.
        StudyRunner own(m_runner.workforce, m_seed);
        own.status = m_runner.status = "building the network with unlikely draws";
        try
        {
            own.Run(m_task, 1, take);
        }
        catch (const RareEventError&)
        {
            if (chance == 0)
            {
                throw;
            }
        }
        m_runner.packets += own.packets;
        if (const auto& stop = own.Stop();
            stop && (stop->kind != Diagnostic::WORKER_CRASHED || chance == 0))
        {
            m_runner.Halt(*stop);
        }
        return sight;
    }

    /// @return the tail of a draw, if one look shows more of a measure than another does
    std::optional<SetUpCauses::Tail> EffectOf(const Sight& sight,
                                              const Sight& other,
                                              std::size_t measure) const
    {
        if (!other.ran)
        {
            return std::nullopt;
        }
        const Sight::Effect& before = other.effects[measure];
        const Sight::Effect& after = sight.ran ? sight.effects[measure] : before;
        const double denominator = before.denominator > 0 ? before.denominator : after.denominator;
        SetUpCauses::Tail tail{"", 0, !sight.ran, after.above, denominator, -INFINITY, 1};
        // Without draws of its own, a run that missed the event always does.
        if (const OrdinaryBlocks& blocks = before.blocks;
            m_model.draws && blocks.count > 0 && after.blocks.count > 0)
        {
            const double rarity = blocks.RarityOf(after.blocks.highest);
            if (rarity - std::log(after.blocks.count) >= LEAST_RARITY &&
                rarity - blocks.RarityOf(before.blocks.highest) >= LEAST_GAIN)
            {
                tail.jump = rarity;
            }
            tail.stretch = blocks.StretchTo(after.blocks);
        }
        const bool shows = tail.fails || tail.jump > 0 || tail.stretch > 1 ||
                           HitsIn(sight, measure) > MORE_HITS * HitsIn(other, measure);
        return shows && denominator > 0 ? std::optional(tail) : std::nullopt;
    }

    /// @return whether a look shows more of any measure than the one that is given for it
    bool HasEffect(const Sight& sight, const std::vector<Sight>& others) const
    {
        for (std::size_t i = 0; i < others.size(); ++i)
        {
            if (EffectOf(sight, others[i], i))
            {
                return true;
            }
        }
        return false;
    }

    /// Screen one of the two tails of a draw, from the moderate one outward.
    void ScreenTail(const SetUpSite& site, bool second)
    {
        m_task.key = site.streams.key;
        m_task.position = site.position;
        m_task.end = site.streams.polar ? DrawBand::POLAR : second ? DrawBand::HIGH : DrawBand::LOW;
        m_task.negative = second;
        const double least = DrawBand{m_task.end, DrawBand::DepthsOf(m_task.end) - 1}.Edge() / 10;
        const Sight far = LookAt(least);
        // A timer that the draw brings into the run may go off too early to show at the far end.
        const auto movesTimer = [&](const Sight& other) {
            return far.ran && far.model.lateTimers < other.model.lateTimers;
        };
        if (!movesTimer(m_usual) && !HasEffect(far, std::vector(m_causes.size(), m_usual)))
        {
            return;
        }
        std::vector kept(m_causes.size(), LookAt(MODERATE));
        kept = kept[0].ran ? kept : std::vector(m_causes.size(), m_usual);
        const double step = movesTimer(kept[0]) ? std::sqrt(10.0) : 10;
        bool timed = movesTimer(kept[0]);
        for (double edge = MODERATE; edge > 2 * least && (timed || HasEffect(far, kept));
             edge /= step)
        {
            const Sight sight = edge / step > 2 * least ? LookAt(edge / step) : far;
            for (std::size_t i = 0; i < kept.size() && !m_runner.Stop(); ++i)
            {
                if (auto tail = EffectOf(sight, kept[i], i))
                {
                    tail->name = site.streams.name.data();
                    tail->chance = std::min(edge * site.share, 1.0);
                    NS_LOG_INFO(tail->name << " matters to measure " << i << " beyond " << edge);
                    m_causes[i].tails.push_back(*tail);
                    kept[i] = sight;
                    timed = timed && kept.size() > 1;
                }
            }
        }
    }

    const ModelSurvey& m_model;        //!< See SetUpCauses::Find()
    SetUpLook m_task;                  //!< With the latest draw
    const bool m_isCounted;            //!< See SetUpCauses::Find()
    StudyRunner& m_runner;             //!< Likewise
    const uint64_t m_seed;             //!< Likewise
    std::vector<SetUpCauses> m_causes; //!< So far
    Sight m_usual;                     //!< With nothing forced
    int m_looks{0};                    //!< With a forced draw, so far
};

} // namespace

std::vector<SetUpCauses>
SetUpCauses::Find(const ModelSurvey& model,
                  const std::vector<TrialPlan>& plans,
                  int64_t block,
                  bool isCounted,
                  StudyRunner& runner,
                  uint64_t seed)
{
    SetUpLook task;
    task.plans = plans;
    task.block = block;
    return SetUpScreen(model, task, isCounted, runner, seed).Run();
}

} // namespace ns3::rare
