// SPDX-License-Identifier: GPL-2.0-only

#include "rare-event-helper.h"

#include "checked-attribute.h"

#include "ns3/attribute-construction-list.h"
#include "ns3/boolean.h"
#include "ns3/default-simulator-impl.h"
#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/number-list.h"
#include "ns3/rare-event-compat.h"
#include "ns3/rare-event-error.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/study-plan.h"
#include "ns3/uinteger.h"
#include "ns3/whole-study.h"

#include <cmath>
#include <set>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("RareEventHelper");

NS_OBJECT_ENSURE_REGISTERED(RareEventHelper);

using rare::MeasureSpec;
using rare::Refuse;

namespace
{

/// @return a measure of some queues
MeasureSpec
SpecOf(MeasureSpec::Kind kind,
       const char* name,
       const std::vector<Ptr<Object>>& queues,
       const char* unit)
{
    if (queues.empty() ||
        std::any_of(queues.begin(), queues.end(), [](const auto& queue) { return !queue; }))
    {
        Refuse("the measure ",
               name,
               " was given ",
               queues.empty() ? "no queue" : "a null pointer",
               "; give a queue disc, device, device queue or BareServer");
    }
    MeasureSpec spec;
    spec.kind = kind;
    spec.name = name;
    spec.queues = queues;
    spec.unit = unit;
    for (const Ptr<Object>& queue : queues)
    {
        spec.fluid = spec.fluid ? spec.fluid : DynamicCast<FluidBuffer>(queue);
    }
    if (spec.fluid)
    {
        if (queues.size() > 1 || kind == MeasureSpec::DELAY || kind == MeasureSpec::BURST)
        {
            Refuse("the measure ",
                   name,
                   " does not apply to a FluidBuffer",
                   queues.size() > 1 ? " among other queues" : "",
                   "; measure its own loss, cycles or backlog");
        }
        spec.queues.clear();
        spec.unit = "B";
        spec.overTime = kind == MeasureSpec::BACKLOG;
    }
    return spec;
}

/// @return the measures, with the three of consecutive loss each on its own
std::vector<std::shared_ptr<MeasureSpec>>
OneRatioEach(const std::vector<std::shared_ptr<MeasureSpec>>& measures)
{
    std::vector<std::shared_ptr<MeasureSpec>> all;
    for (const auto& measure : measures)
    {
        all.push_back(measure);
        if (measure->kind != MeasureSpec::BURST)
        {
            continue;
        }
        for (const auto ratio : {MeasureSpec::PER_CYCLE, MeasureSpec::PER_PACKET})
        {
            MeasureSpec& other = *all.emplace_back(std::make_shared<MeasureSpec>(*measure));
            other.ratio = ratio;
            other.name =
                ratio == MeasureSpec::PER_CYCLE ? "burst-loss-mean" : "burst-loss-frequency";
        }
    }
    return all;
}

/// @return those attributes that shape the trials and are not at their defaults, by name
std::map<std::string, std::string>
ChangedAttributes(const RareEventHelper& helper)
{
    const std::set<std::string> free{"Precision",
                                     "Confidence",
                                     "MaxSeconds",
                                     "Jobs",
                                     "Mpi",
                                     "ResumeFile",
                                     "Checkpoints",
                                     "StoppingRule"};
    std::map<std::string, std::string> changed;
    for (std::size_t i = 0; i < RareEventHelper::GetTypeId().GetAttributeN(); ++i)
    {
        const auto attribute = RareEventHelper::GetTypeId().GetAttribute(i);
        StringValue text;
        helper.GetAttribute(attribute.name, text);
        if (free.count(attribute.name) == 0 &&
            text.Get() != attribute.originalInitialValue->SerializeToString(attribute.checker))
        {
            changed[attribute.name] = text.Get();
        }
    }
    return changed;
}

/// Parse and check the thresholds and their factors.
void
ReadLadder(const std::string& thresholds, const std::string& factors, rare::StudySettings& settings)
{
    settings.thresholds = rare::ParseNumbers("Thresholds", thresholds);
    settings.factors = rare::ParseNumbers("SplittingFactors", factors);
    const std::size_t count = settings.thresholds.size();
    if (count >= rare::Ladder::MAX_REGIONS ||
        std::adjacent_find(settings.thresholds.begin(),
                           settings.thresholds.end(),
                           std::greater_equal<>()) != settings.thresholds.end())
    {
        Refuse("Thresholds is '",
               thresholds,
               "'; give fewer than ",
               rare::Ladder::MAX_REGIONS,
               ", each above the one before");
    }
    if (count == 0 ? settings.strategy == RareEvent::GLOBAL_STEP
                   : settings.method == RareEvent::PLAIN || settings.method == RareEvent::TILT)
    {
        Refuse(count == 0
                   ? "the Strategy 'global-step' needs Thresholds; give them, or use 'combined' to "
                     "have them found"
                   : "the Methods 'plain' and 'tilt' take no Thresholds; leave them out, or use "
                     "'split'");
    }
    if (settings.factors.size() == 1
            ? count == 0
            : !settings.factors.empty() && settings.factors.size() != count)
    {
        Refuse("SplittingFactors is '",
               factors,
               "' but Thresholds is '",
               thresholds,
               "'; give one factor for each threshold, or one for all");
    }
    settings.factors.resize(count, settings.factors.empty() ? std::exp(2) : settings.factors[0]);
    for (const double factor : settings.factors)
    {
        if (factor < 1 || factor > 100)
        {
            Refuse("SplittingFactors has ", factor, "; give factors from 1 to 100");
        }
    }
}

} // namespace

