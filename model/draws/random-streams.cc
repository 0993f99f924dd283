// SPDX-License-Identifier: GPL-2.0-only

#include "random-streams.h"

#include "draw-journal.h"
#include "global-override.h"

#include "ns3/boolean.h"
#include "ns3/call-site.h"
#include "ns3/default-simulator-impl.h"
#include "ns3/ns3-internals.h"
#include "ns3/process-memory.h"
#include "ns3/program-exit.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/rng-stream.h"
#include "ns3/simulator.h"
#include "ns3/split-mix.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <functional>
#include <optional>

namespace ns3::rare
{

namespace
{

using Follower = std::function<void(Ptr<RandomVariableStream>, uint64_t)>; //!< See FollowStreams()

std::optional<uint64_t> g_pinnedRun; //!< See PinRun()

/// A stream that ns-3 has made.
struct Known
{
    Known(RandomVariableStream* made, uint64_t site, uint32_t ordinal)
        : stream(made),
          number(ordinal),
          key((Digest{site} << std::string(typeid(*made).name())).value),
          caches(IsPolar(*made)),
          start(GeneratorOf(*made))
    {
    }

    /// @return whether nobody else holds it
    bool Abandoned() const
    {
        return stream->GetReferenceCount() == 1;
    }

    /// @return whether it has left the state that was last noted
    bool HasMoved() const
    {
        return !SameState(GeneratorOf(*stream), start);
    }

    /// @return the uniforms that it gave since its state was noted, counted up to a limit
    uint64_t Draws(uint64_t most) const
    {
        // A stream that got its number since then began anew, as in SetStream().
        RngStream noted = start;
        RngStream numbered =
            stream->GetStream() < 0 || !HasMoved()
                ? start
                : RngStream(RngSeedManager::GetSeed(),
                            (uint64_t{1} << 63) + static_cast<uint64_t>(stream->GetStream()),
                            RngSeedManager::GetRun());
        const RngStream& now = GeneratorOf(*stream);
        uint64_t draws = 0;
        for (; draws < most && !SameState(noted, now) && !SameState(numbered, now); ++draws)
        {
            noted.RandU01();
            numbered.RandU01();
        }
        return draws;
    }

    /// Start it at a random point of the generator's period of 2^191. Saved paths rest on how.
    void Seed(SplitMix& random) const
    {
        double* state = StateOf(GeneratorOf(*stream));
        for (int i = 0; i < 6; i += 2)
        {
            // Each word is positive, and under both moduli.
            const uint64_t bits = random.Next();
            state[i] = static_cast<uint32_t>(1 + (((bits >> 32) * 4294944442) >> 32));
            state[i + 1] = static_cast<uint32_t>(1 + (((bits & UINT32_MAX) * 4294944442) >> 32));
        }
    }

    Ptr<RandomVariableStream> stream; //!< The stream
    uint32_t number;                  //!< See NumberedStreams()
    uint64_t key;                     //!< Of its class
    bool caches;                      //!< Whether it keeps the second of a pair of normal variates
    RngStream start;                  //!< Its generator when it was made, or at MarkStreams()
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
            DropAbandoned();
        }
        // A trial that follows no stream is spared the walk up the stack.
        streams.emplace_back(stream,
                             !late || g_pinnedRun || follower || keyedFollower ? CallSite() : 0,
                             made++);
        if (late)
        {
            streams.back().Seed(*late);
            streams.back().start = GeneratorOf(*stream);
        }
        if (DrawJournal* journal = DrawJournal::Current())
        {
            journal->NoteMade(*stream, streams.back().number);
        }
        const uint64_t key = streams.back().key;
        if (const Follower& own = IsKeyed(key) ? keyedFollower : follower)
        {
            own(stream, key);
        }
    }

    /// @return whether a class has a follower of its own
    bool IsKeyed(uint64_t key) const
    {
        return std::count(followedKeys.begin(), followedKeys.end(), key) > 0;
    }

