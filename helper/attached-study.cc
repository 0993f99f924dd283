// SPDX-License-Identifier: GPL-2.0-only

#include "attached-study.h"

#include "queue-ranking.h"

#include "ns3/drop-tail-queue.h"
#include "ns3/end-to-end-probe.h"
#include "ns3/measure-spec.h"
#include "ns3/number-list.h"
#include "ns3/number-text.h"
#include "ns3/quantity-text.h"
#include "ns3/rare-event-error.h"
#include "ns3/trace-path.h"

#include <cmath>

namespace ns3::rare
{
namespace
{

/// A measure of a flow from end to end.
struct FlowKind
{
    const char* flag; //!< The value of --measure
    const char* name; //!< In reports
};

constexpr std::array<FlowKind, 4> FLOW_KINDS{{{"loss", "flow-loss-ratio"},
                                              {"delay", "flow-delay-tail"},
                                              {"deadline", "deadline-miss"},
                                              {"completion", "completion-tail"}}};

/// @return the measure of a flow that has a flag or a name; null if there is none
const FlowKind*
FindFlowKind(const std::string& text)
{
    for (const FlowKind& kind : FLOW_KINDS)
    {
        if (text == kind.flag || text == kind.name)
        {
            return &kind;
        }
    }
    return nullptr;
}

/// @return the name in reports of the measure that a question with a subject asks for
std::string
KindOf(const Question& question)
{
    if (!question.trace.empty())
    {
        return "trace-tail";
    }
    const std::string measure = question.measure.empty() ? "loss" : question.measure;
    std::string ofQueue;
    std::string flags;
    for (const auto& [flag, name] : MeasureKind::Flags())
    {
        if (!FindFlowKind(name))
        {
            ofQueue = measure == flag || measure == name ? name : ofQueue;
            flags += (flags.empty() ? "" : ", ") + flag;
        }
    }
    const FlowKind* ofFlow = FindFlowKind(measure);
    if (question.queue.empty() && !ofFlow)
    {
        Refuse("the measure is '",
               Printable(measure),
               ofQueue.empty() ? "'; for a flow" : "', which needs a queue; add --queue=PATH, or",
               " choose one of: loss, delay, deadline, completion");
    }
    if (!question.queue.empty() && ofQueue.empty())
    {
        Refuse("the measure is '",
               Printable(measure),
               ofFlow ? "', which is of a flow from end to end; give --flow and no --queue, or"
                      : "';",
               " choose one of: ",
               flags);
    }
    return question.queue.empty() ? ofFlow->name : ofQueue;
}

/// @return the one number that a flag has, which may have that kind of unit
double
NumberOf(const char* flag, const std::string& text, Quantity::Unit unit)
{
    const std::vector<double> numbers = Quantity::Values(flag, text, unit);
    if (numbers.size() != 1)
    {
        Refuse(flag, " is '", Printable(text), "'; give one number");
    }
    return numbers[0];
}

/// @return the sizes that a flag lists, which must be in bytes if `inBytes` is set
std::vector<QueueSize>
SizesOf(const char* flag, const std::string& list, bool inBytes)
{
    std::vector<QueueSize> sizes;
    for (const Quantity& size : Quantity::Parse(flag, list))
    {
        const bool bytes = size.unit == Quantity::BYTES;
        if (!bytes && (inBytes || !size.Fits(Quantity::PACKETS)))
        {
            Refuse(flag,
                   " has ",
                   size.text,
                   inBytes ? ", but --inBytes is given; write each like 3000B"
                           : Text(", which is ",
                                  size.KindName(),
                                  "; give packets or bytes, like 20p or 3000B"));
        }
        sizes.emplace_back(bytes ? QueueSizeUnit::BYTES : QueueSizeUnit::PACKETS,
                           static_cast<uint32_t>(WholeNumber(flag, size.value, 0, 1000000000)));
    }
    return sizes;
}

/// @return the levels of a trace source, which may have a unit only if it carries a time.
/// That is not known before the program has built it.
std::vector<double>
TraceLevels(const Question& question, std::optional<bool> isTime)
{
    std::vector<double> levels;
    for (const Quantity& level : Quantity::Parse("--levels", question.levels))
    {
        if (!(isTime != false && level.Fits(Quantity::SECONDS)) &&
            !(isTime != true && level.Fits(Quantity::NONE)))
        {
            Refuse(
                "the level ",
                level.text,
                " does not apply to the trace source; give a plain number, or a time like 5ms if "
                "the source carries one");
        }
        // Resume files and reports identify a study by the bits of this number.
        levels.push_back(level.unit == Quantity::SECONDS ? level.product : level.value);
    }
    return levels;
}

/// @return the queue at a path, which must be the only one there since a part of a question says so
QueuePtr
OnlyQueueAt(const std::string& path, const std::string& part)
{
    const QueueList queues = QueuesAt(path);
    if (queues.size() > 1)
    {
        Refuse("the path '",
               Printable(path),
               "' matches ",
               queues.size(),
               " queues; with ",
               part,
               " name just one, such as ",
               queues[0]->path);
    }
    return queues[0];
}

/// @return the question for a measure of all queues
Question
OfAllQueues(const std::string& measure, const std::string& levels)
{
    Question question;
    question.queue = "all";
    question.measure = measure;
    question.levels = levels;
    return question;
}

} // namespace

AttachedStudy::AttachedStudy(const Question& question)
    : m_question(question.Normalized())
{
    m_question.RequireConsistent();
    if (!m_question.HasSubject())
    {
        return;
    }
    m_kind = KindOf(m_question);
    // A rehearsal, on a stand-in for the queue or the source, meets the helper's own refusals.
    RareEventHelper rehearsal;
    if (!m_question.trace.empty())
    {
        const TracePath checked(m_question.trace);
        RareEventMeasure handle = rehearsal.Add({MeasureKind::Create(m_kind)});
        handle.AtValues(TraceLevels(m_question, std::nullopt));
        handle.WithQuantiles(
            Quantity::Values("--quantiles", m_question.quantiles, Quantity::SHARE));
    }
    else
    {
        // A queue that belongs to no node stands in for those of the program.
        const Ptr<Object> standIn = CreateObject<DropTailQueue<Packet>>();
        Ask(rehearsal, std::vector<Ptr<Object>>(m_question.queue.empty() ? 0 : 1, standIn));
    }
}

AttachedStudy::AttachedStudy(const std::string& measure, const std::string& levels)
    : AttachedStudy(OfAllQueues(measure, levels))
{
}

RareEventMeasure
AttachedStudy::Create(RareEventHelper& study, const std::vector<Ptr<Object>>& parts) const
{
    const Question& asked = m_question;
    if (parts.empty())
    {
        return asked.trace.empty() ? study.Add({MeasureKind::Create(m_kind)})
                                   : study.MeasureTrace(asked.trace);
    }
    if (m_kind == "loss-ratio" && !asked.bufferFor.empty())
    {
        return study.MeasureBufferFor(parts[0],
                                      NumberOf("--bufferFor", asked.bufferFor, Quantity::SHARE),
                                      asked.inBytes.empty() ? QueueSizeUnit::PACKETS
                                                            : QueueSizeUnit::BYTES);
    }
    if (m_kind == "loss-ratio" && !asked.consecutive.empty())
    {
        const double losses = NumberOf("--consecutive", asked.consecutive, Quantity::PACKETS);
        return study.MeasureConsecutiveLoss(
            parts[0],
            static_cast<uint32_t>(WholeNumber("--consecutive", losses, 0, 1000000000)));
    }
    return study.Add({MeasureKind::Create(m_kind, parts)});
}

void
AttachedStudy::RequireFit(const Measure& measure) const
{
    using Q = Question;
    const auto require = [&](std::string Q::*text, bool applies, const char* what) {
        if (!applies && !(m_question.*text).empty())
        {
            Refuse(m_question.Written(text),
                   " does not apply to the measure ",
                   measure.name,
                   "; leave it out, or measure ",
                   what);
        }
    };
    const auto takes = [&](Measure::Refinement refinement) {
        return measure.Clone()->Refine(refinement);
    };
    const MeasureTraits traits = measure.Traits();
    const bool hasLevels = traits.isTail || traits.perCycle;
    for (const auto text : {&Q::buffers, &Q::bufferFor, &Q::consecutive, &Q::offeredLoad})
    {
        require(text, m_kind == "loss-ratio", "the loss of a queue");
    }
    require(&Q::then,
            m_kind == "delay-tail" || m_kind == "cycle-overflow",
            "the delay or overflow of queues");
    require(&Q::levels, hasLevels, "a backlog or a delay");
    require(&Q::quantiles, traits.isTail, "a backlog or a delay");
    require(&Q::inBytes,
            hasLevels ? measure.unit != Measure::SECONDS
                      : !m_question.bufferFor.empty() || !m_question.buffers.empty(),
            "a backlog");
    require(&Q::flow, takes(Measure::FLOW), "the loss, marks, backlog or delay");
    require(&Q::reason, takes(Measure::REASON), "the loss or marks of a queue");
    require(&Q::inARow,
            takes(Measure::IN_A_ROW),
            "a flow's loss or deadline, with --flow and no --queue; a queue has --consecutive");
    require(&Q::overTime, takes(Measure::OVER_TIME), "a backlog");
    require(&Q::untilService, takes(Measure::UNTIL_SERVICE), "the delay of a queue");
}

void
AttachedStudy::SetLevels(RareEventMeasure handle, const Measure& measure) const
{
    if (!m_question.trace.empty())
    {
        handle.AtValues(TraceLevels(m_question, measure.unit == Measure::SECONDS));
        return;
    }
    if (measure.unit != Measure::SECONDS)
    {
        handle.AtLevels(SizesOf("--levels", m_question.levels, !m_question.inBytes.empty()));
        return;
    }
    std::vector<Time> times;
    for (const Quantity& level : Quantity::Parse("--levels", m_question.levels))
    {
        if (!level.Fits(Quantity::SECONDS) || level.value < 0 || level.value > 1e9)
        {
            Refuse("the level ",
                   level.text,
                   " does not apply to the measure ",
                   measure.name,
                   "; give a time from 0 to 1e9 s, like 0.005 or 5ms");
        }
        times.push_back(Seconds(level.value));
    }
    handle.AtLevels(times);
}

Measure&
AttachedStudy::Ask(RareEventHelper& study, const std::vector<Ptr<Object>>& parts) const
{
    const Question& asked = m_question;
    RareEventMeasure handle = Create(study, parts);
    const MeasureSpec& spec = *study.m_measures.back();
    RequireFit(*spec.measure);
    if (!asked.flow.empty())
    {
        handle.ForFlow(asked.flow);
    }
    if (!asked.reason.empty())
    {
        handle.ForReason(asked.reason);
    }
    if (!asked.inARow.empty())
    {
        const double packets = NumberOf("--inARow", asked.inARow, Quantity::PACKETS);
        handle.InARow(
            static_cast<uint32_t>(WholeNumber("--inARow", packets, 1, MissMeasure::MOST_IN_A_ROW)));
    }
    if (!asked.overTime.empty())
    {
        handle.OverTime();
    }
    if (!asked.untilService.empty())
    {
        handle.UntilService();
    }
    if (!asked.inBytes.empty() && m_kind != "loss-ratio")
    {
        handle.InBytes();
    }
    if (!asked.levels.empty())
    {
        SetLevels(handle, *spec.measure);
    }
    if (!asked.quantiles.empty())
    {
        handle.WithQuantiles(Quantity::Values("--quantiles", asked.quantiles, Quantity::SHARE));
    }
    if (!asked.buffers.empty())
    {
        handle.AtBufferSizes(SizesOf("--buffers", asked.buffers, !asked.inBytes.empty()),
                             SizesOf("--extrapolate", asked.extrapolate, !asked.inBytes.empty()));
    }
    if (!asked.offeredLoad.empty())
    {
        handle.Indirectly(NumberOf("--offeredLoad", asked.offeredLoad, Quantity::SHARE));
    }
    if (!asked.name.empty())
    {
        handle.Named(asked.name);
    }
    return *spec.measure;
}

void
AttachedStudy::AskOfQueues(RareEventHelper& study, const std::string& path) const
{
    using Q = Question;
    std::string single;
    for (const auto text : {&Q::name, &Q::offeredLoad, &Q::then})
    {
        single = (m_question.*text).empty() ? single : m_question.Written(text);
    }
    const bool all = path == "all";
    for (const QueuePtr& queue : all              ? QueueAdapter::All()
                                 : single.empty() ? QueuesAt(path)
                                                  : QueueList{OnlyQueueAt(path, single)})
    {
        std::vector<Ptr<Object>> parts{queue->Parts().at(0)};
        std::string subject = queue->path;
        for (const std::string& laterPath : ItemsOf(m_question.then))
        {
            const QueuePtr later = OnlyQueueAt(laterPath, single);
            if (std::count(parts.begin(), parts.end(), later->Parts().at(0)) > 0)
            {
                Refuse("the queue ", later->path, " is named twice; leave it out of --then");
            }
            parts.push_back(later->Parts().at(0));
            subject += "; " + later->path;
        }
        Measure& measure = Ask(study, parts);
        // The report would otherwise call the queue by its name, which --queue does not take.
        if (measure.subject.empty())
        {
            const Measure::Identity own = measure.Identify();
            const bool refined = !own.reason.empty() || own.overTime || own.untilService;
            measure.subject =
                Text(subject,
                     measure.flowFilter ? ", flow " + measure.flowFilter->ToText() : "",
                     refined ? measure.Qualifier() : "");
        }
        if (all && (queue->isClass || (!queue->holdsPackets && measure.unit != Measure::PACKETS)))
        {
            study.m_measures.pop_back();
        }
    }
    if (study.m_measures.empty())
    {
        Refuse("the simulation has no queue disc, and no device with a queue that can be measured");
    }
}

RareEventReport
AttachedStudy::Run(const std::string& path, ProgramControl program) const
{
    RareEventHelper study;
    if (path.empty())
    {
        Ask(study, {});
    }
    else
    {
        AskOfQueues(study, path);
    }
    program.dropsIdleQueues = path == "all";
    program.preview = program.dropsIdleQueues ? &ShowRanking : nullptr;
    for (const Question::Part& part : Question::Parts())
    {
        if (!(m_question.*part.text).empty())
        {
            program.question[part.flag] = m_question.*part.text;
        }
    }
    RareEventReport report = study.Study(program);
    if (report.estimates.empty() && study.m_replay.empty())
    {
        Refuse("no queue got a packet in the first ordinary runs; check the program's flags, or "
               "leave out --queue to list the queues");
    }
    if (const auto ranking = RankQueues(report); ranking.size() > 1)
    {
        report.summary.insert(report.summary.end(), ranking.begin(), ranking.end());
    }
    return report;
}

} // namespace ns3::rare
