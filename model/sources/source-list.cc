// SPDX-License-Identifier: GPL-2.0-only

#include "source-list.h"

#include "on-off-adapter.h"

#include "ns3/bare-server.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/random-streams.h"

namespace ns3::rare
{

std::vector<ListedSource>
ListSources()
{
    std::vector<ListedSource> sources;
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        for (uint32_t i = 0; i < (*node)->GetNApplications(); ++i)
        {
            const Ptr<Application> application = (*node)->GetApplication(i);
            Application& object = *application;
            if (auto* own = dynamic_cast<RateSource*>(&object))
            {
                sources.push_back({{std::shared_ptr<void>(), own}, application});
            }
            else if (typeid(object) == typeid(OnOffApplication))
            {
                sources.push_back(
                    {std::make_shared<OnOffAdapter>(StaticCast<OnOffApplication>(application)),
                     application});
            }
        }
    }
    return sources;
}

std::vector<PendingDraw*>
ListWaits(const std::vector<ListedSource>& sources)
{
    std::vector<PendingDraw*> waits;
    waits.reserve(sources.size());
    for (const ListedSource& listed : sources)
    {
        waits.push_back(listed.source.get());
    }
    for (const auto& server : BareServer::GetAll())
    {
        waits.push_back(PeekPointer(server));
    }
    return waits;
}

const std::vector<Ptr<TiltableRandomVariable>>&
ListTiltableVariables()
{
    static const auto& variables = *[] {
        auto* found = new std::vector<Ptr<TiltableRandomVariable>>;
        for (const auto& stream : ListStreams())
        {
            if (const auto tiltable = DynamicCast<TiltableRandomVariable>(stream))
            {
                found->push_back(tiltable);
            }
        }
        return found;
    }();
    return variables;
}

} // namespace ns3::rare
