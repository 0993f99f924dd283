// SPDX-License-Identifier: GPL-2.0-only

#include "random-streams.h"

#include "ns3/boolean.h"
#include "ns3/global-value.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/rng-stream.h"
#include "ns3/split-mix.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <functional>
#include <memory>
#include <optional>

namespace ns3::rare
{

// A stream hands out its generator, but takes no other. An explicit instantiation may name it.
RngStream*& GeneratorOf(RandomVariableStream& stream);

/// Defines that function.
template <auto Generator>
struct StreamGenerator
{
    friend RngStream*& GeneratorOf(RandomVariableStream& stream)
    {
        return stream.*Generator;
    }
};

template struct StreamGenerator<&RandomVariableStream::m_rng>;

namespace
{

/// The six numbers of an MRG32k3a generator, which are all that an RngStream holds.
double*
StateOf(RandomVariableStream& stream)
{
    static_assert(std::is_standard_layout_v<RngStream> && sizeof(RngStream) == 6 * sizeof(double));
    return reinterpret_cast<double*>(GeneratorOf(stream));
}

/// A stream that ns-3 has made.
struct Known
{
    explicit Known(RandomVariableStream* made)
        : stream(made),
          caches(dynamic_cast<NormalRandomVariable*>(made) ||
                 dynamic_cast<LogNormalRandomVariable*>(made) ||
                 dynamic_cast<GammaRandomVariable*>(made)),
          first(*StateOf(*made))
    {
    }

    /// @return whether nobody else holds it
    bool Abandoned() const
    {
        return stream->GetReferenceCount() == 1;
    }

    /// @return whether it has left the state in which it began
    bool WasDrawnFrom() const
    {
        if (stream->GetStream() < 0)
        {
            return *StateOf(*stream) != first;
        }
        // As RandomVariableStream::SetStream() begins a numbered one.
        const RngStream fresh(RngSeedManager::GetSeed(),
                              (uint64_t{1} << 63) + static_cast<uint64_t>(stream->GetStream()),
                              RngSeedManager::GetRun());
        return *StateOf(*stream) != *reinterpret_cast<const double*>(&fresh);
    }

    /// Start it at a random point of the generator's period of 2^191.
    void Seed(SplitMix& random) const
    {
        double* state = StateOf(*stream);
        for (int i = 0; i < 6; i += 2)
        {
            // Positive, and under both moduli.
            const uint64_t bits = random.Next();
            state[i] = static_cast<uint32_t>(1 + (((bits >> 32) * 4294944442) >> 32));
            state[i + 1] = static_cast<uint32_t>(1 + (((bits & UINT32_MAX) * 4294944442) >> 32));
        }
    }

    Ptr<RandomVariableStream> stream; //!< The stream
    bool caches;                      //!< Whether it keeps the second of a pair of normal variates
    double first;                     //!< Part of its state when it was made
};

/// All streams of the process. ns-3 keeps no such list.
struct Registry
{
    /// @return the only one; never destroyed, as its streams would log after the log is gone
    static Registry& Get()
    {
        static auto* registry = new Registry;
        return *registry;
    }

    /// @param stream one that is being constructed
    void Add(RandomVariableStream* stream)
    {
        if (streams.size() >= nextPurge)
        {
            drawnFrom =
                drawnFrom ||
                (!late && std::any_of(streams.begin(), streams.end(), [](const Known& known) {
                    return known.Abandoned() && known.WasDrawnFrom();
                }));
            // Destroying a stream may release others, but adds none.
            streams.erase(
                std::remove_if(streams.begin(), streams.end(), std::mem_fn(&Known::Abandoned)),
                streams.end());
            nextPurge = 2 * streams.size() + 16;
        }
        streams.emplace_back(stream);
        if (late)
        {
            streams.back().Seed(*late);
        }
    }

    std::vector<Known> streams;   //!< Oldest first
    std::size_t nextPurge{0};     //!< The length at which abandoned ones are dropped
    std::optional<SplitMix> late; //!< Seeds those made in a trial
    bool drawnFrom{false};        //!< Whether one that was dropped had been drawn from
};

/// ns-3 sets every attribute of a new object, and so hands each new stream to this accessor.
class Enlister : public AttributeAccessor
{
  public:
    bool Set(ObjectBase* object, const AttributeValue& /* value */) const override
    {
        Registry::Get().Add(static_cast<RandomVariableStream*>(object));
        return true;
    }

    bool Get(const ObjectBase* /* object */, AttributeValue& /* value */) const override
    {
        return false;
    }

    bool HasGetter() const override
    {
        return false;
    }

    bool HasSetter() const override
    {
        return true;
    }
};

/// Added when the library loads, before any script runs.
const TypeId g_enlisting = RandomVariableStream::GetTypeId().AddAttribute(
    "RareEventEnlist",
    "Internal to the rare-event module, which lists the streams through it.",
    TypeId::ATTR_CONSTRUCT,
    BooleanValue(true),
    Create<Enlister>(),
    MakeBooleanChecker());

} // namespace

void
GatherStreamStates()
{
    const auto& streams = Registry::Get().streams;
    // The old ones are freed only at the end, or the new ones would take their places.
    std::vector<std::unique_ptr<RngStream>> old;
    old.reserve(streams.size());
    for (const Known& known : streams)
    {
        RngStream*& generator = GeneratorOf(*known.stream);
        generator = new RngStream(*old.emplace_back(generator));
    }
}

void
ReseedStreams(uint64_t seed)
{
    static GlobalValue* const run =
        *std::find_if(GlobalValue::Begin(), GlobalValue::End(), [](const GlobalValue* value) {
            return value->GetName() == "RngRun";
        });

    SplitMix random{seed};
    // For streams that are given a fixed number later on. A stream has 2^51 runs.
    run->SetValue(UintegerValue(random.Next() >> 13));
    Registry& registry = Registry::Get();
    registry.late = SplitMix{random.Next()};
    // Newest first, so that streams left over from an earlier simulation change nothing.
    for (auto known = registry.streams.rbegin(); known != registry.streams.rend(); ++known)
    {
        if (known->Abandoned())
        {
            continue;
        }
        known->Seed(random);
        if (known->caches)
        {
            known->stream->GetValue(); // uses up the old variate
        }
    }
}

std::vector<Ptr<RandomVariableStream>>
ListStreams()
{
    std::vector<Ptr<RandomVariableStream>> streams;
    for (const Known& known : Registry::Get().streams)
    {
        if (!known.Abandoned())
        {
            streams.push_back(known.stream);
        }
    }
    return streams;
}

bool
AnyStreamWasDrawnFrom()
{
    const Registry& registry = Registry::Get();
    return registry.drawnFrom || std::any_of(registry.streams.begin(),
                                             registry.streams.end(),
                                             std::mem_fn(&Known::WasDrawnFrom));
}

bool
HeavyStream::WasUsed() const
{
    return *StateOf(*stream) != state;
}

std::vector<HeavyStream>
ListHeavyStreams()
{
    std::vector<HeavyStream> heavy;
    for (const auto& stream : ListStreams())
    {
        const auto weibull = DynamicCast<WeibullRandomVariable>(stream);
        if (DynamicCast<ParetoRandomVariable>(stream) ||
            DynamicCast<LogNormalRandomVariable>(stream) ||
            DynamicCast<ZetaRandomVariable>(stream) || (weibull && weibull->GetShape() < 1))
        {
            heavy.push_back({stream, *StateOf(*stream)});
        }
    }
    return heavy;
}

} // namespace ns3::rare
