// SPDX-License-Identifier: GPL-2.0-only

#include "measure-probe.h"

#include "study-measure.h"

#include "ns3/rare-event-error.h"
#include "ns3/traffic-control-tap.h"

namespace ns3::rare
{
namespace
{

/// @return why a queue's room was not what it had at the start, as a sentence; often nothing
std::string
OtherRoom(const QueueWatch& watch)
{
    if (watch.reshaped)
    {
        return Text("The queue disc at ",
                    watch.queue->name,
                    " was added, replaced or removed during the run, and then the queue held ",
                    watch.queue->Room(),
                    ".");
    }
    if (watch.above && watch.above->bypassed > 0)
    {
        return Text("At ",
                    watch.queue->name,
                    ", ",
                    watch.above->bypassed,
                    " of ",
                    watch.offered,
                    " packets of an ordinary run went past the queue disc, and had only the "
                    "device's room.");
    }
    return "";
}

} // namespace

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
    for (const QueueWatch& watch : m_queues)
    {
        if (const std::string why = watch.Miscount(); !why.empty())
        {
            return Diagnostic{Diagnostic::MISCOUNTED, why};
        }
        if (const std::string why = m_measure.buffer ? OtherRoom(watch) : ""; !why.empty())
        {
            return Diagnostic{Diagnostic::MISCOUNTED,
                              why + " So a buffer size is not the room that its packets have. Set "
                                    "each size in the program, and study them one by one."};
        }
    }
    return std::nullopt;
}

std::optional<Diagnostic>
MeasureProbe::Remark() const
{
    for (const QueueWatch& watch : m_queues)
    {
        if (const std::string why = OtherRoom(watch); !why.empty())
        {
            return Diagnostic{Diagnostic::NOT_COUNTED,
                              why + " The values count that, but the stated capacity does not."};
        }
    }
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
