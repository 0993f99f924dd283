// SPDX-License-Identifier: GPL-2.0-only

#include "measure-report.h"

#include "model-phases.h"
#include "rare-causes.h"
#include "set-up-causes.h"

#include "ns3/estimate-making.h"
#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"
#include "ns3/report-figure.h"
#include "ns3/source-list.h"

namespace ns3::rare
{
namespace
{

/// Writes the report of one measure.
class MeasureReporter
{
  public:
    MeasureReporter(const MeasureStudy& study, const Circumstances& circumstances)
        : m_study(study),
          m_brief(study.Brief()),
          m_measure(m_brief.measure),
          m_circumstances(circumstances),
          m_stop(study.runner.Stop() ? study.runner.Stop() : circumstances.stop)
    {
    }

    /// @return the report
    RareEventReport Write()
    {
        for (const QueuePtr& queue : m_measure.queues)
        {
            m_report.summary.push_back(
                !m_measure.buffer
                    ? "The queue at " + queue->name + " holds " + queue->Room() + "."
                    : Text("The buffer sizes at ",
                           queue->name,
                           m_measure.unit == Measure::BYTES
                               ? " are the limit of its top layer, in bytes."
                           : queue->slots ? " are the cells that each of its buffers holds."
                                          : " are all the packets that it holds, with any in "
                                            "a device queue and the one being sent."));
            Say(queue->Caveat());
        }
        Say(m_measure.Definition());
        if (m_stop && (m_study.IsShort() || m_study.runner.Stop() || !m_brief.model.complete))
        {
            m_report.Warn(*m_stop);
        }
        AddRows();
        AddQuantiles();
        if (m_brief.survey.remark)
        {
            m_report.Warn(*m_brief.survey.remark);
        }
        WarnOfOtherLosses();
        NameUncutWaits();
        NamePhase();
        AddParameters();
        NameCauses();
        if (m_circumstances.isFinal)
        {
            ShowConvergence();
        }
        return m_report;
    }

  private:
    /// Add to the summary, unless the text is empty.
    void Say(const std::string& text)
    {
        if (!text.empty())
        {
            m_report.summary.push_back(text);
        }
    }

    /// Add the rows of the levels.
    void AddRows()
    {
        const StudyRows& rows = m_brief.rows;
        for (const StudyRows::Row& row : rows.Rows())
        {
            const Answer answer = m_study.Best({row.level, false});
            RareEventEstimate estimate = Explained(answer);
            if (const auto impossible = rows.Impossibility(row.level);
                impossible && !(estimate.value.value_or(0) > 0))
            {
                estimate.trusted = true;
                Withhold(estimate, impossible);
                estimate.upper = 0;
            }
            if (rows.IsWhole() && !m_report.estimates.empty())
            {
                const double before = m_report.estimates.back().value.value_or(0);
                if (row.required && !(answer.sums.denominator > 0))
                {
                    continue; // No round has counted this level yet.
                }
                if (row.required
                        ? !(estimate.value.value_or(0) > 0)
                        : !answer.estimate.trusted || before < m_brief.settings.minProbability)
                {
                    break;
                }
                // Levels pool their rounds with different weights, but a tail never rises.
                estimate.value =
                    std::clamp(before, estimate.lower.value_or(0), estimate.value.value_or(0));
            }
            if (estimate.value && estimate.sums && m_circumstances.isFinal)
            {
                estimate.bootstrap = RowEstimator(m_brief, answer.method)
                                         .Pool()
                                         .BootstrapAt(row.level, m_brief.settings.confidence);
            }
            m_measure.Label(estimate, row.level);
            Add(estimate, answer);
        }
        if (const RareEventEstimate& last = m_report.estimates.back();
            rows.IsWhole() && rows.top.bounded && last.trusted &&
            !m_brief.settings.program.dropsIdleQueues &&
            !rows.Impossibility(last.level.value_or(0) + 1))
        {
            m_report.summary.push_back(
                Text("The rows of ",
                     m_measure.name,
                     " end at ",
                     Amount(last.level.value_or(0)),
                     " ",
                     last.unit,
                     ", as too few trials got further. Give levels for a bound beyond that."));
        }
    }

