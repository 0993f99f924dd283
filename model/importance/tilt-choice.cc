// SPDX-License-Identifier: GPL-2.0-only

#include "tilt-choice.h"

#include "feed-survey.h"

#include "ns3/positive-root.h"
#include "ns3/rare-event-error.h"

namespace ns3::rare
{

namespace
{

/// One measured site as a queue of work, in seconds of its service.
class SiteModel
{
  public:
    SiteModel(const FeedSurvey& survey, std::size_t hop)
        : m_survey(survey),
          m_hop(hop),
          m_site(survey.sites[hop]),
          m_others(m_site.offered)
    {
        for (const FeedSurvey::Feed& feed : survey.feeds)
        {
            m_others.packets -= feed.reached[hop].packets;
            m_others.bytes -= feed.reached[hop].bytes;
        }
        m_others = {std::max(m_others.packets, 0.0), std::max(m_others.bytes, 0.0)};
    }

    /// @return the gain of any packet and of each of its bytes, when work is tilted by a decay rate
    WorkGain GainAt(double decay) const
    {
        return {m_site.law ? m_site.law->LogMgf(decay) : decay * m_site.secondsPerPacket,
                decay * m_site.secondsPerByte};
    }

    /// @return what that is for a feed, of whose packets a share gets here
    WorkGain GainOf(const FeedSurvey::Feed& feed, const WorkGain& gain) const
    {
        const FeedSurvey::Traffic& traffic = feed.reached[m_hop];
        if (traffic.packets == 0)
        {
            return {0, traffic.bytes * gain.perByte};
        }
        // Packets that were still on their way are no reason to tilt by less.
        const double sent =
            traffic.packets > 0.8 * feed.sent ? std::min(feed.sent, traffic.packets) : feed.sent;
        return {(traffic.packets * gain.perPacket + traffic.bytes * gain.perByte) / sent,
                std::min(traffic.packets / sent, 1.0) * gain.perByte};
    }

    /// @return the growth of all traffic under a gain; what is not tilted adds its mean
    double Growth(const WorkGain& gain) const
    {
        if (!std::isfinite(gain.perPacket))
        {
            return INFINITY;
        }
        double growth =
            (m_others.packets * gain.perPacket + m_others.bytes * gain.perByte) / m_survey.seconds;
        for (const FeedSurvey::Feed& feed : m_survey.feeds)
        {
            growth += feed.source->Growth(GainOf(feed, gain));
        }
        return growth;
    }

    /// @return theta*; 0 if the site is unstable; nothing if no tilt overloads it
    std::optional<double> Decay() const
    {
        const auto excess = [&](double decay) { return Growth(GainAt(decay)) - decay; };
        return PositiveRoot(excess, 1 / Service(0));
    }

    /// @return theta* for each unit of a level
    double DecayPer(const std::string& unit, double decay) const
    {
        const WorkGain gain = GainAt(decay);
        const double perPacket = gain.perPacket + gain.perByte * MeanSize();
        return unit == "s" ? decay : unit == "p" ? perPacket : perPacket / MeanSize();
    }

    /**
     * Nicola and Hagesteijn's second biasing, as a tilt: that under which a service, tilted too
     * if it has no memory, sees as many arrivals on average as are to be lost in it.
     * @param losses how many
     * @return the gain of a packet, and the tilt of the service
     */
    std::pair<double, double> BurstTilt(double losses) const
    {
        const bool memoryless = m_site.law && m_site.law->IsExponential();
        const auto serviceTilt = [&](double gain) { return memoryless ? Growth({gain, 0}) : 0; };
        const auto excess = [&](double gain) {
            constexpr double STEP = 1e-5;
            const double rate =
                (Growth({gain * (1 + STEP), 0}) - Growth({gain, 0})) / (gain * STEP);
            // Beyond this gain the losses cannot happen, or are out of range.
            return gain > 100 ? 1 : rate * Service(serviceTilt(gain)) - losses;
        };
        const double gain = excess(1e-3) > 0 ? 0 : PositiveRoot(excess, 1).value_or(0);
        return {gain, serviceTilt(gain)};
    }

