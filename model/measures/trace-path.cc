// SPDX-License-Identifier: GPL-2.0-only

#include "trace-path.h"

#include "trace-signature.h"

#include "ns3/config.h"
#include "ns3/names.h"
#include "ns3/node-list.h"
#include "ns3/number-text.h"
#include "ns3/object-ptr-container.h"
#include "ns3/pointer.h"
#include "ns3/rare-event-error.h"

#include <algorithm>
#include <deque>
#include <set>

namespace ns3::rare
{
namespace
{

constexpr std::size_t NEARBY_CHARACTERS = 550; //!< So that a survey's message holds the list
constexpr std::size_t NEARBY_OBJECTS = 2000;   //!< That are looked at for it

using Members = std::map<std::size_t, Ptr<Object>>; //!< Of a list, by index; a pointer has one

/// An attribute that leads to other objects.
struct Link
{
    /// @return what it holds now
    Members In(const Object& owner) const
    {
        if (isList)
        {
            ObjectPtrContainerValue list;
            return accessor->Get(&owner, list) ? Members(list.Begin(), list.End()) : Members();
        }
        PointerValue pointer;
        return {{0, accessor->Get(&owner, pointer) ? pointer.GetObject() : nullptr}};
    }

    /// @return whether it still holds some members; this is asked after every event
    bool Holds(const Object& owner, const Members& members) const
    {
        if (!isList)
        {
            return In(owner) == members;
        }
        ObjectPtrContainerValue list;
        accessor->Get(&owner, list);
        return std::equal(list.Begin(), list.End(), members.begin(), members.end());
    }