    /// Add a figure of how the deepest row came to its value.
    void ShowConvergence()
    {
        auto deepest = m_study.history.end();
        for (const StudyRows::Row& row : m_brief.rows.Rows())
        {
            deepest =
                m_study.history.count(row.level) != 0 ? m_study.history.find(row.level) : deepest;
        }
        if (deepest == m_study.history.end() || deepest->second.size() < 2)
        {
            return;
        }
        const auto& [level, stages] = *deepest;
        Chart chart{m_measure.EventName(level),
                    "millions of simulator events",
                    Text("estimate, with its ", Percent(m_brief.settings.confidence), " interval"),
                    true};
        chart.series = {{"trusted", Chart::POINTS}, {"not yet trusted", Chart::OPEN_POINTS}};
        for (const MeasureStudy::Stage& stage : stages)
        {
            chart.series[stage.trusted ? 0 : 1].points.push_back(
                {stage.events / 1e6, stage.value, stage.lower, stage.upper});
        }
        m_report.figures.push_back(
            std::make_shared<Figure>(Figure{Figure::CONVERGENCE, {}, {std::move(chart)}}));
    }

    /// Say so if the flows through a queue lose far more in other places than it drops.
    void WarnOfOtherLosses()
    {
        constexpr double FAR_MORE = 3;
        constexpr double ENOUGH_LOST = 3; // One or two may be lost while the routes are found.
        const auto& [sent, lost, errors, place] = m_brief.survey.elsewhere;
        const RareEventEstimate& own = m_report.estimates.front();
        const double counted = lost >= ENOUGH_LOST ? lost : 0;
        if (sent == 0 || std::max(counted, errors) / sent <= FAR_MORE * own.value.value_or(0))
        {
            return;
        }
        // A few losses say less than the rates of the error models that cause them.
        const bool fromRates = errors > 0 && counted < errors + 3 * std::sqrt(errors);
        m_report.Warn(Diagnostic{
            Diagnostic::LOST_ELSEWHERE,
            Text("The value for ",
                 m_measure.Subject(),
                 " is for that queue alone, and the flows through it lose far more elsewhere: ",
                 fromRates ? Text("the error models on their paths are set to lose ",
                                  Chance(errors / sent),
                                  " of their packets")
                           : Text(Chance(lost / sent),
                                  " of their packets in the first ordinary runs, most of them at '",
                                  place.data(),
                                  "'"),
                 ". For the loss from end to end, use MeasureFlowLoss() or --flow.")});
    }

    /// Say that a method's waits are not cut off as ns-3's are, if a value is rare enough for that.
    void NameUncutWaits()
    {
        constexpr double FEW_OUTPUTS = 5e-9; // The chance of the generator's twenty outermost ones
        const auto isRarer = [](const RareEventEstimate& row) {
            return row.sums && row.value.value_or(1) < FEW_OUTPUTS;
        };
        if (m_method && m_circumstances.isFinal &&
            std::any_of(m_report.estimates.begin(), m_report.estimates.end(), isRarer) &&
            (m_method->IsQuick() || !ListWaits(ListSources()).empty()))
        {
            Say("Trials draw exponential waits of any length, while ns-3's generator ends one at "
                "22 times its mean. An event that needs so long a wait is rarer in ordinary runs.");
        }
    }

    /// Say what was tried with unlikely draws, and what they add to the deepest row.
    void NameCauses()
    {
        Say(m_brief.survey.setUpCauses ? m_brief.survey.setUpCauses->scope : "");
        if (!m_brief.survey.causes)
        {
            return;
        }
        const Round* round = m_method ? m_method->Production() : nullptr;
        const std::vector<double> given = m_brief.rows.GivenGrid();
        const auto goal =
            round && !given.empty() ? round->Find(given[m_measure.Goal(given)]) : std::nullopt;
        m_brief.survey.causes->Describe(goal ? round : nullptr,
                                        goal.value_or(0),
                                        m_report,
                                        m_measure.Subject());
    }

