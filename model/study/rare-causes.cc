// SPDX-License-Identifier: GPL-2.0-only

#include "rare-causes.h"

#include "ns3/draw-band.h"
#include "ns3/number-text.h"

#include <numeric>

namespace ns3::rare
{
namespace
{

/// The share of the copies' work that is divided by what each band may add, and not by what it was
/// seen to add.
constexpr double EVEN_SHARE = 0.3;

/// The promise of a band that can add little; a band that can add all has 1.
constexpr double LEAST_PROMISE = 0.02;

constexpr double GUESSED = 3; //!< Copies that the screening's guess of a cost stands for

/// The share of a value from which the generator's last band gets a warning.
constexpr double RANGE_SHARE = 0.1;

/// @return whether a method must force a band
bool
Needs(Causes::Need need, const Causes::Band& band)
{
    return need == Causes::ALL || !band.tiltable;
}

/// @return what a report calls the tail that a band is in
std::string
TailOf(const Causes::Band& band)
{
    return Text("unlikely draws of ", band.name.data());
}

} // namespace

std::string
Causes::FirstFor(Need need) const
{
    const auto band = std::find_if(bands.begin(), bands.end(), [need](const Band& other) {
        return Needs(need, other) && other.reach == Band::FOLLOWED && !other.common;
    });
    return band == bands.end() ? "" : band->name.data();
}

ForcingPlan
Causes::PlanFor(Need need, const Seen& seen, double effort) const
{
    if (FirstFor(need).empty())
    {
        return {};
    }
    // The variance is least if a band's work goes as what it adds, times the root of its cost.
    // Some goes by what it may add at most, as the pilots may have seen too little of it.
    std::vector<double> costs;
    std::vector<double> merits;
    std::vector<double> promises;
    for (std::size_t i = 0; i < bands.size(); ++i)
    {
        const Band& band = bands[i];
        const Counters::Cause& cause = seen.causes[i];
        const double episode = (cause.events + GUESSED * band.events) / (cause.copies + GUESSED);
        costs.push_back(band.copyEvents - band.events + episode);
        merits.push_back(std::max(cause.hits, 0.0) * std::sqrt(costs.back()));
        const double most =
            seen.denominator * band.rate * std::max(band.counted.At(seen.level), hit);
        const double promise =
            std::min(band.promise,
                     seen.hits > 0 ? std::sqrt(most * costs.back() / costs[0] / seen.hits) : 1);
        promises.push_back(Needs(need, band) && band.reach <= Band::MARGIN && !band.common
                               ? std::max(promise, LEAST_PROMISE)
                               : 0);
    }
    const double merited = std::accumulate(merits.begin(), merits.end(), 0.0);
    const double promised = std::accumulate(promises.begin(), promises.end(), 0.0);
    ForcingPlan plan = frame;
    for (std::size_t i = 0; i < bands.size(); ++i)
    {
        const Band& band = bands[i];
        const double share = merited > 0 ? EVEN_SHARE * promises[i] / promised +
                                               (1 - EVEN_SHARE) * merits[i] / merited
                                         : promises[i] / promised;
        const double copies = effort * share * band.mainEvents / costs[i];
        plan.bands.push_back(
            {band.streams, band.band, copies, band.lag, band.timers, band.lingers});
    }
    return plan;
}

std::optional<Diagnostic>
Causes::Doubt(const RoundPool& pool, double level, Need need) const
{
    if (failure)
    {
        return failure;
    }
    double unmet = 0;
    double most = 0;
    const Band* worst = nullptr;
    double met = 0;
    const double unweighted = pool.UnweightedAt(level);
    for (const Band& band : bands)
    {
        double draws = 0;
        for (std::size_t j = 0; j < bands.size(); ++j)
        {
            const bool alike = bands[j].streams == band.streams && bands[j].outcome == band.outcome;
            draws += alike ? bands[j].rate * unweighted + pool.CopiesAt(level, j) : 0;
        }
        // The draw may have the event follow, even where the screening saw none.
        const double added = band.rate * std::max(band.counted.At(level), hit);
        if (Needs(need, band) && band.reach != Band::MARGIN && draws < ENOUGH_MET)
        {
            // What a few draws have shown of it leaves their standard error.
            unmet += added / std::sqrt(std::max(draws, 1.0));
            worst = added > most ? &band : worst;
            met = added > most ? draws : met;
            most = std::max(most, added);
        }
    }
    if (!worst || unmet <= NEGLIGIBLE * pool.ValueAt(level))
    {
        return std::nullopt;
    }
    const std::string what = Text("The value may be far too low: ",
                                  TailOf(*worst),
                                  ", with a chance of ",
                                  Chance(DrawBand::From(worst->band).Edge()),
                                  " or less, ");
    if (worst->reach == Band::FAILED)
    {
        return {{Diagnostic::RARE_CAUSE,
                 what + "make the program fail, as they would in an ordinary run. Give that "
                        "variable a bound."}};
    }
    if (worst->reach == Band::TOO_LONG)
    {
        return {{Diagnostic::RARE_CAUSE,
                 what + "have an effect that is too large or too lasting to be followed. Give that "
                        "variable a bound, or stop the simulator at a horizon."}};
    }
    // What is forced, or was met once, may well be met often enough.
    return {
        {met >= 1 || pool.MainAt(level)->forces ? Diagnostic::FEW_TRIALS : Diagnostic::RARE_CAUSE,
         what + "can cause the event, and were met too seldom. Allow more time. The method "
                "'auto' makes such draws common, but not for a curve over buffer sizes or "
                "with the Strategy 'step-by-step'."}};
}

bool
Causes::ForcesErrors(const RoundPool& pool, double level) const
{
    double copies = 0;
    for (std::size_t i = 0; i < bands.size(); ++i)
    {
        copies += bands[i].ofErrors ? pool.CopiesAt(level, i) : 0;
    }
    return copies >= ENOUGH_MET;
}

void
Causes::Describe(const Round* round,
                 std::size_t goal,
                 RareEventReport& report,
                 const std::string& subject) const
{
    report.summary.push_back(scope);
    report.parameters.push_back({"screeningEvents", events});
    if (!round || goal >= round->grid.size() || !(round->Total().above[goal].sum > 0))
    {
        return;
    }
    const Counters& total = round->Total();
    std::map<std::size_t, std::pair<double, const Band*>> shares; // By class, with its main band
    double forced = 0;
    double copies = 0;
    for (std::size_t i = 0; i < bands.size(); ++i)
    {
        const double share = total.causes[i].hits / total.above[goal].sum;
        auto& [sum, main] = shares[bands[i].streams];
        sum += share;
        main = main && total.causes[static_cast<std::size_t>(main - bands.data())].hits >=
                           total.causes[i].hits
                   ? main
                   : &bands[i];
        forced += share;
        copies += total.causes[i].copies;
        if (DrawBand::From(bands[i].band).IsLast() && share >= RANGE_SHARE)
        {
            report.Warn(Diagnostic{
                Diagnostic::RESOLUTION,
                Text(Percent(share),
                     " of the value for ",
                     subject,
                     " comes from the very last draws that ns-3's generator can give to ",
                     bands[i].name.data(),
                     ". Its uniforms are multiples of 2.33e-10, which cuts off every tail. The "
                     "value is that of your program; with the law's whole tail it would differ.")});
        }
    }
    if (copies == 0)
    {
        return;
    }
    constexpr double LEAST_SHOWN = 0.005;
    std::string parts =
        Text(1 - forced < LEAST_SHOWN ? "under " + Percent(LEAST_SHOWN) : Percent(1 - forced),
             " comes from ordinary build-up");
    report.parameters.push_back({"shareOfBuildUp", std::max(1 - forced, 0.0)});
    for (const auto& [streams, part] : shares)
    {
        if (const auto [share, main] = part; share >= LEAST_SHOWN)
        {
            parts += Text(", ",
                          Percent(share),
                          " from ",
                          TailOf(*main),
                          " (mostly those with a chance just under ",
                          Chance(DrawBand::From(main->band).Edge()),
                          ")");
        }
    }
    report.summary.push_back(Text("Of the value for ", subject, ", ", parts, "."));
    report.parameters.push_back({"causes", parts});
    report.parameters.push_back({"forcedCopies", copies});
}

} // namespace ns3::rare
