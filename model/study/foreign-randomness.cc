// SPDX-License-Identifier: GPL-2.0-only

#include "foreign-randomness.h"

#include "sender-log.h"

#include "ns3/process-memory.h"
#include "ns3/random-streams.h"
#include "ns3/rare-event-error.h"
#include "ns3/repeated-pattern.h"
#include "ns3/standard-engines.h"

#include <cstdlib>
#include <numeric>

namespace ns3::rare
{
namespace
{

/// The least events of a run. A sender with a twentieth of the packets then gets the hundred that
/// show its kind.
constexpr double LEAST_EVENTS = 10000;

/// The length of a run, as a share of the survey's longest: the two together cost one.
constexpr double SHARE_OF_RUN = 0.5;

/// Beyond so many events, the second run waits for the first, which may show that it can be
/// shorter.
constexpr uint64_t LONG_EVENTS = 100000;

constexpr std::size_t MOST_ENGINES = 16; //!< Engines whose seeds are compared
constexpr std::size_t BLOCKS = 256; //!< By which the draws from an engine may differ in two runs

constexpr const char* REMEDY =
    "Draw from ns-3's random variables instead, such as UniformRandomVariable";

/// What one run showed.
struct Evidence
{
    std::optional<long> rand;    //!< A number that stands for the seed of rand(), if it was used
    std::optional<long> drand48; //!< The same, of drand48()
    std::size_t heldEngines;     //!< Standard engines that were not drawn from
    std::size_t usedEngines;     //!< Those that were
    std::array<std::array<uint64_t, BLOCKS>, MOST_ENGINES> futures; //!< Of the used ones
    uint64_t lastNote; //!< The event in which `sendings` last grew
    Sendings sendings; //!< See SenderLog
};

/// One of the C library's generators. It is reseeded from itself, so its next number is known.
class LibraryGenerator
{
  public:
    LibraryGenerator(long (*draw)(), void (*seed)(long))
        : m_draw(draw),
          m_seed(draw())
    {
        seed(m_seed);
        m_next = draw();
        seed(m_seed);
    }

    /// @return its seed, if it has been drawn from since it was constructed
    std::optional<long> SeedIfUsed() const
    {
        return m_draw() != m_next ? std::optional(m_seed) : std::nullopt;
    }

  private:
    long (*m_draw)(); //!< Gives its next number
    long m_seed;      //!< Follows from the program's own
    long m_next;      //!< The first number after that
};

/// Runs the simulation with no probe, and watches its senders and generators.
struct WatchedRun : TaskOf<WatchedRun, Evidence>
{
    void Transfer(PlanArchive& archive) override
    {
        archive(measures, events);
    }

    /// @return the network's queues, and any that only a measure knows
    QueueList Queues() const
    {
        QueueList queues = QueueAdapter::All();
        for (const Measure* measure : measures)
        {
            for (const QueuePtr& queue : measure ? measure->queues : QueueList())
            {
                const auto same = [&](const QueuePtr& other) {
                    return other->Has(queue->Parts().at(0));
                };
                queues.insert(queues.end(),
                              std::any_of(queues.begin(), queues.end(), same) ? 0 : 1,
                              queue);
            }
        }
        const auto isClass = [](const QueuePtr& queue) { return queue->isClass; };
        queues.erase(std::remove_if(queues.begin(), queues.end(), isClass), queues.end());
        return queues;
    }