TypeId
RareEventHelper::GetTypeId()
{
    using rare::MakeEnumMemberAccessor;
    using Self = RareEventHelper;
    static TypeId tid =
        TypeId("ns3::RareEventHelper")
            .SetParent<ObjectBase>()
            .SetGroupName("RareEvent")
            .AddAttribute("Method",
                          "How the estimates are made.",
                          EnumValue(RareEvent::AUTO),
                          MakeEnumMemberAccessor<RareEvent::Method>(&Self::m_method),
                          MakeEnumChecker(RareEvent::AUTO,
                                          "auto",
                                          RareEvent::PLAIN,
                                          "plain",
                                          RareEvent::SPLIT,
                                          "split",
                                          RareEvent::TILT,
                                          "tilt"))
            .AddAttribute("Precision",
                          "The relative error at which the study stops.",
                          DoubleValue(0.1),
                          MakeDoubleAccessor(&Self::m_precision),
                          MakeDoubleChecker<double>(1e-4, 1))
            .AddAttribute("Confidence",
                          "The confidence of the intervals.",
                          DoubleValue(0.95),
                          MakeDoubleAccessor(&Self::m_confidence),
                          MakeDoubleChecker<double>(0.5, 0.999999))
            .AddAttribute("MaxSeconds",
                          "The wall-clock seconds after which the study stops in any case.",
                          DoubleValue(600),
                          MakeDoubleAccessor(&Self::m_maxSeconds),
                          MakeDoubleChecker<double>(1e-3))
            .AddAttribute("Jobs",
                          "The most worker processes at once; 0 for one on each processor.",
                          UintegerValue(0),
                          MakeUintegerAccessor(&Self::m_jobs),
                          MakeUintegerChecker<uint32_t>(0, 4096))
            .AddAttribute("Mpi",
                          "Whether the ranks of mpirun or srun share one study.",
                          BooleanValue(true),
                          MakeBooleanAccessor(&Self::m_mpi),
                          MakeBooleanChecker())
            .AddAttribute(
                "ResumeFile",
                "Where replications are saved as they finish, and read from if it exists.",
                StringValue(""),
                MakeStringAccessor(&Self::m_resumeFile),
                MakeStringChecker())
            .AddAttribute("MinProbability",
                          "How far down a whole distribution is followed.",
                          DoubleValue(1e-9),
                          MakeDoubleAccessor(&Self::m_minProbability),
                          MakeDoubleChecker<double>(1e-35, 0.5))
            .AddAttribute(
                "WarmUp",
                "The simulated time before the steady state; found by itself if negative.",
                TimeValue(Seconds(-1)),
                MakeTimeAccessor(&Self::m_warmUp),
                MakeTimeChecker())
            .AddAttribute("StoppingRule",
                          "Which error must be within Precision.",
                          EnumValue(RareEvent::INTERVAL),
                          MakeEnumMemberAccessor<RareEvent::StoppingRule>(&Self::m_stoppingRule),
                          MakeEnumChecker(RareEvent::INTERVAL, "interval", RareEvent::LRE, "lre"))
            .AddAttribute("Strategy",
                          "How RESTART orders its trials.",
                          EnumValue(RareEvent::COMBINED),
                          MakeEnumMemberAccessor<RareEvent::Strategy>(&Self::m_strategy),
                          MakeEnumChecker(RareEvent::COMBINED,
                                          "combined",
                                          RareEvent::STEP_BY_STEP,
                                          "step-by-step",
                                          RareEvent::GLOBAL_STEP,
                                          "global-step"))
            .AddAttribute("Thresholds",
                          "The levels at which trials split, such as '4,6,8'. Empty finds them.",
                          StringValue(""),
                          MakeStringAccessor(&Self::m_thresholds),
                          MakeStringChecker())
            .AddAttribute("SplittingFactors",
                          "The factor of each of Thresholds, or one for all. Empty is e squared.",
                          StringValue(""),
                          MakeStringAccessor(&Self::m_factors),
                          MakeStringChecker())
            .AddAttribute("TiltFrom",
                          "Where the change of measure of the Method tilt comes from.",
                          EnumValue(RareEvent::EITHER),
                          MakeEnumMemberAccessor<RareEvent::TiltFrom>(&Self::m_tiltFrom),
                          MakeEnumChecker(RareEvent::EITHER,
                                          "auto",
                                          RareEvent::THEORY,
                                          "theory",
                                          RareEvent::CROSS_ENTROPY,
                                          "cross-entropy"))
            .AddAttribute("TiltFraction",
                          "The part of theta* that is used; found by the pilot if 0.",
                          DoubleValue(0),
                          MakeDoubleAccessor(&Self::m_tiltFraction),
                          MakeDoubleChecker<double>(0, 1))
            .AddAttribute("MinCycleLength",
                          "How long a trial stays tilted though the queue is empty; until the "
                          "event if negative.",
                          TimeValue(Seconds(-1)),
                          MakeTimeAccessor(&Self::m_minCycleLength),
                          MakeTimeChecker())
            .AddAttribute("EarlyStop",
                          "Whether some trials end the tilt before the event.",
                          EnumValue(RareEvent::FOUND),
                          MakeEnumMemberAccessor<RareEvent::Refinement>(&Self::m_earlyStop),
                          MakeEnumChecker(RareEvent::FOUND,
                                          "auto",
                                          RareEvent::ON,
                                          "on",
                                          RareEvent::OFF,
                                          "off"))
            .AddAttribute(
                "CommonRandomNumbers",
                "Whether a tilted trial and its plain partner use the same random numbers.",
                BooleanValue(false),
                MakeBooleanAccessor(&Self::m_commonNumbers),
                MakeBooleanChecker())
            .AddAttribute("Checkpoints",
                          "How the simulation is saved. Both kinds give the same numbers.",
                          EnumValue(RareEvent::REWIND),
                          MakeEnumMemberAccessor<RareEvent::Checkpoints>(&Self::m_checkpoints),
                          MakeEnumChecker(RareEvent::REWIND, "rewind", RareEvent::FORK, "fork"));
    return tid;
}

