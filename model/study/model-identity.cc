// SPDX-License-Identifier: GPL-2.0-only

#include "model-identity.h"

#include "ns3/classic-locale.h"
#include "ns3/double.h"
#include "ns3/node-list.h"
#include "ns3/object-ptr-container.h"
#include "ns3/pointer.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/shared-memory.h"
#include "ns3/trajectory.h"

#include <deque>
#include <set>

namespace ns3::rare
{

namespace
{

using Parts = std::map<std::string, Digest>; //!< By name

/// Hashes the attributes of all objects that can be reached through attributes and aggregation.
class AttributeWalk
{
  public:
    /// @param object a further one to start from, or null
    void Add(Ptr<const Object> object)
    {
        if (object && m_seen.insert(object).second)
        {
            m_waiting.push_back(object);
        }
    }

    /// @return the hashes, by type; start and stop times are under "timing"
    Parts Run()
    {
        for (; !m_waiting.empty(); m_waiting.pop_front())
        {
            const Object& object = *m_waiting.front();
            const std::string type = object.GetInstanceTypeId().GetName();
            Digest& digest = m_parts["number or attributes of " + type] << 1;
            for (TypeId level = object.GetInstanceTypeId(); level.HasParent();
                 level = level.GetParent())
            {
                for (std::size_t i = 0; i < level.GetAttributeN(); ++i)
                {
                    Visit(object, level.GetAttribute(i), digest);
                }
            }
            // ns-3 keeps aggregates in the order of their use.
            std::map<std::string, Ptr<const Object>> aggregates;
            for (auto next = object.GetAggregateIterator(); next.HasNext();)
            {
                const Ptr<const Object> other = next.Next();
                aggregates[other->GetInstanceTypeId().GetName()] = other;
            }
            for (const auto& [name, other] : aggregates)
            {
                Add(other);
            }
        }
        return m_parts;
    }

  private:
    /// Follow an attribute, or hash it. A default is left out, so that new attributes change
    /// nothing.
    void Visit(const Object& object, const TypeId::AttributeInformation& attribute, Digest& digest)
    {
        if ((attribute.flags & TypeId::ATTR_GET) == 0 || !attribute.accessor->HasGetter() ||
            attribute.name == "Stream" ||
            attribute.checker->GetValueTypeName() == "ns3::CallbackValue" ||
            attribute.checker->GetValueTypeName() == "ns3::ObjectFactoryValue")
        {
            return;
        }
        const Ptr<AttributeValue> value = attribute.checker->Create();
        if (!attribute.accessor->Get(&object, *value))
        {
            return;
        }
        if (const auto pointer = DynamicCast<PointerValue>(value))
        {
            Add(pointer->GetObject());
        }
        else if (const auto members = DynamicCast<ObjectPtrContainerValue>(value))
        {
            std::for_each(members->Begin(), members->End(), [&](const auto& member) {
                Add(member.second);
            });
        }
        else if (const std::string text = TextOf(value, attribute);
                 attribute.accessor->HasSetter() &&
                 text !=
                     TextOf(attribute.checker->CreateValidValue(*attribute.originalInitialValue),
                            attribute))
        {
            (attribute.name == "StartTime" || attribute.name == "StopTime" ? m_parts["timing"]
                                                                           : digest)
                << attribute.name << text;
        }
    }

    /// @return a value as text, with all the digits that ns-3 would round off
    static std::string TextOf(Ptr<const AttributeValue> value,
                              const TypeId::AttributeInformation& attribute)
    {
        if (const auto number = DynamicCast<const DoubleValue>(value))
        {
            return (Digest() << number->Get()).Hex();
        }
        if (const auto time = DynamicCast<const TimeValue>(value))
        {
            return Text(time->Get().GetTimeStep());
        }
        const ClassicLocale classic;
        return value ? value->SerializeToString(attribute.checker) : "";
    }