  private:
    /// @return the mean size of a packet; for a fluid, about a second's worth
    double MeanSize() const
    {
        return m_site.offered.packets > 0
                   ? std::max(m_site.offered.bytes / m_site.offered.packets, 1.0)
                   : 1 / m_site.secondsPerByte;
    }

    /// @return the mean service under a tilt, which only an exponential one takes
    double Service(double tilt) const
    {
        const double mean =
            std::max(m_site.secondsPerPacket + m_site.secondsPerByte * MeanSize(), SecondsOf(1));
        return tilt * mean < 1 ? mean / (1 - tilt * mean) : INFINITY;
    }

    const FeedSurvey& m_survey;     //!< The sources
    std::size_t m_hop;              //!< The site's index
    const FeedSurvey::Site& m_site; //!< The site
    FeedSurvey::Traffic m_others;   //!< What sources that are not tilted offered to it
};

} // namespace

void
ChooseTilt(const StudyPlan& plan, uint64_t seed, TiltFinding& finding)
{
    const MeasureSpec& spec = *plan.measure;
    const FeedSurvey survey = SurveyFeeds(plan, seed);
    finding.outcome = survey.feeds.empty() ? TiltFinding::NO_SOURCE : TiltFinding::NO_ROOT;
    if (survey.feeds.size() > finding.feeds.size())
    {
        Refuse("the queue has ",
               survey.feeds.size(),
               " sources, and at most ",
               finding.feeds.size(),
               " can be tilted; join some into one, or use the method 'split'");
    }
    finding.choice.transit = survey.transit;
    finding.choice.otherTraffic = survey.otherTraffic;
    for (const FeedSurvey::Site& site : survey.sites)
    {
        finding.choice.foreignShare =
            std::max(finding.choice.foreignShare,
                     (site.offered.packets - site.known) / std::max(site.offered.packets, 1.0));
    }
    std::vector<std::tuple<double, std::size_t, double>> ranked;
    for (std::size_t hop = 0; hop < survey.sites.size() && !survey.feeds.empty(); ++hop)
    {
        const SiteModel site(survey, hop);
        if (const auto decay =
                spec.fluid || survey.sites[hop].offered.packets > 0 ? site.Decay() : std::nullopt)
        {
            ranked.emplace_back(site.DecayPer(spec.unit, *decay), hop, *decay);
        }
    }
    if (ranked.empty())
    {
        return;
    }
    std::sort(ranked.begin(), ranked.end());
    TiltChoice& choice = finding.choice;
    std::tie(std::ignore, choice.site, choice.decay) = ranked[0];
    finding.outcome = choice.decay > 0 ? TiltFinding::FOUND : TiltFinding::UNSTABLE;
    choice.rivalGap =
        ranked.size() > 1 ? std::get<0>(ranked[1]) - std::get<0>(ranked[0]) : INFINITY;

    // Elsewhere the climb to the event need not begin where a cycle does.
    choice.atCycles = survey.transit == 0 && survey.sites.size() == 1 &&
                      spec.kind != MeasureSpec::DELAY && survey.cycles > 0.005 * survey.events;
    choice.rareBase = spec.kind == MeasureSpec::CYCLE && survey.cycles < 0.001 * survey.events;
    choice.startsPerRun = choice.atCycles ? survey.cycles : survey.events;
    choice.startsPerSecond = choice.startsPerRun / survey.seconds;
    choice.bursts = spec.kind == MeasureSpec::BURST && spec.losses > 0 && survey.transit == 0;

    const SiteModel site(survey, choice.site);
    double burstGain = 0;
    if (choice.bursts)
    {
        std::tie(burstGain, choice.burstDecay) = site.BurstTilt(spec.losses);
    }
    for (const FeedSurvey::Feed& feed : survey.feeds)
    {
        const WorkGain climb = site.GainOf(feed, site.GainAt(choice.decay));
        if (climb.perPacket + climb.perByte > 0)
        {
            finding.feeds[finding.feedCount++] = {feed.key,
                                                  climb,
                                                  site.GainOf(feed, {burstGain, 0})};
        }
    }
}

} // namespace ns3::rare
