// SPDX-License-Identifier: GPL-2.0-only

#include "rare-event-helper.h"

#include "launcher-link.h"
#include "rare-event-simulator-impl.h"
#include "study-replay.h"
#include "whole-study.h"

#include "ns3/attribute-construction-list.h"
#include "ns3/boolean.h"
#include "ns3/burst-measure.h"
#include "ns3/checked-attribute.h"
#include "ns3/classic-locale.h"
#include "ns3/default-simulator-impl.h"
#include "ns3/double.h"
#include "ns3/event-measure.h"
#include "ns3/log.h"
#include "ns3/names.h"
#include "ns3/number-list.h"
#include "ns3/program-restarter.h"
#include "ns3/random-streams.h"
#include "ns3/rare-event-compat.h"
#include "ns3/rare-event-error.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/trace-measure.h"
#include "ns3/trial-counters.h"
#include "ns3/uinteger.h"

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

/// @return what the simulation must be asked for a kind of measure at some queues
MeasureSpec
SpecOf(const char* name, const std::vector<Ptr<Object>>& queues)
{
    return {rare::MeasureKind::Create(name, queues)};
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
                                     "Paths",
                                     "Replay",
                                     "Break",
                                     "Checkpoints",
                                     "SetUp",
                                     "StoppingRule"};
    const rare::ClassicLocale classic;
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

/// @return the guides of AddGuide(), as a measure holds them
std::vector<rare::UserGuide>
GuidesOf(const std::vector<std::pair<std::string, std::function<double()>>>& named)
{
    std::vector<rare::UserGuide> guides;
    guides.reserve(named.size());
    for (const auto& [name, value] : named)
    {
        guides.push_back({name, value});
    }
    return guides;
}

/// Parse and check the thresholds and their factors.
void
ReadThresholds(const std::string& thresholds,
               const std::string& factors,
               rare::StudySettings& settings)
{
    settings.thresholds = rare::ParseNumbers("Thresholds", thresholds);
    settings.factors = rare::ParseNumbers("SplittingFactors", factors);
    const std::size_t count = settings.thresholds.size();
    if (count >= rare::Counters::MAX_REGIONS ||
        std::adjacent_find(settings.thresholds.begin(),
                           settings.thresholds.end(),
                           std::greater_equal<>()) != settings.thresholds.end())
    {
        Refuse("Thresholds is '",
               thresholds,
               "'; give fewer than ",
               rare::Counters::MAX_REGIONS,
               ", each above the one before");
    }
    if (count == 0 ? settings.strategy == RareEvent::GLOBAL_STEP
                   : settings.method == "plain" || settings.method == "tilt")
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
            .AddAttribute("Paths",
                          "A folder in which a few paths to each measure's event are saved, with "
                          "an account of them.",
                          StringValue(""),
                          MakeStringAccessor(&Self::m_paths),
                          MakeStringChecker())
            .AddAttribute(
                "Replay",
                "A saved path, along which the simulation is run once in place of the study.",
                StringValue(""),
                MakeStringAccessor(&Self::m_replay),
                MakeStringChecker())
            .AddAttribute("Break",
                          "Whether a replay stops the debugger just before the event.",
                          BooleanValue(false),
                          MakeBooleanAccessor(&Self::m_break),
                          MakeBooleanChecker())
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
            .AddAttribute("SetUp",
                          "Whether each replication builds the network anew, where building it "
                          "draws random numbers.",
                          EnumValue(RareEvent::WHERE_POSSIBLE),
                          MakeEnumMemberAccessor<RareEvent::SetUp>(&Self::m_setUp),
                          MakeEnumChecker(RareEvent::WHERE_POSSIBLE,
                                          "auto",
                                          RareEvent::FRESH,
                                          "fresh",
                                          RareEvent::FIXED,
                                          "fixed"))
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
    ObjectBase::SetAttribute(name, *rare::CheckedAttribute(GetTypeId(), name, value));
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
    return Add(SpecOf("loss-ratio", {queue}));
}

RareEventMeasure
RareEventHelper::MeasureMarks(Ptr<Object> queue)
{
    if (DynamicCast<FluidBuffer>(queue))
    {
        Refuse("a FluidBuffer has no packets to mark; measure its loss, cycles or backlog");
    }
    return Add(SpecOf("mark-ratio", {queue}));
}

RareEventMeasure
RareEventHelper::MeasureBufferFor(Ptr<Object> queue, double targetLoss, QueueSizeUnit unit)
{
    if (!(targetLoss >= 1e-100 && targetLoss < 1))
    {
        Refuse("the target loss is ", targetLoss, "; give a ratio between 1e-100 and 1");
    }
    MeasureSpec spec = SpecOf("loss-ratio", {queue});
    spec.measure->name = "buffer-size";
    spec.measure->unit = unit == QueueSizeUnit::BYTES ? rare::Measure::BYTES : spec.measure->unit;
    spec.target = targetLoss;
    return Add(std::move(spec));
}

