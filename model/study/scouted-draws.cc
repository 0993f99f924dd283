// SPDX-License-Identifier: GPL-2.0-only

#include "scouted-draws.h"

#include <algorithm>

namespace ns3::rare
{

ScoutedDraws::ScoutedDraws(ScreenPart& first, const EventStepper& stepper, DrawWatch& watch)
    : m_model(first.model),
      m_random(first.random),
      m_stepper(stepper),
      m_watch(watch)
{
}

void
ScoutedDraws::Note(Site site) const
{
    m_watch.Look();
    for (std::size_t nth = 0; nth < m_watch.drawn.size(); ++nth)
    {
        const DrawWatch::Member& member = m_watch.members[m_watch.drawn[nth]];
        const auto known = m_model.classes.begin() + m_model.classCount;
        const auto streams = std::find_if(m_model.classes.begin(), known, [&](const auto& other) {
            return other.key == member.key;
        });
        if (streams == m_model.classes.end())
        {
            m_model.overflows = true;
            continue;
        }
        m_model.classCount += streams == known ? 1 : 0;
        const bool isFirst = std::none_of(
            m_watch.drawn.begin(),
            m_watch.drawn.begin() + static_cast<std::ptrdiff_t>(nth),
            [&](std::size_t other) { return m_watch.members[other].key == member.key; });
        AddDraws(member, isFirst, *streams);
        site.ordinal = member.ordinal;
        // A gamma variate from a cached normal one takes a single uniform.
        const std::size_t positions =
            member.polar ? (member.draws > 1 ? 1 : 0) : std::min(member.draws, Use::MOST_POSITIONS);
        m_model.skipsUses = m_model.skipsUses || (!member.polar && member.draws > positions);
        for (std::size_t position = 0; position < positions; ++position)
        {
            Offer(site, position, static_cast<std::size_t>(streams - m_model.classes.begin()));
        }
    }
    m_watch.EndEvent();
}

void
ScoutedDraws::AddDraws(const DrawWatch::Member& member, bool isFirst, ScreenedClass& streams) const
{
    const std::size_t size = m_watch.SizeOf(member.key);
    streams.key = member.key;
    streams.polar = member.polar;
    streams.together = streams.together || !isFirst;
    if (member.ordinal >= size)
    {
        streams.made = std::max(streams.made, static_cast<uint32_t>(member.ordinal - size + 1));
    }
    streams.streams = std::max({streams.streams, size, member.ordinal + 1});
    streams.events += isFirst ? 1 : 0;
    streams.visits += 1;
    streams.draws += static_cast<double>(member.draws);
    if (streams.kindCount < streams.kinds.size() &&
        std::count(streams.kinds.begin(), streams.kinds.end(), m_stepper.Kind()) == 0)
    {
        streams.kinds[streams.kindCount++] = m_stepper.Kind();
    }
}

void
ScoutedDraws::Offer(const Site& site, std::size_t position, std::size_t index) const
{
    auto& [count, all] = (*m_uses)[index];
    const auto use = std::find_if(all.begin(), all.begin() + count, [&](const Use& other) {
        return other.kind == m_stepper.Kind() && other.position == position;
    });
    if (use == all.end())
    {
        m_model.skipsUses = true;
        return;
    }
    count += use == all.begin() + count ? 1 : 0;
    use->kind = m_stepper.Kind();
    use->position = position;
    ++use->draws;
    // A draw may matter only in some states, so a small class is tried at several moments.
    const std::size_t streams = m_model.classes[index].streams;
    const std::size_t moments = std::max<std::size_t>(use->sites.size() / streams, 1);
    Site& kept =
        use->sites[(site.ordinal + streams * (m_random.Next() % moments)) % use->sites.size()];
    const double weight = kept.weight + site.weight;
    kept = m_random.Uniform() * weight < site.weight ? site : kept;
    kept.weight = weight;
}

void
ScoutedDraws::EndRun(std::map<uint64_t, double>& kinds) const
{
    for (std::size_t i = 0; i < m_model.classCount; ++i)
    {
        ScreenedClass& streams = m_model.classes[i];
        const auto& [count, all] = (*m_uses)[i];
        // Uses that found no room may be the rarest.
        streams.fewestDraws = count < all.size() ? streams.draws : 0;
        for (std::size_t use = 0; use < count; ++use)
        {
            streams.fewestDraws = std::min(streams.fewestDraws, all[use].draws);
        }
        for (std::size_t kind = 0; kind < streams.kindCount; ++kind)
        {
            streams.kindEvents += kinds[streams.kinds[kind]];
        }
    }
}

std::multimap<uint64_t, ScoutedDraws::Kept>
ScoutedDraws::KeptIn(uint64_t run, uint64_t from, uint64_t until) const
{
    std::multimap<uint64_t, Kept> kept;
    for (std::size_t i = 0; i < m_model.classCount; ++i)
    {
        for (Use& use : (*m_uses)[i].all)
        {
            for (const Site& site : use.sites)
            {
                if (site.weight > 0 && site.run == run && site.event >= from && site.event < until)
                {
                    kept.emplace(site.event, Kept{i, &use, site.ordinal});
                }
            }
        }
    }
    return kept;
}

} // namespace ns3::rare
