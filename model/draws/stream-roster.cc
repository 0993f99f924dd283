// SPDX-License-Identifier: GPL-2.0-only

#include "stream-roster.h"

#include "random-streams.h"

#include "ns3/ns3-internals.h"

#include <cmath>

namespace ns3::rare
{
namespace
{

constexpr auto SCALE = static_cast<double>(Outputs::MODULUS + 1); //!< An output over its uniform

} // namespace

RngStream&
StreamRoster::Member::Generator() const
{
    return GeneratorOf(*stream);
}

bool
StreamRoster::Member::HasMoved() const
{
    // The second component is never set, and repeats a word once in 4e9 draws.
    return StateOf(Generator())[5] != noted;
}

bool
StreamRoster::Member::HasMovedOnce() const
{
    return StateOf(Generator())[4] == noted;
}

void
StreamRoster::Member::Note()
{
    noted = StateOf(Generator())[5];
}

StreamRoster::Member*
StreamRoster::Class::Find(uint32_t ordinal)
{
    const auto member =
        std::partition_point(members.begin(), members.end(), [ordinal](const Member& other) {
            return other.ordinal < ordinal;
        });
    return member != members.end() && member->ordinal == ordinal ? &*member : nullptr;
}

StreamRoster::StreamRoster()
{
    FollowStreams([this](Ptr<RandomVariableStream> stream, uint64_t key) {
        if (DynamicCast<ConstantRandomVariable>(stream))
        {
            return;
        }
        Class& streams = classes[key];
        std::vector<Member>& members = streams.members;
        if (members.size() >= streams.nextPurge)
        {
            const auto isAbandoned = [](const Member& member) {
                // This and the list of all streams hold it.
                return member.stream->GetReferenceCount() <= 2;
            };
            members.erase(std::remove_if(members.begin(), members.end(), isAbandoned),
                          members.end());
            streams.nextPurge = 2 * members.size() + 4;
        }
        streams.polar = IsPolar(*stream);
        members.push_back({stream, streams.made++});
        members.back().Note();
    });
}

void
StreamRoster::NoteAll()
{
    for (auto& [key, streams] : classes)
    {
        std::for_each(streams.members.begin(), streams.members.end(), std::mem_fn(&Member::Note));
    }
}

double
ExponentialOf(uint64_t output, bool mirrored)
{
    return -std::log(static_cast<double>(mirrored ? Outputs::MODULUS + 1 - output : output) /
                     SCALE);
}

double
UniformFor(double variate, bool mirrored)
{
    return mirrored ? -std::expm1(-variate) : std::exp(-variate);
}

Outputs
OutputFor(double variate, bool mirrored)
{
    const auto rank = static_cast<uint64_t>(std::clamp(std::exp(-variate) * SCALE, 1.0, SCALE - 1));
    return {1, {mirrored ? Outputs::MODULUS + 1 - rank : rank}};
}

} // namespace ns3::rare
