// SPDX-License-Identifier: GPL-2.0-only

#include "round-scheduler.h"

#include "ns3/log.h"

namespace ns3::rare
{

NS_LOG_COMPONENT_DEFINE("RareEventRoundScheduler");

namespace
{

/// Ordinary events for each event of another method, which costs up to twice as much time.
constexpr double COUNTING_SHARE = 3;

/// Ordinary replications that come before any other method, where they are wanted at all: a few
/// more than trust needs, as one replication of a split may take as long as all of them.
constexpr double FIRST_REPLICATIONS = 12;

/// A turn lasts until its events have grown by this factor, as its end discards the jobs that run.
constexpr double LEAST_TURN = 1.3;

/// The rows are looked at again when the events have grown by this factor.
constexpr double LEAST_STEP = 1.01;

} // namespace

RoundScheduler::RoundScheduler(std::vector<MeasureStudy*> studies, StudyRunner& runner)
    : m_studies(std::move(studies)),
      m_runner(runner),
      m_running(&runner)
{
    m_studies.erase(std::remove_if(m_studies.begin(),
                                   m_studies.end(),
                                   [](const MeasureStudy* study) { return study->verdict; }),
                    m_studies.end());
}

double
RoundScheduler::EventsOf(std::size_t turn) const
{
    return turn == COUNTING ? m_studies[0]->plain->events : m_studies[turn]->MethodEvents();
}

std::optional<std::size_t>
RoundScheduler::Pick() const
{
    MeasureStudy::Want wants = MeasureStudy::NONE;
    std::optional<std::size_t> poorest;
    double others = 0;
    for (std::size_t i = 0; i < m_studies.size(); ++i)
    {
        wants = std::max(wants, m_studies[i]->wants);
        others += EventsOf(i);
        if (m_studies[i]->next && (!poorest || EventsOf(i) < EventsOf(*poorest)))
        {
            poorest = i;
        }
    }
    if (!poorest)
    {
        return wants == MeasureStudy::NONE ? std::nullopt : std::optional(COUNTING);
    }
    others += m_studies[*poorest]->next->EventsAhead();
    // One ordinary run over a horizon tightens the bounds of all measures.
    const Method::Brief& brief = m_studies[0]->Brief();
    const bool shared =
        wants == MeasureStudy::SHARED ||
        (m_studies.size() > 1 && brief.model.horizon && brief.settings.program.dropsIdleQueues);
    return shared && (m_studies[0]->plain->Replications() < FIRST_REPLICATIONS ||
                      EventsOf(COUNTING) <
                          (wants == MeasureStudy::SHARED ? COUNTING_SHARE : 1) * others)
               ? COUNTING
               : poorest;
}

void
RoundScheduler::Take(std::size_t turn)
{
    const std::vector<MeasureStudy*> affected =
        turn == COUNTING ? m_studies : std::vector{m_studies[turn]};
    const Method* method = turn == COUNTING ? nullptr : m_studies[turn]->next;
    const double begun = EventsOf(turn);
    double evaluated = begun;
    const auto evaluate = [&] {
        evaluated = EventsOf(turn);
        std::for_each(affected.begin(), affected.end(), std::mem_fn(&MeasureStudy::Evaluate));
    };
    const Method::GoOn goOn = [&] {
        if (EventsOf(turn) < LEAST_STEP * evaluated &&
            (!method || m_studies.size() > 1 || m_runner.workforce.setUp == Workforce::FRESH))
        {
            return true;
        }
        evaluate();
        const auto due = Pick();
        const bool hasWork =
            method ? m_studies[turn]->next == method
                   : std::any_of(m_studies.begin(), m_studies.end(), [](const MeasureStudy* study) {
                         return study->wants != MeasureStudy::NONE;
                     });
        return (due == turn && (!method || hasWork)) ||
               (hasWork && EventsOf(turn) < LEAST_TURN * begun);
    };
    if (method)
    {
        NS_LOG_INFO("A turn for the method of " << m_studies[turn]->Brief().measure.Subject()
                                                << ", after " << begun << " events");
        m_running = &m_studies[turn]->runner;
        m_studies[turn]->Advance(goOn);
        return;
    }
    NS_LOG_INFO("A turn for ordinary runs, after " << begun << " events");
    m_running = &m_runner;
    std::vector<PlainMethod*> methods;
    methods.reserve(m_studies.size());
    for (MeasureStudy* study : m_studies)
    {
        methods.push_back(study->plain.get());
    }
    PlainMethod::AdvanceTogether(methods, m_runner, goOn);
    evaluate();
}

const StudyRunner*
RoundScheduler::Run()
{
    std::for_each(m_studies.begin(), m_studies.end(), std::mem_fn(&MeasureStudy::Evaluate));
    while (!m_runner.Stop())
    {
        const auto turn = Pick();
        if (!turn)
        {
            return nullptr;
        }
        Take(*turn);
        // A crash in the trials of one method leaves the other measures, and the counting, as they
        // are.
        if (const auto& stop = m_running->Stop(); stop && stop->kind != Diagnostic::WORKER_CRASHED)
        {
            return m_running;
        }
    }
    return &m_runner;
}

} // namespace ns3::rare
