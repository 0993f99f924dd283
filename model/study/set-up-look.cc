// SPDX-License-Identifier: GPL-2.0-only

#include "set-up-look.h"

#include "stream-owner.h"

#include <ctime>

namespace ns3::rare
{
namespace
{

/// Note the classes that the set-up has drawn from.
void
ListClasses(DrawWatch& watch, SetUpPart::Model& model)
{
    watch.Look();
    for (const std::size_t index : watch.drawn)
    {
        const DrawWatch::Member& member = watch.members[index];
        const auto known = model.classes.begin() + model.classCount;
        const auto streams = std::find_if(model.classes.begin(), known, [&](const auto& other) {
            return other.key == member.key;
        });
        if (streams == model.classes.end())
        {
            continue;
        }
        if (streams == known)
        {
            ++model.classCount;
            const bool uniform = DynamicCast<UniformRandomVariable>(member.stream) != nullptr;
            *streams = {member.key, member.polar, uniform, 0, member.draws, {}};
            StreamOwner::Of(member.stream)
                .name.copy(streams->name.data(), streams->name.size() - 1);
        }
        ++streams->streams;
        streams->positions = std::min(streams->positions, member.draws);
    }
}

} // namespace

SetUpDraws
SetUpLook::SetUpOf(const Job& job) const
{
    SetUpDraws draws{job.SetUpSeed(), true, std::nullopt, cpuSeconds};
    if (chance > 0)
    {
        draws.order = {key, std::nullopt, position, DrawBand::At(end, chance, negative), true};
    }
    return draws;
}

void
SetUpLook::Work(const Job& job, SetUpPart* parts)
{
    SetUpPart::Model& model = parts->model;
    if (chance == 0)
    {
        ListClasses(SetUpDraws::Watch(), model);
    }
    SetUpDraws::Watch().EndEvent();
    Trajectory& trajectory = NewTrajectory(plans, job, parts);
    const EventStepper& stepper = trajectory.Stepper();
    const bool horizon = plans[0].horizon;
    bool goesOn = true;
    const auto step = [&](double weight) {
        goesOn = trajectory.Step(weight) && parts->counters.events < mostEvents;
    };
    if (horizon)
    {
        trajectory.BeginRun(1);
    }
    // Applications set their timers in the first events.
    for (const int64_t start = stepper.Now();
         goesOn && !stepper.IsEmpty() && stepper.NextTime() == start;)
    {
        step(horizon ? 1 : 0);
    }
    const std::vector<int64_t> timers = stepper.DueTicks();
    while (goesOn && !horizon && trajectory.IsBefore(static_cast<double>(trajectory.WindowStart())))
    {
        step(0);
    }
    BlockWatch blocks(trajectory, plans.size(), block);
    const BlockWatch::Take take = [&](std::size_t i, const BlockWatch::Summary& seen) {
        parts[i].blocks.Add(seen);
    };
    while (goesOn && trajectory.IsBefore(trajectory.WindowEnd()))
    {
        step(1);
        blocks.AfterEvent(!goesOn, take);
        trajectory.CloseExcursions();
    }
    trajectory.CloseAll();
    model.lastPacket = blocks.LastPacket().value_or(stepper.Now());
    model.lateTimers = static_cast<std::size_t>(
        timers.end() -
        std::upper_bound(timers.begin(), timers.end(), until > 0 ? until : model.lastPacket));
    model.cpuSeconds = static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
    for (std::size_t i = 0; i < plans.size(); ++i)
    {
        // What a forced draw leads to is no surprise to the study.
        parts[i].ended = false;
        parts[i].overshoot = 0;
    }
}

} // namespace ns3::rare