    std::set<Ptr<const Object>> m_seen;      //!< Visited, or waiting
    std::deque<Ptr<const Object>> m_waiting; //!< Yet to be visited
    Parts m_parts{{"timing", {}}};           //!< So far
};

/// @return the hashes of the attributes, in a worker
Parts
HashAttributes(const std::vector<const Measure*>& measures)
{
    AttributeWalk walk;
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        walk.Add(*node);
    }
    for (const auto& server : BareServer::GetAll())
    {
        walk.Add(server);
    }
    for (const QueuePtr& queue : QueueAdapter::All())
    {
        walk.Add(queue->slots ? queue->Parts()[0] : nullptr);
    }
    for (const Measure* measure : measures)
    {
        walk.Add(measure ? measure->fluid : nullptr);
        for (const Ptr<Object>& part : measure ? measure->parts : std::vector<Ptr<Object>>())
        {
            walk.Add(part);
        }
    }
    return walk.Run();
}

/// @return the hash of the first events under fixed random numbers, in a worker
Parts
HashEvents(const Measure* measure)
{
    constexpr int EVENTS = 1000;
    TrialPlan& plan = *new TrialPlan;
    plan.measure = measure;
    plan.grid = measure ? measure->levels : plan.grid;
    Trajectory& trajectory = *new Trajectory(plan, **new Shared<Replication>, 1);
    Parts parts;
    for (int i = 0; i < EVENTS && trajectory.Step(0); ++i)
    {
        parts["timing"] << trajectory.Stepper().Now();
    }
    return parts;
}

constexpr const char* DRAWN_TIMING = "timing of this run"; //!< A merge passes over this hash

/// @return a hash of RngSeed and RngRun
uint64_t
OwnSeeds()
{
    return Mixed(RngSeedManager::GetSeed(), RngSeedManager::GetRun());
}

using Lines = std::array<char, 1 << 20>; //!< A hash and its name in each

/// Its first job hashes the attributes, and its second the events.
struct ModelHashing : TaskOf<ModelHashing, Lines>
{
    void Transfer(PlanArchive& archive) override
    {
        archive(measures);
    }

    void Work(const Job& job, Lines* lines) const
    {
        std::string text = job.number == 0 ? Text(OwnSeeds(), SEEDS, '\n') : "";
        for (const auto& [name, digest] :
             job.number == 0 ? HashAttributes(measures) : HashEvents(measures[0]))
        {
            text += Text(digest.value, name, '\n');
        }
        text.copy(lines->data(), lines->size() - 1);
    }

    static constexpr const char* SEEDS = "seeds"; //!< Names the hash of RngSeed and RngRun
    std::vector<const Measure*> measures;         //!< What is studied
};

/// @return the hashes of the model that the workers of some kind get, with that of their seeds
ModelIdentity
HashModel(const MeasureList& measures, Workforce& workforce, Workforce::SetUp network)
{
    ModelHashing task;
    for (const auto& measure : measures)
    {
        task.measures.push_back(measure.get());
    }
    Parts parts;
    JobSeries series = workforce.SeriesOf(task, 1, {}, network);
    series.end = 2;
    series.take = [&](const void* lines) {
        std::istringstream text(static_cast<const char*>(lines));
        text.imbue(std::locale::classic());
        uint64_t hash = 0;
        for (std::string name; text >> hash && std::getline(text, name);)
        {
            parts[name] << hash;
        }
        return true;
    };
    // A model that crashes in one of these jobs is known by the rest.
    while (workforce.Run(series) == JobSeries::CRASHED)
    {
        ++series.next;
    }
    ModelIdentity model;
    for (const auto& [name, digest] : parts)
    {
        model[name] = digest.Hex();
    }
    return model;
}

} // namespace

std::string
IdentifyMeasures(const std::vector<MeasureSpec>& specs)
{
    Digest digest;
    for (const MeasureSpec& spec : specs)
    {
        const Measure& measure = *spec.measure;
        const Measure::Identity own = measure.Identify();
        digest << measure.name << measure.subject << bool(measure.flow) << own.reason
               << measure.levels << measure.UnitName() << measure.quantiles << own.overTime
               << own.untilService << measure.Traits().lossesInARow.value_or(0) << spec.sizes
               << spec.extrapolated << spec.target << own.varied << own.parameter
               << own.offeredLoad;
        if (measure.flowFilter)
        {
            digest << measure.flowFilter->ToText();
        }
        for (const QueuePtr& queue : measure.queues)
        {
            digest << queue->name;
        }
    }
    return digest.Hex();
}

ModelIdentity
IdentifyModel(const MeasureList& measures,
              Workforce& workforce,
              Workforce::SetUp network,
              bool drawn)
{
    ModelIdentity model = HashModel(measures, workforce, network);
    model.erase(ModelHashing::SEEDS);
    if (auto timing = model.extract("timing"))
    {
        timing.key() = drawn ? DRAWN_TIMING : "timing";
        model.insert(std::move(timing));
    }
    return model;
}

bool
RestartsAlike(const MeasureList& measures, Workforce& workforce, ModelIdentity first)
{
    ModelIdentity again = HashModel(measures, workforce, Workforce::REPEATED);
    if (auto timing = first.extract(DRAWN_TIMING))
    {
        first["timing"] = timing.mapped();
    }
    // A program that takes its seed from the clock builds another set-up in each start.
    const auto seeds = again.extract(ModelHashing::SEEDS);
    return seeds && (first == again || seeds.mapped() != (Digest() << OwnSeeds()).Hex());
}

} // namespace ns3::rare
