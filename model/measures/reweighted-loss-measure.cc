// SPDX-License-Identifier: GPL-2.0-only

#include "loss-measure.h"

#include "ns3/on-off-adapter.h"

namespace ns3::rare
{

namespace
{

class ReweightingProbe;

/// The loss at the factors on a parameter of some sources that are its levels.
class ReweightedLossMeasure : public MeasureOf<ReweightedLossMeasure, LossMeasure>
{
  public:
    using Probe = ReweightingProbe;

    MeasureTraits Traits() const override
    {
        MeasureTraits traits;
        traits.byPoint = traits.everyEvent = traits.steadyStateOnly = true;
        traits.reweights = traits.runsAlone = traits.needsSurvey = true;
        return traits;
    }

    Identity Identify() const override
    {
        return {reason, false, false, varied.size(), parameter};
    }

    std::size_t Goal(const std::vector<double>& grid) const override
    {
        return static_cast<std::size_t>(std::find(grid.begin(), grid.end(), 1) - grid.begin());
    }

    void Label(RareEventEstimate& row, double level) const override
    {
        Measure::Label(row, level);
        row.unit = "x";
    }

    /// @return the factors on the mean periods off and on, at one of the levels
    std::pair<double, double> FactorsAt(std::size_t point) const
    {
        const double factor = levels[point];
        return {parameter == RareEvent::RATE      ? 1 / factor
                : parameter == RareEvent::MEAN_ON ? 1
                                                  : factor,
                parameter == RareEvent::MEAN_ON || parameter == RareEvent::MEAN_ON_AND_OFF ? factor
                                                                                           : 1};
    }

    std::vector<Ptr<Application>> varied;   //!< The sources
    RareEvent::SourceParameter parameter{}; //!< What is varied of them
};

/**
 * The loss if the mean periods of some sources were scaled (L'Ecuyer and Champoux, section 6).
 * Each packet is weighted by the likelihood ratio of those sources' paths over a window, their
 * stationary states at its start included. The window begins well before the present busy cycle,
 * at a time that the path did not choose, so that what came before it does not matter.
 */
class ReweightingProbe : public LossMeasure::Probe
{
  public:
    explicit ReweightingProbe(const Setup& setup)
        : Probe(setup),
          m_memory(setup.memory),
          m_points(m_memory > 0 ? m_measure.levels.size() : 0)
    {
        for (const ListedSource& listed : setup.sources)
        {
            if (std::count(m_own.varied.begin(), m_own.varied.end(), listed.application) > 0)
            {
                RateSource* source = listed.source.get();
                const Hazard* wait = source->ScalableWait(m_own.parameter == RareEvent::MEAN_ON);
                m_sources.push_back({source, dynamic_cast<OnOffAdapter*>(source), wait});
            }
        }
    }

    void OnArrival(std::size_t /* hop */, const QueuePacket& packet, bool /* accepted */) override
    {
        m_offered += InFlow(packet) ? 1 : 0;
    }

    void OnDrop(std::size_t /* hop */,
                const QueuePacket& packet,
                const char* reason,
                bool /* queued */) override
    {
        m_lost += IsLoss(packet, reason) ? 1 : 0;
    }

  private:
    using ByPoint = std::array<double, Measure::MAX_POINTS>; //!< For each factor

    /// A source that is varied, as it was last seen.
    struct Varied
    {
        RateSource* source;  //!< The source
        OnOffAdapter* onOff; //!< The same, if it must be looked at
        const Hazard* wait;  //!< Its wait
        uint64_t ends{0};    //!< How many of its waits have ended
        double rate{0};      //!< Its plain rate
        ByPoint scaled{};    //!< Its rates under the factors
    };

    bool Update(int64_t now, double /* seconds */) override
    {
        if (m_points > 0)
        {
            PassTime(now);
            std::for_each(m_sources.begin(), m_sources.end(), [this](Varied& varied) {
                Follow(varied);
            });
        }
        m_idle = !IsBusy();
        if (m_offered + m_lost > 0)
        {
            m_recorder.Add(0, 0, 0, m_offered);
            for (std::size_t i = 0; i < m_points; ++i)
            {
                const double ratio = std::exp(m_logRatio[i] - m_windowStart[i]);
                m_recorder.AddAt(i, m_lost * ratio, m_offered * ratio);
            }
            m_offered = m_lost = 0;
        }
        return true;
    }