    std::string name;                      //!< The attribute's
    Ptr<const AttributeAccessor> accessor; //!< Reads it
    TypeId holds;                          //!< The base of what it holds
    bool isList;                           //!< Whether an index follows it in a path
};

/// @return a type, and its bases
std::vector<TypeId>
WithBases(TypeId type)
{
    std::vector<TypeId> types{type};
    // A type whose SetParent() was forgotten has the invalid parent 0.
    while (types.back().HasParent() && types.back().GetParent().GetUid() != 0)
    {
        types.push_back(types.back().GetParent());
    }
    return types;
}

/// @return a type, its bases, and all that derive from it
std::vector<TypeId>
WithRelatives(TypeId type)
{
    std::vector<TypeId> types = WithBases(type);
    for (uint16_t i = 0; i < TypeId::GetRegisteredN(); ++i)
    {
        const std::vector<TypeId> bases = WithBases(TypeId::GetRegistered(i));
        if (std::count(bases.begin() + 1, bases.end(), type) > 0)
        {
            types.push_back(bases[0]);
        }
    }
    return types;
}

/// @return the links that some types declare under a name, or all for "*"
std::vector<Link>
LinksOf(const std::vector<TypeId>& types, const std::string& name)
{
    std::vector<Link> links;
    for (const TypeId& type : types)
    {
        for (std::size_t i = 0; i < type.GetAttributeN(); ++i)
        {
            const auto attribute = type.GetAttribute(i);
            if ((name != "*" && name != attribute.name) ||
                (attribute.flags & TypeId::ATTR_GET) == 0 || !attribute.accessor->HasGetter())
            {
                continue;
            }
            const AttributeChecker* checker = PeekPointer(attribute.checker);
            if (const auto* one = dynamic_cast<const PointerChecker*>(checker))
            {
                links.push_back(
                    {attribute.name, attribute.accessor, one->GetPointeeTypeId(), false});
            }
            if (const auto* many = dynamic_cast<const ObjectPtrContainerChecker*>(checker))
            {
                links.push_back({attribute.name, attribute.accessor, many->GetItemTypeId(), true});
            }
        }
    }
    return links;
}

/// @return the trace sources that some types declare
std::vector<TracePath::Source>
SourcesOf(const std::vector<TypeId>& types)
{
    std::vector<TracePath::Source> sources;
    for (const TypeId& type : types)
    {
        for (std::size_t i = 0; i < type.GetTraceSourceN(); ++i)
        {
            sources.push_back(type.GetTraceSource(i));
        }
    }
    return sources;
}

/// @return the type that a step such as "$ns3::Ipv4" names, if it is known
std::optional<TypeId>
TypeAt(const std::string& step)
{
    TypeId type;
    return TypeId::LookupByNameFailSafe(step.substr(1), &type) ? std::optional(type) : std::nullopt;
}

/// @return whether a step such as "*", "3", "[2-5]" or "1|4" names an index
bool
NamesIndex(const std::string& step, std::size_t index)
{
    std::istringstream choices(step);
    for (std::string choice; std::getline(choices, choice, '|');)
    {
        std::istringstream range(choice);
        range.imbue(std::locale::classic());
        std::array<char, 3> marks{};
        std::size_t low = 0;
        std::size_t high = 0;
        if (choice == "*" || choice == std::to_string(index) ||
            (range >> marks[0] >> low >> marks[1] >> high >> marks[2] &&
             marks == std::array{'[', '-', ']'} && low <= index && index <= high))
        {
            return true;
        }
    }
    return false;
}

/// @return whether a list is, in all but odd scripts, complete before the simulation runs
bool
IsTopology(const Link& link)
{
    return link.name == "NodeList" || link.name == "DeviceList" || link.name == "ChannelList";
}

/// @return a line for those sources of a type that carry a number; empty if it has none
std::string
LineFor(const std::string& path, TypeId type)
{
    std::vector<std::string> names;
    for (const TracePath::Source& source : SourcesOf(WithBases(type)))
    {
        if (TraceSignature::Of(source))
        {
            names.push_back(source.name);
        }
    }
    std::string list;
    for (const std::string& name : names)
    {
        list += (list.empty() ? "" : ",") + name;
    }
    return names.empty() ? "" : path + (names.size() > 1 ? "/{" + list + "}" : "/" + list);
}

/// A place in the tree of Config paths.
struct Place
{
    std::string path;   //!< That leads there
    Ptr<Object> object; //!< What is there; null for the members that an empty list may get
    TypeId type;        //!< Its type
};

/// @return the places one link or one aggregation below an object
std::vector<Place>
PlacesBelow(const Place& place)
{
    std::vector<Place> below;
    for (const Link& link : LinksOf(WithBases(place.type), "*"))
    {
        const std::string path = place.path + "/" + link.name;
        const Members members = link.In(*place.object);
        if (members.empty())
        {
            below.push_back({path + "/*", nullptr, link.holds});
        }
        for (const auto& [index, member] : members)
        {
            if (member)
            {
                below.push_back({link.isList ? Text(path, "/", index) : path,
                                 member,
                                 member->GetInstanceTypeId()});
            }
        }
    }
    // ns-3 keeps aggregates in the order of their use.
    std::map<std::string, Ptr<Object>> aggregates;
    for (auto next = place.object->GetAggregateIterator(); next.HasNext();)
    {
        const Ptr<Object> other = ConstCast<Object>(next.Next());
        aggregates[other->GetInstanceTypeId().GetName()] = other;
    }
    for (const auto& [name, other] : aggregates)
    {
        below.push_back({Text(place.path, "/$", name), other, other->GetInstanceTypeId()});
    }
    return below;
}

} // namespace

bool
TracePath::Matches::AreStale() const
{
    return std::any_of(changes.begin(), changes.end(), [](const auto& changed) {
        return changed();
    });
}

TracePath::TracePath(const std::string& text)
{
    std::istringstream steps(text + "/");
    for (std::string step; std::getline(steps, step, '/');)
    {
        m_steps.push_back(step);
    }
    if (m_steps.size() < 3 || !m_steps[0].empty() ||
        std::count(m_steps.begin(), m_steps.end(), "") > 1)
    {
        Refuse("the trace path is '",
               Printable(text),
               "'; give a Config path that ends in the name of a source, like "
               "/NodeList/0/DeviceList/1/TxQueue/PacketsInQueue, in quotes if it has a $");
    }
    m_steps.erase(m_steps.begin());
}

TracePath::Matches
TracePath::Match() const
{
    Matches matches;
    NodeList::GetNNodes(); // The list becomes a root when it is first used.
    for (uint32_t i = 0; i < Config::GetRootNamespaceObjectN(); ++i)
    {
        Follow(Config::GetRootNamespaceObject(i), "", 0, matches);
    }
    if (m_steps[0] == "Names" && m_steps.size() > 2)
    {
        if (const auto named = Names::Find<Object>(Ptr<Object>(), m_steps[1]))
        {
            Follow(named, "/Names/" + m_steps[1], 2, matches);
        }
    }
    return matches;
}

void
TracePath::Follow(Ptr<Object> object,
                  const std::string& path,
                  std::size_t step,
                  Matches& matches) const
{
    if (step > matches.depth)
    {
        matches.furthest.clear();
        matches.depth = step;
    }
    if (step == matches.depth)
    {
        matches.furthest.emplace_back(path, object);
    }
    const std::string& name = m_steps[step];
    const std::vector<TypeId> types = WithBases(object->GetInstanceTypeId());
    if (step + 1 == m_steps.size())
    {
        for (const Source& source : SourcesOf(types))
        {
            // Two paths may lead to one object, and a subclass hides a source of its base.
            if (source.name == name &&
                std::none_of(matches.sources.begin(), matches.sources.end(), [&](const auto& one) {
                    return one.first == object;
                }))
            {
                matches.sources.emplace_back(object, source);
            }
        }
        return;
    }
    if (const auto named = Names::Find<Object>(object, name))
    {
        Follow(named, path + "/" + name, step + 1, matches);
        return;
    }
    if (const auto type = name[0] == '$' ? TypeAt(name) : std::nullopt)
    {
        if (const auto other = object->GetObject<Object>(*type))
        {
            Follow(other, path + "/" + name, step + 1, matches);
        }
        else
        {
            matches.changes.emplace_back(
                [object, type = *type] { return bool(object->GetObject<Object>(type)); });
        }
    }
    for (const Link& link : LinksOf(types, name))
    {
        const std::size_t next = step + (link.isList ? 2 : 1);
        if (next == m_steps.size())
        {
            continue;
        }
        const Members members = link.In(*object);
        matches.changes.emplace_back([object, link, members, nodes = link.name == "NodeList"] {
            return nodes ? NodeList::GetNNodes() != members.size() : !link.Holds(*object, members);
        });
        if (!IsTopology(link))
        {
            matches.openings.emplace_back(link.holds, next);
        }
        for (const auto& [index, member] : members)
        {
            if (member && (!link.isList || NamesIndex(m_steps[step + 1], index)))
            {
                Follow(member,
                       path + "/" + link.name + (link.isList ? "/" + std::to_string(index) : ""),
                       next,
                       matches);
            }
        }
    }
}

std::vector<TracePath::Source>
TracePath::Expected(const Matches& matches) const
{
    std::vector<Source> sources;
    for (const auto& [type, step] : std::set(matches.openings.begin(), matches.openings.end()))
    {
        FollowType(type, step, sources);
    }
    return sources;
}

void
TracePath::FollowType(TypeId type, std::size_t step, std::vector<Source>& sources) const
{
    const std::string& name = m_steps[step];
    if (step + 1 == m_steps.size())
    {
        const std::vector<Source> all = SourcesOf(WithRelatives(type));
        std::copy_if(all.begin(), all.end(), std::back_inserter(sources), [&](const Source& one) {
            return one.name == name;
        });
        return;
    }
    if (const auto other = name[0] == '$' ? TypeAt(name) : std::nullopt)
    {
        FollowType(*other, step + 1, sources);
    }
    std::set<std::pair<TypeId, std::size_t>> onward;
    for (const Link& link : LinksOf(WithRelatives(type), name))
    {
        onward.emplace(link.holds, step + (link.isList ? 2 : 1));
    }
    for (const auto& [held, next] : onward)
    {
        if (next < m_steps.size())
        {
            FollowType(held, next, sources);
        }
    }
}

std::string
TracePath::Nearby(const Matches& matches) const
{
    std::deque<Place> waiting;
    std::set<Ptr<Object>> seen;
    for (const auto& [path, object] : matches.furthest)
    {
        waiting.push_back({path, object, object->GetInstanceTypeId()});
        seen.insert(object);
    }
    // The nearest come first, and before them all those that have the name that was asked for.
    std::vector<std::string> lines;
    for (; !waiting.empty(); waiting.pop_front())
    {
        const Place& place = waiting.front();
        if (const std::string line = LineFor(place.path, place.type); !line.empty())
        {
            lines.push_back(line);
        }
        for (const Place& below : place.object&& seen.size() < NEARBY_OBJECTS
                                      ? PlacesBelow(place)
                                      : std::vector<Place>())
        {
            if (!below.object || seen.insert(below.object).second)
            {
                waiting.push_back(below);
            }
        }
    }
    std::stable_partition(lines.begin(), lines.end(), [&](const std::string& line) {
        return line.find(SourceName(), line.rfind('/')) != std::string::npos;
    });
    std::string list;
    for (const std::string& line : lines)
    {
        if (!list.empty() && list.size() + line.size() > NEARBY_CHARACTERS)
        {
            list += ", and more";
            break;
        }
        list += (list.empty() ? "" : ", ") + line;
    }
    return list.empty()
               ? "none near it carries a number or a time; a path such as /NodeList/0/X lists more"
               : "those near it with a number or a time are " + Printable(list);
}

} // namespace ns3::rare
