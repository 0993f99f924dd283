// SPDX-License-Identifier: GPL-2.0-only

#include "measure-probe.h"

#include "study-measure.h"

namespace ns3::rare
{

MeasureProbe::MeasureProbe(const Setup& setup)
    : m_measure(setup.measure),
      m_recorder(setup.recorder),
      m_inBytes(m_measure.unit == Measure::BYTES)
{
    for (const QueuePtr& queue : m_measure.queues)
    {
        m_queues.emplace_back(queue, m_queues.size(), *this);
    }
}

void
MeasureProbe::OnActivity()
{
    m_recorder.Wake();
}

std::optional<Diagnostic>
MeasureProbe::Doubt() const
{
    return std::nullopt;
}

std::optional<Diagnostic>
MeasureProbe::Remark() const
{
    return std::nullopt;
}

bool
MeasureProbe::AfterEvent(int64_t now, double seconds)
{
    for (QueueWatch& queue : m_queues)
    {
        queue.Settle();
    }
    return Update(now, seconds);
}

bool
MeasureProbe::Update(int64_t /* now */, double /* seconds */)
{
    return true;
}

double
MeasureProbe::Progress() const
{
    return Backlog();
}

MainTerm
MeasureProbe::MainTermAt(double /* secondsPerByte */) const
{
    return {static_cast<float>(Progress()), 0};
}

double
MeasureProbe::RunBranch(std::size_t /* point */,
                        EventStepper& /* stepper */,
                        double /* stride */,
                        SplitMix& /* random */)
{
    return 0;
}

double
MeasureProbe::Backlog() const
{
    double backlog = 0;
    for (const QueueWatch& queue : m_queues)
    {
        backlog += m_inBytes ? queue.Bytes() : queue.Packets();
    }
    return backlog;
}

bool
MeasureProbe::IsBusy() const
{
    return Backlog() > 0;
}

bool
MeasureProbe::InFlow(const QueuePacket& packet) const
{
    return !m_measure.flow || m_measure.flow(packet.Parse());
}

} // namespace ns3::rare
