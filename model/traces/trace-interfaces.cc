// SPDX-License-Identifier: GPL-2.0-only

#include "trace-interfaces.h"

#include "trace-settings.h"

#include "ns3/number-text.h"
#include "ns3/quoted-text.h"
#include "ns3/rare-event-error.h"

#include <algorithm>

namespace ns3::rare
{

TraceInterfaces::TraceInterfaces(std::string choice)
    : m_choice(std::move(choice))
{
}

TraceInterfaces::Interface&
TraceInterfaces::Find(const std::string& identity, const std::string& name, const std::string& key)
{
    constexpr size_t MAX_INTERFACES = 100000; // Keeps memory flat
    if (const auto found = m_interfaces.find(identity); found != m_interfaces.end())
    {
        return found->second;
    }
    if (m_interfaces.size() == MAX_INTERFACES)
    {
        Refuse("it names over ", MAX_INTERFACES, " interfaces; keep the packets of one link");
    }
    Interface added{key.empty() ? Text(m_interfaces.size()) : key, name};
    added.chosen = m_choice.empty() || m_choice == added.key || m_choice == name;
    return m_interfaces.emplace(identity, added).first->second;
}

size_t
TraceInterfaces::CountKept() const
{
    return static_cast<size_t>(
        std::count_if(m_interfaces.begin(), m_interfaces.end(), [](const auto& entry) {
            return entry.second.kept > 0;
        }));
}

bool
TraceInterfaces::IsChoiceFound() const
{
    return std::any_of(m_interfaces.begin(), m_interfaces.end(), [](const auto& entry) {
        return entry.second.chosen && entry.second.packets > 0;
    });
}

std::string
TraceInterfaces::List() const
{
    constexpr size_t MAX_LISTED = 8;
    std::vector<const Interface*> used;
    for (const auto& [identity, interface] : m_interfaces)
    {
        if (interface.packets > 0)
        {
            used.push_back(&interface);
        }
    }
    std::stable_sort(used.begin(), used.end(), [](const Interface* a, const Interface* b) {
        return a->packets > b->packets;
    });
    std::string list;
    for (size_t i = 0; i < std::min(used.size(), MAX_LISTED); ++i)
    {
        const std::string key = Quote(used[i]->key);
        list += Text(i > 0 ? ", " : "",
                     Setting("Interface", key.substr(1, key.size() - 2)),
                     " (",
                     used[i]->name.empty() ? "" : Quote(used[i]->name) + ", ",
                     Counted(used[i]->packets, "packet"),
                     ")");
    }
    return list +
           (used.size() > MAX_LISTED ? Text(" and ", used.size() - MAX_LISTED, " more") : "");
}

} // namespace ns3::rare
