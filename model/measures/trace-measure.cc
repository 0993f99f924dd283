// SPDX-License-Identifier: GPL-2.0-only

#include "trace-measure.h"

#include "disc-outlook.h"
#include "trace-path.h"
#include "trace-signature.h"

#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"
#include "ns3/simulator.h"

#include <cmath>

namespace ns3::rare
{
namespace
{

constexpr double LARGEST = 1e29; //!< Beyond any level, and within what the methods can hold

class TraceProbe;

/// The share of the firings of some trace sources whose number exceeds a level.
class TraceMeasure : public MeasureOf<TraceMeasure>
{
  public:
    using Probe = TraceProbe;

    TraceMeasure()
    {
        unit = NONE;
    }

    MeasureTraits Traits() const override
    {
        MeasureTraits traits;
        traits.isTail = traits.everyEvent = true;
        traits.isAge = traits.decidedLate = unit == SECONDS && !parts.empty();
        return traits;
    }

    Identity Identify() const override
    {
        return {path};
    }

    std::string Definition() const override
    {
        return Text("Each firing of ",
                    Printable(path),
                    " counts once, however long its value lasts.",
                    isWatched ? " A source that is made while the simulation runs counts from the "
                                "end of the event that made it."
                              : "");
    }

    std::pair<std::string, std::string> QuantileNames() const override
    {
        return {unit == SECONDS ? "trace-time-quantile" : "trace-quantile", ""};
    }

    bool HasWholeValues() const override
    {
        return kind == TraceSignature::WHOLE;
    }

    std::string path;                                //!< Of the sources
    TraceSignature::Kind kind{TraceSignature::REAL}; //!< What they carry
    bool isWatched{false};                           //!< Whether more of them are to be expected
};

/// Counts the firings, and follows the path anew whenever something on it has changed.
class TraceProbe : public MeasureProbe
{
  public:
    explicit TraceProbe(const Setup& setup)
        : MeasureProbe(setup),
          m_path(m_own.path)
    {
        Connect();
    }

    double Progress() const override
    {
        return Highest([this](const Tap& tap) {
            if (!tap.outlook)
            {
                return tap.latest;
            }
            const double room = tap.outlook->Room();
            return std::optional(m_isTime
                                     ? tap.outlook->Age(m_now) - room * tap.outlook->secondsPerByte
                                     : tap.latest.value_or(0) - room / DiscOutlook::PLACE_BYTES);
        });
    }

    MainTerm MainTermAt(double secondsPerByte) const override
    {
        if (m_isTime && !m_queues.empty() && m_taps.size() == 1 && m_taps[0]->outlook)
        {
            return m_taps[0]->outlook->Longest(m_now, secondsPerByte);
        }
        if (!m_isTime)
        {
            return MeasureProbe::MainTermAt(secondsPerByte);
        }
        // The study learns the seconds per byte of one queue only. With several discs, each takes
        // them from the rate of its link.
        const double highest = Highest([this](const Tap& tap) {
            if (!tap.outlook)
            {
                return tap.latest;
            }
            const MainTerm term = tap.outlook->Longest(m_now, tap.outlook->secondsPerByte);
            return std::optional(term.value +
                                 (term.ahead - tap.outlook->Depth()) * tap.outlook->secondsPerByte);
        });
        return {static_cast<float>(highest), 0};
    }

    std::optional<Diagnostic> Doubt() const override
    {
        if (m_sawOther)
        {
            return {
                {Diagnostic::MISCOUNTED,
                 "A source that was made while the simulation ran carries another kind of value "
                 "than the others, and was not counted. Name the type in the path, with $."}};
        }
        if (m_sawNegative && !m_measure.quantiles.empty())
        {
            return {{Diagnostic::OUT_OF_RANGE,
                     "The trace source has negative values, and quantiles are found only from zero "
                     "up. Give levels, which may be negative, and no quantile."}};
        }
        return std::nullopt;
    }

    std::optional<Diagnostic> Remark() const override
    {
        if (m_fired)
        {
            return std::nullopt;
        }
        return {{Diagnostic::NO_TRAFFIC,
                 m_matched
                     ? "The trace source never fired. A TracedValue fires only when it changes."
                     : "The path matched no trace source while the simulation ran; " +
                           m_path.Nearby(m_matches) + "."}};
    }

  private:
    /// The connection to one source.
    struct Tap
    {
        Ptr<Object> owner;            //!< Has the source
        std::optional<double> latest; //!< Its value, if it has fired
        Ptr<DiscOutlook> outlook;     //!< If its value follows a queue disc's backlog
    };

    bool Update(int64_t now, double /* seconds */) override
    {
        m_now = now;
        if (m_matches.AreStale())
        {
            Connect();
        }
        return true;
    }

    /// @return the greatest that a function gives for any source whose queue disc is not idle
    template <typename ProgressOf>
    double Highest(const ProgressOf& progressOf) const
    {
        // An idle disc with a short device queue must not hide a long one that is filling.
        double busy = -INFINITY;
        double idle = INFINITY;
        for (const std::shared_ptr<Tap>& tap : m_taps)
        {
            const std::optional<double> progress = progressOf(*tap);
            if (progress && (!tap->outlook || tap->outlook->IsBusy()))
            {
                busy = std::max(busy, *progress);
            }
            else if (progress)
            {
                idle = std::min(idle, *progress);
            }
        }
        const double beforeAny =
            m_measure.levels.empty() ? 0 : std::min(2 * m_measure.levels[0], 0.0);
        return std::isfinite(busy) ? busy : std::isfinite(idle) ? idle : beforeAny;
    }

