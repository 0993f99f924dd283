// SPDX-License-Identifier: GPL-2.0-only

// What a MeasureStudy writes into the report.

#include "measure-study.h"

#include "ns3/estimate-making.h"
#include "ns3/rare-event-error.h"

namespace ns3::rare
{

namespace
{

/// @return the numbers, with commas between them
std::string
ListOf(const std::vector<double>& numbers)
{
    std::string list;
    for (const double number : numbers)
    {
        list += Text(list.empty() ? "" : ",", number);
    }
    return list;
}

} // namespace

std::vector<RareEventEstimate>
MeasureStudy::Estimates() const
{
    std::vector<RareEventEstimate> estimates;
    const auto add = [&](RareEventEstimate estimate,
                         const std::optional<RareEventWarning>& obstacle,
                         const std::string& name,
                         std::optional<double> level,
                         const std::string& unit) {
        const auto& stop = m_runner.Stop();
        // The cause comes before its symptoms.
        if (obstacle || (stop && (stop->code == "worker-crashed" || !estimate.value)))
        {
            estimate.trusted = true;
        }
        Withhold(estimate, obstacle);
        Distrust(estimate,
                 stop && (stop->code == "worker-crashed" || !estimate.value) ? stop : std::nullopt);
        estimates.push_back(Labelled(estimate, name, level, level ? unit : ""));
    };
    for (const Row& row : m_rows)
    {
        const auto obstacle = row.obstacle ? row.obstacle : m_obstacle;
        RareEventEstimate estimate = obstacle || !m_results ? RareEventEstimate() : EstimateOf(row);
        if (estimate.value && m_spec.curve != MeasureSpec::INDIRECT)
        {
            estimate.bootstrap = m_results->BootstrapAt(IndexOf(row));
        }
        const bool asked = !m_spec.HasLevels() || !m_spec.levels.empty();
        if (!asked && !estimates.empty() &&
            (row.required
                 ? !estimate.value
                 : !estimate.trusted || estimates.back().value < m_settings.minProbability))
        {
            break;
        }
        add(estimate,
            obstacle,
            m_spec.name,
            m_spec.kind == MeasureSpec::BURST ? m_spec.losses : row.level,
            m_spec.curve == MeasureSpec::REWEIGHTED ? "x" : m_spec.unit);
    }
    if (m_rows.empty())
    {
        add({}, m_obstacle, m_spec.name, std::nullopt, "");
    }
    const bool delay = m_spec.kind == MeasureSpec::DELAY;
    for (const bool variation : {false, true})
    {
        for (auto chance = m_spec.quantiles.rbegin();
             chance != m_spec.quantiles.rend() && (delay || !variation);
             ++chance)
        {
            RareEventEstimate estimate =
                m_results ? m_results->Quantile(*chance) : RareEventEstimate();
            for (auto* end : {&estimate.value, &estimate.lower, &estimate.upper})
            {
                *end = *end && variation ? std::max(**end - m_results->Total().lowest, 0.0) : *end;
            }
            add(estimate,
                m_obstacle,
                variation ? "delay-variation"
                : delay   ? "delay-quantile"
                          : "backlog-quantile",
                *chance,
                "");
        }
    }
    return estimates;
}

void
MeasureStudy::AddTo(RareEventReport& report) const
{
    std::string place = m_spec.fluid ? "the fluid buffer" : "";
    for (const QueueSite& site : m_sites)
    {
        place += (place.empty() ? "" : "; ") + site.name;
        report.summary.push_back(
            m_spec.buffer ? Text("The buffer sizes at ",
                                 site.name,
                                 m_spec.unit == "B" ? " are the limit of its top layer, in bytes."
                                 : site.slotted ? " are the cells that each of its buffers holds."
                                                : " are all the packets that it holds, with any in "
                                                  "a device queue and the one being sent.")
                          : "The queue at " + site.name + " holds " + site.Room() + ".");
    }
    const std::string subject = !m_spec.subject.empty()
                                    ? m_spec.subject
                                    : Text(place,
                                           m_spec.flow ? ", one flow" : "",
                                           m_spec.reason.empty() ? "" : ", ",
                                           m_spec.reason,
                                           m_spec.overTime                       ? ", over time"
                                           : m_spec.kind == MeasureSpec::BACKLOG ? ", at arrivals"
                                                                                 : "",
                                           m_spec.untilService ? ", until service" : "");
    if (const auto& stop = m_runner.Stop())
    {
        report.Warn(*stop);
    }
    for (RareEventEstimate estimate : Estimates())
    {
        estimate.subject = subject;
        report.Add(estimate);
    }

    const auto add = [&](const std::string& name, std::variant<double, std::string> value) {
        report.parameters.push_back({name, std::move(value)});
    };
    if (m_sites.size() == 1 && m_sites[0].Capacity() && !m_spec.buffer)
    {
        add("capacityPackets", static_cast<double>(m_sites[0].Capacity().value_or(0)));
    }
    if (!m_results)
    {
        return;
    }
    if (m_settings.method == RareEvent::AUTO)
    {
        const std::string why =
            Method() == "plain" ? "the event is common enough to be counted" : m_why;
        report.summary.push_back(
            Text("The method for ", m_spec.name, " is ", Method(), ", since ", why, "."));
        add("why", why);
    }
    add("method", Method());
    add("replications", static_cast<double>(m_results->Count()));
    add("events", static_cast<double>(m_results->Total().events));
    add("warmUpSeconds", SecondsOf(m_plan.warmUp));
    if (m_spec.kind == MeasureSpec::DELAY && m_results->Total().sampled)
    {
        add("shortestDelaySeconds", m_results->Total().lowest);
    }
    if (const auto& tilt = m_plan.tilt)
    {
        const Tally& total = m_results->Total();
        add("tiltFrom", tilt->table ? "cross-entropy" : "theory");
        if (tilt->table)
        {
            add("tuningRounds", static_cast<double>(tilt->rounds));
            add("tiltedParameters", static_cast<double>(tilt->table->knobs.size()));
            add("tiltStates", static_cast<double>(tilt->table->States()));
        }
        if (tilt->decay > 0)
        {
            add("decayPerSecondOfWork", tilt->decay);
            add("tiltedSources", static_cast<double>(tilt->feeds.size()));
            add("trialsStartAt", tilt->atCycles ? "busy cycles" : "any event");
            add("tiltFraction", tilt->fraction);
            add("minCycleSeconds", tilt->minCycle < 0 ? -1 : SecondsOf(tilt->minCycle));
            add("earlyStop", tilt->earlyTo > tilt->earlyFrom ? "on" : "off");
        }
        add("commonRandomNumbers", tilt->common ? "on" : "off");
        add("tiltedTrials", total.climbs.count);
        add("effectiveTrials", total.above[m_plan.goal].Effective());
        add("tailIndex", std::min(total.largest.TailIndex(), 99.0));
    }
    if (Method() == "split")
    {
        std::string function =
            m_spec.kind == MeasureSpec::DELAY
                ? Text("age + ", m_plan.importance.secondsPerByte, " * bytes ahead")
                : "level";
        const std::vector<std::string> names = m_plan.guides.Names();
        std::vector<double> factors;
        for (std::size_t i = 0; i < names.size(); ++i)
        {
            const double weight = m_plan.importance.weights[i];
            function += weight == 0
                            ? ""
                            : Text(weight < 0 ? " - " : " + ", std::abs(weight), " * ", names[i]);
        }
        for (std::size_t i = 1; i < m_plan.ladder.density.size(); ++i)
        {
            factors.push_back(m_plan.ladder.density[i] / m_plan.ladder.density[i - 1]);
        }
        add("importance", function);
        add("thresholds", ListOf(m_plan.ladder.thresholds));
        add("splittingFactors", ListOf(factors));
    }
}

} // namespace ns3::rare
