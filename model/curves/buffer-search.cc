// SPDX-License-Identifier: GPL-2.0-only

#include "buffer-search.h"

#include "buffer-curve.h"

#include "ns3/estimate-making.h"
#include "ns3/number-text.h"

#include <map>

namespace ns3::rare
{

namespace
{

constexpr double LARGEST = 1e9;            //!< Of a buffer
constexpr double ROUGH = 0.6;              //!< The precision of the search
constexpr int MOST_ROUNDS = 24;            //!< Of the search
constexpr double OVERLOADED_PACKETS = 100; //!< The largest buffer that is tried under an overload
constexpr int MOST_WIDENINGS = 6;          //!< Of the final sizes

using Curve = std::map<double, RareEventEstimate>;      //!< Trusted losses, by size
using End = std::optional<double> RareEventEstimate::*; //!< An estimate's value, or an end

/// Rough studies find where the loss crosses the target, and new, precise ones tell how surely.
class BufferSearch
{
  public:
    BufferSearch(const MeasureSpec& spec, StudySession& session)
        : m_spec(spec),
          m_session(session),
          m_least(LeastBufferSize(spec)),
          m_packet(spec.measure->unit == Measure::PACKETS || spec.measure->fluid ? 1 : 1500)
    {
        m_spec.measure = spec.measure->Clone();
        m_spec.measure->name = "loss-ratio";
    }

    /// @return the answer
    RareEventReport Run()
    {
        Curve curve;
        if (const auto found = Search())
        {
            const auto [centre, step] = *found;
            std::vector<double> sizes{centre - step, centre, centre + step};
            for (int round = 0;
                 round < MOST_WIDENINGS && !sizes.empty() && Measure(sizes, 0, curve);
                 ++round)
            {
                sizes.clear();
                if (const auto& [size, loss] = *curve.begin();
                    size > m_least && loss.lower <= m_spec.target)
                {
                    sizes.push_back(size - step);
                }
                if (const auto& [size, loss] = *curve.rbegin(); loss.upper > m_spec.target)
                {
                    sizes.push_back(size + step);
                }
            }
        }
        return Report(curve);
    }

  private:
    /// Add the losses at some sizes to a curve. @return whether all are trusted
    bool Measure(const std::vector<double>& sizes, double precision, Curve& curve)
    {
        m_spec.sizes.clear();
        for (const double size : sizes)
        {
            m_spec.sizes.push_back(
                std::clamp(m_stair * std::round(size / m_stair), m_least, LARGEST));
        }
        m_spec.sizes.erase(std::unique(m_spec.sizes.begin(), m_spec.sizes.end()),
                           m_spec.sizes.end());
        m_latest = StudyBufferCurve(m_spec, m_session, precision);
        m_failure.reset();
        LearnStair();
        for (const RareEventEstimate& loss : m_latest.estimates)
        {
            // A buffer that overloaded traffic fills loses no less for being larger.
            const bool overloaded =
                std::any_of(m_latest.warnings.begin(),
                            m_latest.warnings.end(),
                            [](const auto& warning) {
                                return Diagnostic::KindOf(warning.code) == Diagnostic::OVERLOADED;
                            });
            if (overloaded && loss.value > m_spec.target &&
                loss.level > OVERLOADED_PACKETS * m_packet)
            {
                m_failure =
                    Diagnostic{Diagnostic::OVERLOADED,
                               Text("The queue gets more than it can send, and still loses ",
                                    Chance(loss.value.value_or(0)),
                                    " with a large buffer. Lower the load or raise the rate.")};
            }
            else if (loss.trusted)
            {
                // A part of a packet is no room.
                const double size = m_stair * std::floor(loss.level.value_or(0) / m_stair);
                curve[size] = Labelled(loss, loss.measure, size, loss.unit);
            }
            else
            {
                m_failure = {loss.reason,
                             Text("At a buffer of ",
                                  loss.level.value_or(0),
                                  " ",
                                  loss.unit,
                                  ": ",
                                  loss.note)};
            }
        }
        return !m_failure;
    }

    /// If the packets of a buffer in bytes are all alike, study only whole numbers of them.
    void LearnStair()
    {
        for (const auto& [name, value] : m_latest.parameters)
        {
            const std::string_view suffix = ".packetBytes";
            if (name.size() > suffix.size() && name.substr(name.size() - suffix.size()) == suffix)
            {
                m_least = m_packet = m_stair = std::get<double>(value);
            }
        }
    }