RareEventMeasure
RareEventHelper::MeasureBacklog(Ptr<Object> queue)
{
    return Add(SpecOf("backlog-tail", {queue}));
}

RareEventMeasure
RareEventHelper::MeasureCycleOverflow(const std::vector<Ptr<Object>>& queues)
{
    return Add(SpecOf("cycle-overflow", queues));
}

RareEventMeasure
RareEventHelper::MeasureDelay(const std::vector<Ptr<Object>>& path)
{
    return Add(SpecOf("delay-tail", path));
}

RareEventMeasure
RareEventHelper::MeasureConsecutiveLoss(Ptr<Object> queue, uint32_t losses)
{
    return Add({rare::MakeBurstMeasure(queue, losses)});
}

RareEventMeasure
RareEventHelper::MeasureFlowLoss()
{
    return Add({rare::MeasureKind::Create("flow-loss-ratio")});
}

RareEventMeasure
RareEventHelper::MeasureFlowDelay()
{
    return Add({rare::MeasureKind::Create("flow-delay-tail")});
}

RareEventMeasure
RareEventHelper::MeasureDeadlineMiss()
{
    return Add({rare::MeasureKind::Create("deadline-miss")});
}

RareEventMeasure
RareEventHelper::MeasureCompletion()
{
    return Add({rare::MeasureKind::Create("completion-tail")});
}

RareEventMeasure
RareEventHelper::MeasureTrace(const std::string& path)
{
    return Add({rare::MakeTraceMeasure(path)});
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
    return Add({rare::MakeEventMeasure(name, std::move(level), std::move(event))});
}

void
RareEventHelper::AddGuide(const std::string& name, std::function<double()> value)
{
    if (!value || m_guides.size() == rare::Measure::MAX_GUIDES)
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
    return Run({});
}

RareEventReport
RareEventHelper::Run(const std::function<void(RareEventHelper&)>& build)
{
    NS_LOG_FUNCTION(this);
    rare::ProgramControl program;
    // A new start of the program would come to its first study, and to no other.
    static uint32_t studies = 0;
    program.study = ++studies;
    program.restartable = program.study == 1;
    if (build)
    {
        if (!m_measures.empty() || !m_guides.empty())
        {
            Refuse("measures were named before the function that builds the network; name them, "
                   "and any guides, inside it");
        }
        rare::ForgetDraws();
        build(*this);
        program.rebuild = [this, build] {
            // This runs in a worker. What the old network leaves behind is not worth freeing.
            new auto(std::pair(std::exchange(m_measures, {}), std::exchange(m_guides, {})));
            Simulator::Destroy();
            Names::Clear();
            build(*this);
            return rare::MeasuresOf(rare::Resolved(m_measures, GuidesOf(m_guides)));
        };
    }
    const auto files = RareEventSimulatorImpl::StepAside(*this, program);
    RareEventReport report = Study(program);
    if (files)
    {
        files->Write(report);
        rare::LauncherLink::Tell(rare::LauncherLink::DONE);
    }
    if (build)
    {
        m_measures.clear();
        m_guides.clear();
    }
    return report;
}

RareEventReport
RareEventHelper::Study(const rare::ProgramControl& program) const
{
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
    const auto specs = [this] { return rare::Resolved(m_measures, GuidesOf(m_guides)); };
    if (m_break && m_replay.empty())
    {
        Refuse("--break (the attribute Break) stops a replay; name a path with --replay (Replay)");
    }
    if (!m_replay.empty() && !rare::RestartedJob::Own())
    {
        if (const auto report = rare::ReplayStudy(m_replay, m_break, program, [&] {
                return rare::MeasuresOf(specs());
            }))
        {
            return *report;
        }
    }
    StringValue method;
    GetAttribute("Method", method);
    rare::StudySettings settings{method.Get(),
                                 m_strategy,
                                 m_checkpoints,
                                 m_stoppingRule,
                                 m_setUp,
                                 m_precision,
                                 m_confidence,
                                 m_maxSeconds,
                                 m_minProbability,
                                 m_jobs,
                                 m_warmUp,
                                 {},
                                 {},
                                 m_tiltFrom,
                                 m_tiltFraction,
                                 m_minCycleLength,
                                 m_earlyStop,
                                 m_commonNumbers,
                                 m_resumeFile,
                                 m_mpi,
                                 m_replay.empty() ? m_paths : "",
                                 ChangedAttributes(*this),
                                 program};
    ReadThresholds(m_thresholds, m_factors, settings);
    RareEventReport report = rare::RunStudy(specs(), settings);
    // In a replay, an earlier study must not write its report over that of a later one.
    report.silent = report.silent || !m_replay.empty();
    return report;
}

} // namespace ns3