    void Work(const Job& job, Evidence* evidence) const
    {
        EventStepper& stepper = EventStepper::Install();
        ReseedStreams(job.seed);
        SenderLog& log = *new SenderLog(Queues(), evidence->sendings);
        const std::vector<StandardEngine> before = StandardEngine::FindAll();
        // glibc's rand() is its random().
        const LibraryGenerator rand(&random,
                                    [](long seed) { srandom(static_cast<unsigned>(seed)); });
        const LibraryGenerator drand48(&lrand48, &srand48);
        for (uint64_t event = 0; event < events && log.Step(stepper); ++event)
        {
            evidence->lastNote = log.HasNoted() ? event : evidence->lastNote;
        }
        evidence->rand = rand.SeedIfUsed();
        evidence->drand48 = drand48.SeedIfUsed();
        for (const StandardEngine& engine : StandardEngine::FindAll())
        {
            if (std::find(before.begin(), before.end(), engine) != before.end())
            {
                ++evidence->heldEngines;
            }
            else if (evidence->usedEngines < MOST_ENGINES)
            {
                const std::vector<uint64_t> future = engine.Future(BLOCKS);
                std::copy(future.begin(),
                          future.end(),
                          evidence->futures[evidence->usedEngines++].begin());
            }
        }
    }

    std::vector<const Measure*> measures; //!< Of the study
    uint64_t events{0};                   //!< The most events of the run
};

/// @return the name of a generator that both runs drew from with the same seed; empty if none
std::string
RepeatedGenerator(const Evidence& one, const Evidence& other)
{
    for (std::size_t i = 0; i < one.usedEngines * other.usedEngines; ++i)
    {
        const auto& own = one.futures[i / other.usedEngines];
        const auto& others = other.futures[i % other.usedEngines];
        // Two outputs in a row do not agree by chance.
        if (std::search(own.begin(), own.end(), others.begin(), others.begin() + 2) != own.end() ||
            std::search(others.begin(), others.end(), own.begin(), own.begin() + 2) != others.end())
        {
            return "a std::mt19937";
        }
    }
    return one.rand && one.rand == other.rand            ? "rand() or random()"
           : one.drand48 && one.drand48 == other.drand48 ? "drand48()"
                                                         : "";
}

/// @return what is irregular of a sender and yet the same in two runs; empty if nothing is
std::string
RepeatedPart(const Sendings::Sender& one, const Sendings::Sender& other)
{
    const std::size_t count = std::min(one.count, other.count);
    const auto first = [count](const auto& values) {
        return std::vector<double>(values.begin(), values.begin() + count);
    };
    const auto gapsOf = [&](const Sendings::Sender& sender) {
        std::vector<double> gaps;
        for (std::size_t i = 1; i < count; ++i)
        {
            gaps.push_back(static_cast<double>(sender.ticks[i] - sender.ticks[i - 1]));
        }
        return gaps;
    };
    const std::vector<double> gaps = gapsOf(one);
    const std::vector<double> otherGaps = gapsOf(other);
    if (!RepeatsIrregularly(gaps, otherGaps))
    {
        return RepeatsIrregularly(first(one.bytes), first(other.bytes)) ? "sizes" : "";
    }
    double slack = 2; // Ticks, for rounding at either end.
    for (std::size_t i = 0; i < gaps.size(); ++i)
    {
        slack = std::max(slack, std::abs(gaps[i] - otherGaps[i]));
    }
    return AreOfPeriodicTimers(first(one.ticks), slack) ? "" : "times";
}

/// @return why two runs show that nothing can be trusted, if they do
std::optional<Diagnostic>
VerdictOn(const Evidence& one, const Evidence& other)
{
    constexpr const char* CONSEQUENCE =
        "A study can reseed only ns-3's random numbers, so its values would be those of one seed, "
        "with too narrow an interval. ";
    if (const std::string name = RepeatedGenerator(one, other); !name.empty())
    {
        return {{Diagnostic::FOREIGN_RANDOMNESS,
                 Text("The simulation draws from ",
                      name,
                      " while it runs, and gets the same numbers in every trial. ",
                      CONSEQUENCE,
                      REMEDY,
                      ".")}};
    }
    for (std::size_t i = 0; i < one.sendings.count * other.sendings.count; ++i)
    {
        const Sendings::Sender& sender = one.sendings.senders[i / other.sendings.count];
        const Sendings::Sender& again = other.sendings.senders[i % other.sendings.count];
        if (const std::string part = sender.key == again.key ? RepeatedPart(sender, again) : "";
            !part.empty())
        {
            return {{Diagnostic::FOREIGN_RANDOMNESS,
                     Text("The ",
                          part,
                          " of ",
                          sender.name.data(),
                          " look random, yet are the same in runs with different seeds: they come "
                          "from a generator that is not ns-3's, or from a file. ",
                          CONSEQUENCE,
                          REMEDY,
                          "; if one fixed trace is meant, send it with TraceReplayApplication.")}};
        }
    }
    return std::nullopt;
}

/// @return what is to be said of the generators that the program has, given one run
std::string
RemarkOn(const Evidence& run, bool fresh)
{
    std::string names = run.heldEngines > 0 ? "a std::mt19937" : "";
    for (const std::string name :
         {"rand", "random", "rand_r", "drand48", "erand48", "lrand48", "mrand48", "nrand48"})
    {
        names += ProgramCalls(name) ? (names.empty() ? "" : ", ") + name + "()" : "";
    }
    if (ProgramCalls("_ZNSt13random_device9_M_getvalEv"))
    {
        names += names.empty() ? "std::random_device" : ", std::random_device";
    }
    if (names.empty())
    {
        return "";
    }
    return Text("The program has randomness that is not ns-3's: ",
                names,
                ". It was not seen to act in the first part of a run. The values hold for ",
                fresh ? "the seeds that the program gives it" : "the one seed that it has here",
                ", whatever it decides in the set-up or later on. ",
                REMEDY,
                ", if that matters.");
}

} // namespace

std::optional<ForeignRandomness>
ForeignRandomness::Find(Workforce& workforce,
                        const MeasureList& measures,
                        const ModelSurvey& model,
                        uint64_t seed)
{
    WatchedRun task;
    for (const auto& measure : measures)
    {
        task.measures.push_back(measure.get());
    }
    task.events = static_cast<uint64_t>(std::max(LEAST_EVENTS, SHARE_OF_RUN * model.runEvents));
    std::deque<Evidence> runs;
    // With fresh set-ups, a generator that the program seeds from RngRun differs, and does no harm.
    JobSeries series = workforce.SeriesOf(task, seed, {}, workforce.setUp);
    series.end = task.events > LONG_EVENTS ? 1 : 2;
    series.take = [&](const void* evidence) {
        runs.push_back(*static_cast<const Evidence*>(evidence));
        return true;
    };
    JobSeries::End end = workforce.Run(series);
    if (runs.size() == 1 && end == JobSeries::DONE)
    {
        // Unless a generator was drawn from, the second is needed only for its senders.
        const Evidence& first = runs[0];
        const auto forSenders = std::max(2 * first.lastNote, static_cast<uint64_t>(LEAST_EVENTS));
        task.events = first.rand || first.drand48 || first.usedEngines > 0
                          ? task.events
                          : std::min(task.events, forSenders);
        series.next = 1;
        series.end = 2;
        end = workforce.Run(series);
    }
    workforce.NoteCutOff(end, series);
    if (runs.size() == 2)
    {
        const auto verdict = VerdictOn(runs[0], runs[1]);
        return {
            {verdict, verdict ? "" : RemarkOn(runs[0], workforce.setUp != Workforce::INHERITED)}};
    }
    if (end == JobSeries::CRASHED)
    {
        // If the fault is the model's, the trials meet it too, and tell of it.
        return {
            {std::nullopt,
             "A run that was to look for randomness that is not ns-3's crashed. If the simulation "
             "draws from such a generator, as from rand(), the values are those of one seed."}};
    }
    return std::nullopt;
}

void
ForeignRandomness::Tell(ModelSurvey& model) const
{
    for (MeasureSurvey& own : model.measures)
    {
        own.verdict = own.verdict ? own.verdict : verdict;
    }
}

} // namespace ns3::rare
