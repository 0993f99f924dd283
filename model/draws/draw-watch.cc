// SPDX-License-Identifier: GPL-2.0-only

#include "draw-watch.h"

#include "draw-journal.h"

#include "ns3/ns3-internals.h"

namespace ns3::rare
{

DrawWatch::DrawWatch(const std::vector<uint64_t>& keys)
{
    FollowStreams([this](Ptr<RandomVariableStream> stream, uint64_t key) { Add(stream, key); },
                  keys);
    Renumber();
}

void
DrawWatch::Add(Ptr<RandomVariableStream> stream, uint64_t key)
{
    if (DynamicCast<ConstantRandomVariable>(stream))
    {
        return;
    }
    const std::size_t ordinal = SizeOf(key) + m_made[key]++;
    members.push_back({stream, key, ordinal, IsPolar(*stream), GeneratorOf(*stream), 0, 0});
    Apply(members.back());
}

std::size_t
DrawWatch::SizeOf(uint64_t key) const
{
    const auto size = m_sizes.find(key);
    return size == m_sizes.end() ? 0 : size->second;
}

void
DrawWatch::Look()
{
    for (std::size_t i = 0; i < members.size(); ++i)
    {
        // The second component is never forced, and repeats a word once in 4e9 draws.
        if (StateOf(GeneratorOf(*members[i].stream))[5] != StateOf(members[i].shadow)[5])
        {
            CatchUp(i);
        }
    }
}

void
DrawWatch::CatchUp(std::size_t index)
{
    // A generator that is further ahead was replaced, as by SetStream().
    constexpr std::size_t MOST_DRAWS = 20000;
    Member& member = members[index];
    const RngStream& generator = GeneratorOf(*member.stream);
    const std::size_t before = member.draws;
    const std::size_t bandedBefore = banded.size();
    for (; !SameState(member.shadow, generator); ++member.draws)
    {
        if (member.draws == before + MOST_DRAWS)
        {
            member.shadow = generator;
            member.draws = before;
            banded.resize(bandedBefore);
            return;
        }
        const uint64_t z = Outputs::Next(member.shadow);
        const uint64_t previous = std::exchange(member.latest, z);
        if (const auto band = !member.polar      ? DrawBand::Of(z)
                              : member.draws > 0 ? DrawBand::Of(previous, z)
                                                 : std::nullopt)
        {
            banded.push_back({index, member.draws - (member.polar ? 1 : 0), *band});
        }
    }
    if (before == 0)
    {
        drawn.push_back(index);
    }
}

void
DrawWatch::EndEvent()
{
    for (const std::size_t index : drawn)
    {
        members[index].draws = 0;
    }
    drawn.clear();
    banded.clear();
    m_order.reset();
    if (!m_made.empty())
    {
        Renumber();
    }
}

void
DrawWatch::Renumber()
{
    const auto isAbandoned = [](const Member& member) {
        return member.stream->GetReferenceCount() <= 2; // This and the list of all streams hold it.
    };
    members.erase(std::remove_if(members.begin(), members.end(), isAbandoned), members.end());
    m_sizes.clear();
    m_made.clear();
    for (Member& member : members)
    {
        member.ordinal = m_sizes[member.key]++;
    }
}

void
DrawWatch::Resync()
{
    for (Member& member : members)
    {
        member.shadow = GeneratorOf(*member.stream);
    }
}

void
DrawWatch::Force(const Order& order)
{
    m_order = order;
    for (Member& member : members)
    {
        Apply(member);
    }
}

void
DrawWatch::Apply(Member& member) const
{
    if (!m_order || m_order->key != member.key ||
        m_order->ordinal.value_or(member.ordinal) != member.ordinal)
    {
        return;
    }
    RngStream& generator = GeneratorOf(*member.stream);
    const RngStream before = generator;
    const auto& [key, ordinal, position, outputs, keepsOthers] = *m_order;
    if (Outputs first{3, {}}; keepsOthers && position + outputs.count <= first.count)
    {
        RngStream ahead = generator;
        std::generate(first.z.begin(), first.z.end(), [&] { return Outputs::Next(ahead); });
        std::copy_n(outputs.z.begin(), outputs.count, first.z.begin() + position);
        first.Set(generator, 0);
    }
    else
    {
        outputs.Set(generator, position);
    }
    member.shadow = generator;
    if (DrawJournal* journal = DrawJournal::Current())
    {
        journal->NoteSet(*member.stream, before);
    }
}

} // namespace ns3::rare
