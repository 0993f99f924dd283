// SPDX-License-Identifier: GPL-2.0-only

#include "stream-survey.h"

#include "stream-rehearsal.h"
#include "wait-search.h"

#include "ns3/log.h"

namespace ns3::rare
{

NS_LOG_COMPONENT_DEFINE("RareEventStreamSurvey");

namespace
{

/// After so many waits with no effect on the measure, a stream is taken to be far from it.
constexpr double TELLING_WAITS = 12;
constexpr double WORTH_SILENCE = 0.2; //!< The least share of the events that a law must save
/// The factor on the mean lag, as packets may wait on their way
constexpr double LAG_MARGIN = 2;
/// The last group that is tilted. A Rehearsal puts the silenced timers in the one after it.
constexpr uint8_t LAST_GROUP = WaitLaw::GROUPS - 2;

/// What the streams of one law have done in a rehearsal.
struct LawUse
{
    /// @param stream one of them @return whether it was seen to have no effect on the measure
    bool IsFar(const Rehearsed::Origin& stream) const
    {
        return stream.changes == 0 && (changes == 0 ? waits : stream.waits) >= TELLING_WAITS;
    }

    std::map<uint32_t, Rehearsed::Origin> streams; //!< By ordinal
    double waits{0};                               //!< The waits of all its streams
    double changes{0};                             //!< The changes that those led to
};

/// @return the findings of a rehearsal; zeros if the runner was stopped
std::unique_ptr<Rehearsed>
Rehearse(const StreamPlan& plan, bool triesPurity, bool isFinal, StudyRunner& runner)
{
    Rehearsal task;
    task.plan = plan;
    task.triesPurity = triesPurity;
    task.isFinal = isFinal;
    auto found = std::make_unique<Rehearsed>();
    runner.Run(task, 1, [&](const Rehearsed& rehearsed) {
        *found = rehearsed;
        return false;
    });
    return found;
}

/// @return the use of each law of a plan
std::vector<LawUse>
UsesOf(const Rehearsed& found, const StreamPlan& plan)
{
    std::vector<LawUse> uses(plan.laws.size());
    for (std::size_t i = 0; i < found.originCount; ++i)
    {
        const Rehearsed::Origin& stream = found.origins[i];
        const std::size_t law = stream.origin >> StockWaits::ORDINAL_BITS;
        uses[law].streams[stream.origin - StockWaits::OriginOf(law, 0)] = stream;
        uses[law].waits += stream.waits;
        uses[law].changes += stream.changes;
    }
    return uses;
}

/**
 * Put the streams of a law into groups.
 * @param groupOf gives the group of one that was seen
 * @param other that of the rest
 */
template <typename GroupOf>
void
Assign(WaitLaw& law, const LawUse& use, uint8_t other, const GroupOf& groupOf)
{
    constexpr uint32_t MOST_ORDINALS = 1 << 14; // Beyond them, streams are made as they are needed.
    law.otherGroup = other;
    law.groups.clear();
    for (const auto& [ordinal, stream] : use.streams)
    {
        if (ordinal < MOST_ORDINALS)
        {
            law.groups.resize(ordinal, other);
            law.groups.push_back(groupOf(stream));
        }
    }
}

/**
 * Alike streams share a tilt, which is then learned from more draws; but those that are far from
 * the measure get another. On a path of several queues, a few streams get one each.
 */
void
Group(StreamPlan& plan, const std::vector<LawUse>& uses, bool severalQueues)
{
    std::size_t streams = 0;
    for (const LawUse& use : uses)
    {
        streams += use.streams.size();
    }
    const bool separate = severalQueues && streams <= LAST_GROUP;
    uint8_t next = 0;
    const auto take = [&] { return std::exchange(next, std::min<uint8_t>(next + 1, LAST_GROUP)); };
    for (std::size_t i = 0; i < uses.size(); ++i)
    {
        const uint8_t first = take();
        const auto isFar = [&](const auto& stream) { return uses[i].IsFar(stream.second); };
        const bool mixed = !separate && uses[i].changes > 0 &&
                           std::any_of(uses[i].streams.begin(), uses[i].streams.end(), isFar);
        const uint8_t far = mixed ? take() : first;
        bool isFirst = true;
        Assign(plan.laws[i], uses[i], first, [&](const Rehearsed::Origin& stream) {
            return separate && !std::exchange(isFirst, false) ? take()
                   : uses[i].IsFar(stream)                    ? far
                                                              : first;
        });
    }
}

/**
 * A set-up may draw a sender's rate, and a law's mean is that of the set-up in which it was found.
 * @param found of a rehearsal in another set-up
 * @return whether any law has lost its mean, as that saw none of most laws of its class
 */
bool
FreeMeans(StreamPlan& plan, const Rehearsed& found)
{
    const std::vector<LawUse> uses = UsesOf(found, plan);
    std::map<uint64_t, int> votes;
    for (std::size_t i = 0; i < uses.size(); ++i)
    {
        votes[plan.laws[i].key] += uses[i].waits > 0 ? 1 : -1;
    }
    std::vector<WaitLaw> laws;
    for (WaitLaw law : plan.laws)
    {
        law.isFree = votes[law.key] < 0;
        const auto isSame = [&](const WaitLaw& other) {
            return other.key == law.key && other.kind == law.kind;
        };
        if (!law.isFree || std::none_of(laws.begin(), laws.end(), isSame))
        {
            laws.push_back(law);
        }
    }
    plan.laws = laws;
    return std::any_of(laws.begin(), laws.end(), std::mem_fn(&WaitLaw::isFree));
}

/**
 * Leave those timers as they are that have had too few decoys to be known as pure.
 * @param found of a rehearsal of the plan
 * @return whether there are any
 */
bool
DropUntried(StreamPlan& plan, const Rehearsed& found)
{
    constexpr double LEAST_DECOYS = 4;
    const std::vector<LawUse> uses = UsesOf(found, plan);
    std::map<StreamPlan::TimerUse, double> decoys;
    for (std::size_t i = 0; i < uses.size(); ++i)
    {
        decoys[{plan.laws[i].key, plan.laws[i].kind}] += uses[i].waits;
    }
    const auto isUntried = [&](const WaitLaw& law) {
        return decoys[{law.key, law.kind}] < LEAST_DECOYS;
    };
    plan.laws.erase(std::remove_if(plan.laws.begin(), plan.laws.end(), isUntried), plan.laws.end());
    return plan.laws.size() < uses.size();
}

/// Silence the far streams of each law that has many events, if the measure stays as it is.
void
Silence(StreamPlan& plan,
        const std::vector<LawUse>& uses,
        double events,
        StreamSurvey& survey,
        StudyRunner& runner)
{
    for (std::size_t i = 0; i < uses.size(); ++i)
    {
        StreamPlan quieter = plan;
        const WaitLaw& law = plan.laws[i];
        double saved = 0;
        std::size_t silenced = 0;
        Assign(quieter.laws[i], uses[i], law.otherGroup, [&](const Rehearsed::Origin& stream) {
            const bool far = uses[i].IsFar(stream) && stream.waits >= TELLING_WAITS;
            saved += far ? stream.events / events : 0;
            silenced += far ? 1 : 0;
            return far ? WaitLaw::SILENCED
                       : law.GroupOf(stream.origin - StockWaits::OriginOf(i, 0));
        });
        if (saved >= WORTH_SILENCE && Rehearse(quieter, false, false, runner)->silent)
        {
            plan = quieter;
            survey.silenced += silenced;
            survey.keptShare -= saved;
        }
    }
}

} // namespace

StreamSurvey
StreamSurvey::Make(StreamPlan& plan, const std::vector<std::size_t>& varied, StudyRunner& runner)
{
    StreamSurvey survey;
    WaitSearch search;
    search.plan = plan;
    search.varied = varied;
    std::vector<uint64_t> keys;
    runner.status = "looking for the program's random timers";
    runner.Run(search, 1, [&](const WaitSamples& found) {
        plan.laws = found.Laws();
        plan.opening = found.opening;
        plan.lastTimer = found.LastTimer(plan.laws);
        for (std::size_t i = 0; i < found.classCount; ++i)
        {
            keys.push_back(found.classes[i].key);
        }
        for (std::size_t i = 0; i < found.queueCount; ++i)
        {
            const auto& [name, usual, capacity] = found.path[i];
            survey.path.push_back(
                {name.data(), usual, capacity > 0 ? std::optional(capacity) : std::nullopt});
        }
        return false;
    });
    auto found = plan.laws.empty() ? nullptr : Rehearse(plan, true, false, runner);
    if (found && plan.adopts && FreeMeans(plan, *found))
    {
        found = Rehearse(plan, true, false, runner);
    }
    if (found && DropUntried(plan, *found))
    {
        found = plan.laws.empty() ? nullptr : Rehearse(plan, true, false, runner);
    }
    if (found && !found->pure)
    {
        const auto isImpure = [&](const WaitLaw& law) {
            return std::count(&found->pureKeys[0],
                              &found->pureKeys[0] + found->pureCount,
                              law.key) == 0;
        };
        plan.laws.erase(std::remove_if(plan.laws.begin(), plan.laws.end(), isImpure),
                        plan.laws.end());
        found = plan.laws.empty() ? nullptr : Rehearse(plan, true, false, runner);
        plan.laws.resize(found && found->pure ? plan.laws.size() : 0);
    }
    if (!plan.laws.empty())
    {
        const std::vector<LawUse> uses = UsesOf(*found, plan);
        Group(plan, uses, survey.path.size() > 1);
        Silence(plan, uses, found->events, survey, runner);
        plan.lag = static_cast<int64_t>(LAG_MARGIN * found->lag);
        survey.setUpIsWaits = found->setUpIsWaits;
    }
    for (const uint64_t key : keys)
    {
        const auto hasKey = [key](const WaitLaw& law) { return law.key == key; };
        if (plan.drawKeys.size() < TiltedDraws::CLASSES &&
            std::none_of(plan.laws.begin(), plan.laws.end(), hasKey))
        {
            plan.drawKeys.push_back(key);
        }
    }
    NS_LOG_INFO(plan.laws.size() << " laws of waits, " << plan.drawKeys.size() << " other classes, "
                                 << survey.silenced << " streams silenced, " << survey.path.size()
                                 << " queues, a lag of " << SecondsOf(plan.lag) << " s");
    return survey;
}

std::optional<Diagnostic>
StreamSurvey::Confirm(const StreamPlan& plan, StudyRunner& runner) const
{
    runner.status = "checking that the tilt leaves the program as it is";
    const auto found = plan.laws.empty() ? nullptr : Rehearse(plan, true, true, runner);
    if (!found || (found->pure && found->silent))
    {
        return std::nullopt;
    }
    return {{Diagnostic::NOT_TILTABLE,
             std::string(found->pure ? "Traffic that seemed to have no part in the event has one"
                                     : "Near the event, the program uses the draw of a timer for "
                                       "more than its delay") +
                 ", so a tilt would change the model. Use the method 'split'."}};
}

} // namespace ns3::rare
