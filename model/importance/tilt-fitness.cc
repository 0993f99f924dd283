// SPDX-License-Identifier: GPL-2.0-only

#include "tilt-fitness.h"

#include "ns3/datagram-source.h"
#include "ns3/node-list.h"
#include "ns3/packet-sink.h"
#include "ns3/random-streams.h"
#include "ns3/rare-event-error.h"
#include "ns3/udp-server.h"
#include "ns3/variable-tilt.h"
#include "ns3/watched-link.h"

#include <set>

namespace ns3::rare
{

namespace
{

/// @return the name of an object's type
std::string
NameOf(Ptr<const Object> object)
{
    return object->GetInstanceTypeId().GetName();
}

/// @return why an application may send what no tilt reaches; empty if none does
std::string
UntiltedApplication()
{
    std::set<Ptr<Application>> tiltable;
    for (const auto& [source, application] : ListSources())
    {
        const auto variables = source->Variables();
        // A source with nothing random in it sends the same in every trial.
        if (std::all_of(variables.begin(),
                        variables.end(),
                        [&, &source = source](const auto& variable) {
                            const auto law = VariableTilt::LawOf(*variable);
                            return law && (source->IsTiltable() || law->IsConstant());
                        }))
        {
            tiltable.insert(application);
        }
    }
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        for (uint32_t i = 0; i < (*node)->GetNApplications(); ++i)
        {
            const Ptr<Application> application = (*node)->GetApplication(i);
            if (tiltable.count(application) == 0 && !DynamicCast<PacketSink>(application) &&
                !DynamicCast<UdpServer>(application))
            {
                return Text("the ",
                            NameOf(application),
                            " on node ",
                            (*node)->GetId(),
                            " cannot be tilted");
            }
        }
    }
    return "";
}

/// @return whether a variable is in use that is no Poisson source's or server's, nor tiltable
bool
HasLooseRandomness()
{
    std::set<Ptr<RandomVariableStream>> known;
    std::size_t hidden = 0;
    for (const ListedSource& listed : ListSources())
    {
        const auto variables = listed.source->Variables();
        known.insert(variables.begin(), variables.end());
        hidden += DynamicCast<DatagramSource>(listed.application) ? 1 : 0;
    }
    for (const auto& server : BareServer::GetAll())
    {
        known.insert(ServerTilt::ServiceTime(*server));
    }
    const auto streams = ListStreams();
    const auto loose = std::count_if(streams.begin(), streams.end(), [&](const auto& stream) {
        return known.count(stream) == 0 && !DynamicCast<TiltableRandomVariable>(stream) &&
               !DynamicCast<ConstantRandomVariable>(stream);
    });
    // Each of the module's sources has one stream of its own.
    return static_cast<std::size_t>(loose) > hidden;
}

} // namespace

std::string
CauseBeyondTilt(const Measure& measure)
{
    if (std::string cause = UntiltedApplication(); !cause.empty())
    {
        return cause;
    }
    for (const auto& server : BareServer::GetAll())
    {
        if (const auto time = ServerTilt::ServiceTime(*server); !VariableTilt::LawOf(*time))
        {
            return Text("a service time is a ", NameOf(time), ", which cannot be tilted");
        }
    }
    for (const QueuePtr& queue : measure.queues)
    {
        if (queue->holdsPackets && !queue->IsDropTail())
        {
            return "the queue at " + queue->name + " is no drop-tail FIFO with a link of its own";
        }
    }
    const bool isOwn = measure.unit == Measure::NONE ||
                       (measure.queues.empty() && !measure.fluid && !measure.Traits().endToEnd);
    return isOwn && HasLooseRandomness()
               ? "your event may depend on a variable that cannot be tilted"
               : "";
}

std::string
TrafficBeyondTilt(const ImportancePlan& plan)
{
    const ChangeOfMeasure& tilt = plan.tilt;
    if (tilt.otherQueues && plan.measure->Traits().endToEnd)
    {
        return "a queue on the flow's path is no drop-tail FIFO with a link of its own";
    }
    if (tilt.foreignShare > 0.01)
    {
        return "some of the queue's packets, such as those of TCP, come from no tiltable source";
    }
    for (const QueuePtr& queue : tilt.transit > 0 ? QueueAdapter::All() : QueueList())
    {
        // On their way, packets may be held up and then come all at once.
        if (queue->device && !WatchedLink(queue->device).ownsMedium)
        {
            return "packets may wait for a shared medium on their way to the queue";
        }
        if (!queue->slots && tilt.otherTraffic)
        {
            return "packets may meet other traffic on their way to the queue";
        }
    }
    return "";
}

} // namespace ns3::rare