    /// @return about the size that meets the target, and that over which the loss falls by e
    std::optional<std::pair<double, double>> Search()
    {
        Curve curve;
        double size = m_least + 2 * m_packet;
        double beyond = INFINITY; // a size at which no loss could be found
        for (int round = 0; round < MOST_ROUNDS && size < LARGEST; ++round)
        {
            if (!Measure({size}, ROUGH, curve))
            {
                const double below = curve.empty() ? m_least : curve.rbegin()->first;
                if (!IsDoubtedFor(m_latest.estimates[0],
                                  {Diagnostic::UNREACHABLE, Diagnostic::OUT_OF_RANGE}) ||
                    size - below <= m_packet)
                {
                    return std::nullopt;
                }
                beyond = size;
                size = std::floor((below + beyond) / 2);
                continue;
            }
            // The secant through the two sizes that lie around the target, or nearest to it.
            auto high = std::find_if(curve.begin(), curve.end(), [&](const auto& point) {
                return point.second.value <= m_spec.target;
            });
            if (high == curve.begin())
            {
                return std::pair(high->first - m_packet, m_packet);
            }
            const bool around = high != curve.end();
            high = around ? high : std::prev(high);
            const auto low = high == curve.begin() ? high : std::prev(high);
            const double excess = std::log(high->second.value.value_or(1) / m_spec.target);
            const double fall =
                std::log(low->second.value.value_or(1) / high->second.value.value_or(1));
            const double step = fall > 0 ? (high->first - low->first) / fall : LARGEST;
            const double crossing = high->first + excess * step;
            if (fall > 0 && (around || fall > 1) &&
                std::abs(crossing - size) <= std::max(2 * step, m_packet))
            {
                return std::pair(m_stair * std::round(crossing / m_stair),
                                 std::max(m_stair * std::round(step / 2 / m_stair), m_packet));
            }
            size = m_stair * std::round(std::min({crossing,
                                                  m_least + 4 * (high->first - m_least + m_packet),
                                                  (high->first + beyond) / 2}) /
                                        m_stair);
            size += curve.count(size) > 0 ? m_packet : 0;
        }
        return std::nullopt;
    }

    /// @return the least size at which one end of the losses meets the target, if that is known
    std::optional<double> Crossing(const Curve& curve, End end) const
    {
        const auto meets = [&](const auto& point) { return point.second.*end <= m_spec.target; };
        // Where noise makes the curve cross twice, the interval takes in both.
        const auto high = end == &RareEventEstimate::upper
                              ? std::find_if_not(curve.rbegin(), curve.rend(), meets).base()
                              : std::find_if(curve.begin(), curve.end(), meets);
        if (high == curve.end() || high == curve.begin())
        {
            return high != curve.end() && high->first == m_least ? std::optional(m_least)
                                                                 : std::nullopt;
        }
        const auto& [size, loss] = *std::prev(high);
        const double above = (loss.*end).value_or(1);
        const double share =
            std::log(above / m_spec.target) / std::log(above / (high->second.*end).value_or(1));
        const double crossing =
            m_stair * std::ceil((size + share * (high->first - size)) / m_stair);
        // In bytes the loss falls in steps. Where the packets differ, those may lie anywhere.
        const double slack = m_packet - m_stair;
        return end == &RareEventEstimate::lower   ? std::max(crossing - slack, size + m_stair)
               : end == &RareEventEstimate::upper ? std::min(crossing + slack, high->first)
                                                  : crossing;
    }

    /// @return the report of the final curve
    RareEventReport Report(const Curve& curve) const
    {
        RareEventEstimate size;
        size.value = Crossing(curve, &RareEventEstimate::value);
        size.lower = Crossing(curve, &RareEventEstimate::lower);
        size.upper = Crossing(curve, &RareEventEstimate::upper);
        size.trusted = true;
        size.estimator = "curve";
        size.note = "Where the loss, and the ends of its interval, cross the target. Between the "
                    "sizes that were studied its logarithm is taken to be linear.";
        size.subject = m_latest.estimates.front().subject;
        if (!size.value || !size.lower || !size.upper)
        {
            Withhold(size,
                     m_failure.value_or(Diagnostic{
                         Diagnostic::OUT_OF_RANGE,
                         "The loss does not fall steadily through the target as the buffer grows. "
                         "Study it at sizes of your own choice."}));
        }
        RareEventReport report = m_latest;
        report.estimates.clear();
        report.warnings.erase(std::remove_if(report.warnings.begin(),
                                             report.warnings.end(),
                                             [&](const auto& warning) {
                                                 return m_failure &&
                                                        warning.code == m_failure->code;
                                             }),
                              report.warnings.end());
        report.Add(Labelled(size, "buffer-size", m_spec.target, ""));
        for (const auto& point : curve)
        {
            report.Add(point.second);
        }
        return report;
    }

    MeasureSpec m_spec;                        //!< With the latest sizes
    StudySession& m_session;                   //!< Runs the studies
    double m_least;                            //!< The smallest buffer there can be
    double m_packet;                           //!< The least step that may change the loss
    double m_stair{1};                         //!< The loss changes only at multiples of this
    RareEventReport m_latest;                  //!< Of the latest sizes
    std::optional<RareEventWarning> m_failure; //!< Why one of them is not trusted
};

} // namespace

RareEventReport
StudyBufferSize(const MeasureSpec& spec, StudySession& session)
{
    return BufferSearch(spec, session).Run();
}

} // namespace ns3::rare