    /// Say in which part of the model's cycle the event comes, if it has such a part.
    void NamePhase()
    {
        const auto& rows = m_report.estimates;
        const Round* round = m_method ? m_method->Production() : nullptr;
        round = round || m_brief.counts.empty() ? round : m_brief.counts.back().get();
        if (round && m_brief.rows.Aim() == 0 && !rows.empty() && rows.back().trusted)
        {
            Say(CarryingPhase(round->Total(), m_brief.model.cycle, m_measure));
        }
    }

    /// Add the quantiles and, of a delay, their variation.
    void AddQuantiles()
    {
        const auto [quantile, variation] = m_measure.QuantileNames();
        std::vector<RareEventEstimate> variations;
        for (auto chance = m_measure.quantiles.rbegin(); chance != m_measure.quantiles.rend();
             ++chance)
        {
            const Answer answer = m_study.Best({*chance, true});
            RareEventEstimate estimate = Explained(answer);
            Add(Labelled(estimate, quantile, *chance, ""), answer);
            const double shortest =
                RowEstimator(m_brief, answer.method).Pool().Lowest().value_or(0);
            for (auto* end : {&estimate.value, &estimate.lower, &estimate.upper})
            {
                *end = *end ? std::max(**end - shortest, 0.0) : *end;
            }
            variations.push_back(Labelled(estimate, variation, *chance, ""));
        }
        for (std::size_t i = 0; !variation.empty() && i < variations.size(); ++i)
        {
            Add(variations[i], {});
        }
    }

    /// @return the estimate of an answer, with the cause of any doubt in place of its symptoms
    RareEventEstimate Explained(const Answer& answer) const
    {
        RareEventEstimate estimate = answer.estimate;
        const auto overrule = [&](const std::optional<Diagnostic>& cause) {
            estimate.trusted = estimate.trusted || cause;
            Distrust(estimate, cause);
        };
        if (const auto& verdict = m_study.verdict)
        {
            overrule(verdict);
            AsCounted(*verdict, answer, estimate);
        }
        else if (m_stop && m_stop->kind == Diagnostic::WORKER_CRASHED)
        {
            overrule(answer.estimate.trusted && !answer.method && !m_circumstances.stop
                         ? std::nullopt
                         : m_stop);
        }
        else if (m_study.IsSameInAllRuns(answer))
        {
            overrule(
                {{Diagnostic::NO_RANDOMNESS,
                  "All ordinary runs did the very same at what is measured, and the value is what "
                  "each of them counted. The simulation does draw random numbers, so a rare "
                  "run may differ, which the interval does not show."}});
        }
        else if (!(answer.sums.denominator > 0) && m_brief.survey.packets == 0)
        {
            overrule(NoTraffic(m_measure, 0));
        }
        else if (!estimate.trusted &&
                 Diagnostic::IsMendedByMoreRuns(DoubtOf(estimate).value_or(Diagnostic::NO_HIT)))
        {
            // Under `auto`, counting goes on where the methods have given up, so time may yet help.
            const auto obstacle = m_study.ObstacleAt(answer.level);
            overrule(obstacle && !(estimate.value && m_brief.settings.Chooses()) ? obstacle
                     : estimate.value                                            ? std::nullopt
                                                                                 : m_stop);
        }
        Distrust(estimate, m_circumstances.doubt);
        return estimate;
    }

    /// Give an estimate the numbers that suit a verdict.
    void AsCounted(const Diagnostic& verdict,
                   const Answer& answer,
                   RareEventEstimate& estimate) const
    {
        const bool seen = answer.sums.denominator > 0;
        if (verdict.kind == Diagnostic::UNREACHABLE)
        {
            Withhold(estimate, verdict);
            estimate.upper = 0;
        }
        else if (verdict.kind == Diagnostic::NO_TRAFFIC || m_measure.Traits().needsSurvey ||
                 m_measure.Traits().steadyStateOnly)
        {
            Withhold(estimate, verdict);
        }
        else if (verdict.kind == Diagnostic::NO_RANDOMNESS && seen)
        {
            estimate.lower = estimate.upper = estimate.value = estimate.value.value_or(0);
        }
        else if (verdict.kind == Diagnostic::PART_OF_HORIZON && seen && !estimate.value)
        {
            estimate.lower = estimate.value = 0;
        }
        // The counts are not those of the quantity that was asked for, and must not be merged.
        estimate.sums.reset();
    }