    /// Count a firing.
    void Take(Tap& tap, double number)
    {
        const double value = std::isnan(number) ? -LARGEST : std::clamp(number, -LARGEST, LARGEST);
        tap.latest = std::isfinite(number) ? value : tap.latest;
        m_fired = true;
        m_sawNegative = m_sawNegative || value < 0;
        m_recorder.Sample(value, 1);
    }

    /// @return the connection to a further source; null if it carries another kind of value
    std::shared_ptr<Tap> NewTap(Ptr<Object> owner,
                                const TracePath::Source& source,
                                QueueList& queues)
    {
        const TraceSignature* signature = TraceSignature::Of(source);
        if (!signature || (signature->kind == TraceSignature::TIME) != m_isTime ||
            (signature->kind == TraceSignature::REAL && m_measure.HasWholeValues()))
        {
            m_sawOther = true;
            return nullptr;
        }
        auto tap = std::make_shared<Tap>();
        tap->owner = owner;
        if (const auto disc = DynamicCast<QueueDisc>(owner);
            disc && DiscOutlook::Covers(source.name))
        {
            queues = queues.empty() ? QueueAdapter::All() : queues;
            tap->outlook = Create<DiscOutlook>(disc, *QueueAdapter::Of(disc, queues));
        }
        // The callback stays connected, and falls silent when the path no longer matches its
        // source.
        const auto sink = [this, weak = std::weak_ptr(tap)](double number) {
            if (const auto alive = weak.lock())
            {
                Take(*alive, number);
            }
        };
        source.accessor->ConnectWithoutContext(PeekPointer(owner), signature->callbackTo(sink));
        m_matched = true;
        return tap;
    }

    /// Connect to the sources that the path matches now, and let go of all others.
    void Connect()
    {
        const auto old = std::exchange(m_taps, {});
        m_matches = m_path.Match();
        QueueList queues;
        for (const auto& match : m_matches.sources)
        {
            const auto kept = std::find_if(old.begin(), old.end(), [&](const auto& tap) {
                return tap->owner == match.first;
            });
            if (const auto tap =
                    kept != old.end() ? *kept : NewTap(match.first, match.second, queues))
            {
                m_taps.push_back(tap);
            }
        }
    }

    const TraceMeasure& m_own{static_cast<const TraceMeasure&>(m_measure)}; //!< The measure
    const bool m_isTime{m_measure.unit == Measure::SECONDS}; //!< Whether the sources carry a time
    const TracePath m_path;                                  //!< Of the sources
    TracePath::Matches m_matches;                            //!< What it leads to
    std::vector<std::shared_ptr<Tap>> m_taps;                //!< One for each of those
    int64_t m_now{Simulator::Now().GetTimeStep()};           //!< The time of the latest event
    bool m_matched{false};                                   //!< Whether there has been a source
    bool m_fired{false};                                     //!< Whether one has fired
    bool m_sawNegative{false};                               //!< Whether a value was below zero
    bool m_sawOther{false}; //!< Whether a source could not be counted
};

const MeasureKind g_tail("trace-tail",
                         {"Chance that a traced value exceeds a level", "level", "chance"},
                         &MeasureKind::Of<TraceMeasure>);
const MeasureKind g_quantile("trace-quantile",
                             {"Value that is exceeded with a given chance", "chance", "value"});
const MeasureKind g_time("trace-time-quantile",
                         {"Time that is exceeded with a given chance", "chance", "seconds"});

} // namespace

std::shared_ptr<Measure>
MakeTraceMeasure(const std::string& path)
{
    const TracePath steps(path);
    const TracePath::Matches matches = steps.Match();
    const std::vector<TracePath::Source> expected = steps.Expected(matches);
    std::vector<TracePath::Source> sources =
        matches.sources.empty() ? expected : decltype(expected)();
    for (const auto& [owner, source] : matches.sources)
    {
        sources.push_back(source);
    }
    const auto refuse = [&](const char* fault) {
        Refuse("the path '", Printable(path), "' matches ", fault, "; ", steps.Nearby(matches));
    };
    if (sources.empty())
    {
        refuse("no trace source");
    }
    const auto measure = std::static_pointer_cast<TraceMeasure>(MeasureKind::Create("trace-tail"));
    std::optional<TraceSignature::Kind> kind;
    for (const TracePath::Source& source : sources)
    {
        const TraceSignature* signature = TraceSignature::Of(source);
        if (!signature)
        {
            refuse("a trace source that carries something else than one number or time");
        }
        else if (kind &&
                 (kind == TraceSignature::TIME) != (signature->kind == TraceSignature::TIME))
        {
            refuse("both sources of times and sources of numbers");
        }
        else
        {
            kind = std::max(kind.value_or(signature->kind), signature->kind);
        }
    }
    measure->path = measure->subject = path;
    measure->kind = kind.value_or(TraceSignature::REAL);
    measure->unit = kind == TraceSignature::TIME ? Measure::SECONDS : Measure::NONE;
    measure->isWatched = matches.sources.empty() || path.find('*') != std::string::npos;
    // Several queues of a measure are taken for a path, which pooled ones are not.
    if (matches.sources.size() == 1 && DiscOutlook::Covers(steps.SourceName()))
    {
        if (const auto disc = DynamicCast<QueueDisc>(matches.sources[0].first);
            disc && QueueAdapter::Of(disc)->holdsPackets)
        {
            measure->parts = {disc};
        }
    }
    return measure;
}

} // namespace ns3::rare