RareEventHelper::RareEventHelper()
{
    NS_LOG_FUNCTION(this);
    ConstructSelf(AttributeConstructionList());
}

TypeId
RareEventHelper::GetInstanceTypeId() const
{
    return GetTypeId();
}

void
RareEventHelper::SetAttribute(const std::string& name, const AttributeValue& value)
{
    NS_LOG_FUNCTION(this << name);
    rare::CheckAttribute(GetTypeId(), name, value);
    ObjectBase::SetAttribute(name, value);
}

RareEventMeasure
RareEventHelper::Add(MeasureSpec spec)
{
    return RareEventMeasure(
        m_measures.emplace_back(std::make_shared<MeasureSpec>(std::move(spec))));
}

RareEventMeasure
RareEventHelper::MeasureLoss(Ptr<Object> queue)
{
    return Add(SpecOf(MeasureSpec::LOSS, "loss-ratio", {queue}, "p"));
}

RareEventMeasure
RareEventHelper::MeasureBufferFor(Ptr<Object> queue, double targetLoss, QueueSizeUnit unit)
{
    if (!(targetLoss >= 1e-100 && targetLoss < 1))
    {
        Refuse("the target loss is ", targetLoss, "; give a ratio between 1e-100 and 1");
    }
    MeasureSpec spec =
        SpecOf(MeasureSpec::LOSS, "buffer-size", {queue}, unit == QueueSizeUnit::BYTES ? "B" : "p");
    spec.target = targetLoss;
    return Add(std::move(spec));
}