    /// Bring the ratios up to a time, with a mark at each multiple of the memory.
    void PassTime(int64_t now)
    {
        const auto advance = [this](int64_t to) {
            const double seconds = SecondsOf(to - std::exchange(m_now, to));
            for (std::size_t i = 0; i < m_points; ++i)
            {
                m_logRatio[i] -= m_excessRate[i] * seconds;
            }
        };
        for (int64_t mark = std::max(m_now / m_memory + 1, now / m_memory - 1);
             mark <= now / m_memory;
             ++mark)
        {
            advance(mark * m_memory);
            m_olderMark = m_newerMark;
            for (std::size_t i = 0; i < m_points; ++i)
            {
                m_newerMark[i] = m_logRatio[i] - m_logStationary[i];
            }
        }
        advance(now);
        if (m_idle)
        {
            std::copy_n(m_olderMark.begin(), m_points, m_windowStart.begin());
        }
    }

    /// Enter what a source did in the latest event.
    void Follow(Varied& varied)
    {
        if (varied.onOff)
        {
            varied.onOff->Follow();
        }
        const bool ended = std::exchange(varied.ends, varied.wait->Ends()) != varied.wait->Ends();
        const double rate = varied.wait->PlainRate();
        if (!ended && rate == varied.rate)
        {
            return;
        }
        for (std::size_t i = 0; i < m_points; ++i)
        {
            const auto [off, on] = m_own.FactorsAt(i);
            const double scaled = rate > 0 ? varied.source->ScaledRate(off, on) : 0;
            // The share of the time that is spent in a wait goes as its mean.
            const double before = varied.rate > 0 ? std::log(varied.rate / varied.scaled[i]) : 0;
            m_logRatio[i] -= ended ? before : 0;
            m_logStationary[i] += (rate > 0 ? std::log(rate / scaled) : 0) - before;
            m_excessRate[i] += (scaled - rate) - (varied.scaled[i] - varied.rate);
            varied.scaled[i] = scaled;
        }
        varied.rate = rate;
    }

    /// @return a constant that cancels in the ratio, and keeps the weights of idle sources near 1
    ByPoint Offsets(std::size_t sources) const
    {
        ByPoint offsets{};
        for (std::size_t i = 0; i < m_points; ++i)
        {
            offsets[i] = -static_cast<double>(sources) * std::log(m_own.FactorsAt(i).first);
        }
        return offsets;
    }

    /// The measure
    const ReweightedLossMeasure& m_own{static_cast<const ReweightedLossMeasure&>(m_measure)};
    const int64_t m_memory;        //!< The least ticks of a window before the cycle
    const std::size_t m_points;    //!< The factors that are followed
    std::vector<Varied> m_sources; //!< Those that are varied
    int64_t m_now{0};              //!< The tick up to which the ratios hold
    bool m_idle{true};             //!< Whether the queue is empty since then
    double m_offered{0};           //!< Packets offered in the present event
    double m_lost{0};              //!< Packets lost in it
    ByPoint m_logRatio{};          //!< The log likelihood ratio of the sources' whole paths
    ByPoint m_excessRate{};        //!< By which that falls in a second
    ByPoint m_logStationary{Offsets(m_own.varied.size())}; //!< The ratio of their present states
    ByPoint m_newerMark{};   //!< What a window that begins at the latest mark subtracts
    ByPoint m_olderMark{};   //!< The same for the mark before
    ByPoint m_windowStart{}; //!< The same for the present window
};

} // namespace

std::shared_ptr<Measure>
LossMeasure::Reweighted(const ApplicationContainer& sources,
                        RareEvent::SourceParameter parameter,
                        const std::vector<double>& factors) const
{
    const auto measure = As<ReweightedLossMeasure>();
    measure->varied.assign(sources.Begin(), sources.End());
    measure->parameter = parameter;
    measure->levels = factors;
    return measure;
}

} // namespace ns3::rare