    /// Add a row, and note which method it is from.
    void Add(RareEventEstimate estimate, const Answer& answer)
    {
        estimate.subject = m_measure.Subject();
        m_report.Add(estimate);
        if (answer.method && (estimate.value || !m_brief.settings.Chooses()))
        {
            m_method = answer.method;
        }
    }

    /// Add what was learned.
    void AddParameters()
    {
        const Method::AddParameter add = [&](const std::string& name, auto value) {
            m_report.parameters.push_back({name, std::move(value)});
        };
        if (m_measure.queues.size() == 1 && m_measure.queues[0]->Capacity() && !m_measure.buffer)
        {
            add("capacityPackets",
                static_cast<double>(m_measure.queues[0]->Capacity().value_or(0)));
        }
        m_report.method = m_method ? m_method->rounds.back()->estimator.name : Round::PLAIN.name;
        if (m_brief.settings.Chooses() && !m_study.verdict)
        {
            const bool counted = std::all_of(m_report.estimates.begin(),
                                             m_report.estimates.end(),
                                             [](const auto& row) { return row.value; });
            const std::string why = m_report.method != Round::PLAIN.name
                                        ? m_study.ReasonFor(*m_method)
                                    : counted ? "the event is common enough to be counted"
                                              : "no other method has got further";
            // Of many queues, the table says which method gave each value.
            if (!m_brief.settings.program.dropsIdleQueues)
            {
                m_report.summary.push_back(Text("The method for ",
                                                m_measure.name,
                                                " is ",
                                                m_report.method,
                                                ", since ",
                                                why,
                                                "."));
            }
            add("why", why);
        }
        const RoundList none;
        double replications = 0;
        double events = 0;
        for (const RoundList* rounds : {&m_brief.counts, m_method ? &m_method->rounds : &none})
        {
            for (const auto& round : *rounds)
            {
                replications += static_cast<double>(round->Count());
                events += static_cast<double>(round->Total().events);
            }
        }
        add("method", m_report.method);
        add("replications", replications);
        add("ordinaryReplications", m_study.plain->Replications());
        add("events", events);
        add("warmUpSeconds", SecondsOf(m_brief.model.warmUp));
        if (m_brief.model.stagger > 0)
        {
            add("staggerSeconds", SecondsOf(m_brief.model.stagger));
            add("cycleSeconds", SecondsOf(m_brief.model.cycle));
        }
        if (const auto shortest = RowEstimator(m_brief, m_method).Pool().Lowest();
            shortest && m_measure.Traits().isAge)
        {
            add("shortestDelaySeconds", *shortest);
        }
        if (m_measure.buffer && m_brief.survey.traffic.packetBytes > 0 &&
            m_measure.unit == Measure::BYTES)
        {
            add("packetBytes", m_brief.survey.traffic.packetBytes);
        }
        if (m_method)
        {
            m_method->Describe(add);
            Say(m_method->Caveat());
        }
    }

    const MeasureStudy& m_study;            //!< The study
    const Method::Brief& m_brief;           //!< Its measure, rows and ordinary runs
    const Measure& m_measure;               //!< Its measure
    const Circumstances& m_circumstances;   //!< Of the whole study
    const std::optional<Diagnostic> m_stop; //!< Why this measure was cut short, if it was
    const Method* m_method{nullptr};        //!< That of the deepest row, unless that is plain
    RareEventReport m_report;               //!< So far
};

} // namespace

RareEventReport
ReportOf(const MeasureStudy& study, const Circumstances& circumstances)
{
    return MeasureReporter(study, circumstances).Write();
}

} // namespace ns3::rare