RareEventMeasure
RareEventHelper::MeasureBacklog(Ptr<Object> queue)
{
    return Add(SpecOf(MeasureSpec::BACKLOG, "backlog-tail", {queue}, "p"));
}

RareEventMeasure
RareEventHelper::MeasureCycleOverflow(const std::vector<Ptr<Object>>& queues)
{
    return Add(SpecOf(MeasureSpec::CYCLE, "cycle-overflow", queues, "p"));
}

RareEventMeasure
RareEventHelper::MeasureDelay(const std::vector<Ptr<Object>>& path)
{
    return Add(SpecOf(MeasureSpec::DELAY, "delay-tail", path, "s"));
}

RareEventMeasure
RareEventHelper::MeasureConsecutiveLoss(Ptr<Object> queue, uint32_t losses)
{
    MeasureSpec spec = SpecOf(MeasureSpec::BURST, "burst-loss-probability", {queue}, "p");
    spec.losses = losses;
    return Add(std::move(spec));
}

RareEventMeasure
RareEventHelper::MeasureEvent(const std::string& name,
                              std::function<double()> level,
                              std::function<bool()> event)
{
    if (!level || !event)
    {
        Refuse("the measure ", name, " has an empty function; give both a level and an event");
    }
    MeasureSpec spec;
    spec.kind = MeasureSpec::EVENT;
    spec.name = name;
    spec.level = std::move(level);
    spec.event = std::move(event);
    return Add(std::move(spec));
}

void
RareEventHelper::AddGuide(const std::string& name, std::function<double()> value)
{
    if (!value || m_guides.size() == rare::GuideChoice::MAX_USERS)
    {
        Refuse("the guide ",
               name,
               value ? " is one too many; give at most 8"
                     : " is an empty function; give one that returns a number");
    }
    m_guides.emplace_back(name, std::move(value));
}

RareEventReport
RareEventHelper::Run()
{
    NS_LOG_FUNCTION(this);
    if (m_measures.empty())
    {
        Refuse("there is nothing to measure; call MeasureLoss() or its like before Run()");
    }
    if (const auto simulator = Simulator::GetImplementation();
        !DynamicCast<DefaultSimulatorImpl>(simulator))
    {
        Refuse("the simulator is a ",
               simulator->GetInstanceTypeId().GetName(),
               "; a study needs ns3::DefaultSimulatorImpl");
    }
    rare::StudySettings settings{m_method,
                                 m_strategy,
                                 m_checkpoints,
                                 m_stoppingRule,
                                 m_precision,
                                 m_confidence,
                                 m_maxSeconds,
                                 m_minProbability,
                                 m_jobs,
                                 m_warmUp,
                                 {},
                                 {},
                                 {},
                                 m_tiltFrom,
                                 m_tiltFraction,
                                 m_minCycleLength,
                                 m_earlyStop,
                                 m_commonNumbers,
                                 m_resumeFile,
                                 m_mpi,
                                 ChangedAttributes(*this)};
    ReadLadder(m_thresholds, m_factors, settings);
    for (const auto& [name, value] : m_guides)
    {
        settings.guides.push_back({name, value});
    }
    return rare::RunStudy(OneRatioEach(m_measures), settings);
}

} // namespace ns3