    /// Forget the streams that nobody holds, but not what was drawn from them.
    void DropAbandoned()
    {
        // Destroying a stream may release others, but adds none.
        const auto drops = [this](const Known& known) {
            if (!known.Abandoned())
            {
                return false;
            }
            draws += late ? 0 : known.Draws(MOST_COUNTED_DRAWS - draws);
            drew = drew || known.HasMoved();
            if (DrawJournal* journal = DrawJournal::Current())
            {
                journal->NoteDropped(*known.stream);
            }
            return true;
        };
        streams.erase(std::remove_if(streams.begin(), streams.end(), drops), streams.end());
        nextPurge = 2 * streams.size() + 16;
    }

    std::vector<Known> streams;   //!< Oldest first
    uint32_t made{0};             //!< With those that are gone
    std::size_t nextPurge{0};     //!< The length at which abandoned ones are dropped
    std::optional<SplitMix> late; //!< Seeds those made in a trial
    uint64_t draws{0};            //!< Of the dropped streams, before any reseeding
    uint64_t forgotten{0};        //!< The draws before ForgetDraws()
    bool drew{false};             //!< Whether a dropped stream was drawn from since MarkStreams()
    Follower follower;            //!< See FollowStreams()
    Follower keyedFollower;       //!< The one that has given keys
    std::vector<uint64_t> followedKeys; //!< Those
};

/// ns-3 sets every attribute of a new object, and so hands each object to this accessor.
class Enlister : public AttributeAccessor
{
  public:
    /**
     * @param type gets the attribute
     * @param onMade gets each new object of that type
     * @return the type
     */
    static TypeId AddTo(TypeId type, void (*onMade)(ObjectBase*))
    {
        const auto accessor = Create<Enlister>();
        accessor->m_onMade = onMade;
        return type.AddAttribute(
            "RareEventEnlist",
            "Internal to the rare-event module, which hears of new objects through it.",
            TypeId::ATTR_CONSTRUCT,
            BooleanValue(true),
            accessor,
            MakeBooleanChecker());
    }

    bool Set(ObjectBase* object, const AttributeValue& /* value */) const override
    {
        m_onMade(object);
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

  private:
    void (*m_onMade)(ObjectBase*){nullptr}; //!< Gets each new object
};

/// At Simulator::Destroy(): what a simulation has drawn that has run is no part of the next set-up.
void
OnDestroy()
{
    ProgramExit::Leave();
    if (Simulator::Now().IsStrictlyPositive() && !Registry::Get().late)
    {
        ForgetDraws();
    }
}

// These are added when the library loads, before any script runs.
const TypeId g_streams = Enlister::AddTo(RandomVariableStream::GetTypeId(), [](ObjectBase* made) {
    Registry::Get().Add(static_cast<RandomVariableStream*>(made));
});
const TypeId g_simulators =
    Enlister::AddTo(DefaultSimulatorImpl::GetTypeId(), [](ObjectBase* made) {
        static_cast<SimulatorImpl*>(made)->ScheduleDestroy(MakeEvent(&OnDestroy));
    });

/// Reseed all streams. @param dropsVariates whether cached normal variates are used up
void
Reseed(uint64_t seed, bool dropsVariates)
{
    SplitMix random{seed};
    // For streams that are given a fixed number later on. A stream has 2^51 runs.
    static GlobalValue& run = GlobalNamed("RngRun");
    const uint64_t newRun = random.Next() >> 13;
    run.SetValue(UintegerValue(newRun));
    Registry& registry = Registry::Get();
    const uint64_t newSeed = random.Next();
    SeedNewStreams(newSeed);
    DrawJournal* journal = DrawJournal::Current();
    if (journal)
    {
        journal->NoteNewStreams(registry.made, newSeed, newRun);
    }
    // Newest first, so that streams left over from an earlier simulation change nothing.
    for (auto known = registry.streams.rbegin(); known != registry.streams.rend(); ++known)
    {
        if (known->Abandoned())
        {
            continue;
        }
        const RngStream before = GeneratorOf(*known->stream);
        const bool discards = known->caches && dropsVariates;
        known->Seed(random);
        if (journal)
        {
            journal->NoteSet(*known->stream, before, discards);
        }
        if (discards)
        {
            known->stream->GetValue(); // uses up the old variate
        }
    }
}

} // namespace

void
SeedNewStreams(uint64_t seed)
{
    g_pinnedRun.reset();
    Registry::Get().late = SplitMix{seed};
}

void
PinRun(uint64_t seed)
{
    ReseedStreams(seed);
    g_pinnedRun = RngSeedManager::GetRun();
    OverrideGlobal("RngRun", [](const AttributeValue&) {
        return g_pinnedRun ? Create<UintegerValue>(*g_pinnedRun) : nullptr;
    });
}

void
ReseedStreams(uint64_t seed)
{
    Reseed(seed, true);
}

void
ReseedGenerators(uint64_t seed)
{
    Reseed(seed, false);
}

void
GatherGenerators()
{
    // The old ones are freed last, or each new one would fill the hole of the one before.
    std::vector<std::unique_ptr<RngStream>> old;
    old.reserve(Registry::Get().streams.size());
    const FilledHoles filled;
    for (const Known& known : Registry::Get().streams)
    {
        old.emplace_back(RelocateGenerator(*known.stream));
    }
}

void
FollowStreams(const Follower& follower, const std::vector<uint64_t>& keys)
{
    Registry& registry = Registry::Get();
    (keys.empty() ? registry.follower : registry.keyedFollower) = follower;
    registry.followedKeys = keys.empty() ? registry.followedKeys : keys;
    for (const Known& known : registry.streams)
    {
        if (!known.Abandoned() && registry.IsKeyed(known.key) != keys.empty())
        {
            follower(known.stream, known.key);
        }
    }
}

std::function<void()>&
AfterTiltableDraw()
{
    static auto& listener = *new std::function<void()>;
    return listener;
}

bool
IsPolar(const RandomVariableStream& stream)
{
    return dynamic_cast<const NormalRandomVariable*>(&stream) ||
           dynamic_cast<const LogNormalRandomVariable*>(&stream) ||
           dynamic_cast<const GammaRandomVariable*>(&stream);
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

std::vector<std::pair<uint32_t, RandomVariableStream*>>
NumberedStreams()
{
    std::vector<std::pair<uint32_t, RandomVariableStream*>> streams;
    streams.reserve(Registry::Get().streams.size());
    for (const Known& known : Registry::Get().streams)
    {
        streams.emplace_back(known.number, PeekPointer(known.stream));
    }
    return streams;
}

uint32_t
StreamsMade()
{
    return Registry::Get().made;
}

uint64_t
CountDraws(bool forgottenToo)
{
    const Registry& registry = Registry::Get();
    uint64_t draws =
        std::min(registry.draws + (forgottenToo ? registry.forgotten : 0), MOST_COUNTED_DRAWS);
    for (const Known& known : registry.streams)
    {
        draws += known.Draws(MOST_COUNTED_DRAWS - draws);
    }
    return draws;
}

void
ForgetDraws()
{
    Registry& registry = Registry::Get();
    registry.forgotten = CountDraws(true);
    registry.draws = 0;
    MarkStreams();
}

void
MarkStreams()
{
    Registry::Get().drew = false;
    for (Known& known : Registry::Get().streams)
    {
        known.start = GeneratorOf(*known.stream);
    }
}

bool
DrewSinceMark()
{
    const Registry& registry = Registry::Get();
    return registry.drew || std::any_of(registry.streams.begin(),
                                        registry.streams.end(),
                                        std::mem_fn(&Known::HasMoved));
}

} // namespace ns3::rare
