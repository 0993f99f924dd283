// SPDX-License-Identifier: GPL-2.0-only

#include "tilt-choice.h"

#include "source-survey.h"

#include "ns3/positive-root.h"
#include "ns3/rare-event-error.h"

namespace ns3::rare
{

namespace
{

/// A flow is thin if it has less than this share of the packets at its queue.
constexpr double THIN_SHARE = 0.05;

/// One measured queue as a queue of work, in seconds of its service.
class QueueModel
{
  public:
    QueueModel(const SourceSurvey& survey, std::size_t hop)
        : m_survey(survey),
          m_hop(hop),
          m_queue(survey.queues[hop]),
          m_others(m_queue.offered)
    {
        for (const SourceSurvey::Source& sender : survey.sources)
        {
            m_others.packets -= sender.reached[hop].packets;
            m_others.bytes -= sender.reached[hop].bytes;
        }
        m_others = {std::max(m_others.packets, 0.0), std::max(m_others.bytes, 0.0)};
    }

    /// @return the theta of a packet and of each of its bytes, if work is tilted by a decay rate
    WorkTheta ThetaAt(double decay) const
    {
        return {m_queue.law ? m_queue.law->LogMgf(decay) : decay * m_queue.secondsPerPacket,
                decay * m_queue.secondsPerByte};
    }

    /// @return what that is for a source, of whose packets a share gets here
    WorkTheta ThetaOf(const SourceSurvey::Source& sender, const WorkTheta& theta) const
    {
        const SourceSurvey::Traffic& traffic = sender.reached[m_hop];
        if (traffic.packets == 0)
        {
            return {0, traffic.bytes * theta.perByte};
        }
        // Packets that were still on their way are no reason to tilt by less.
        const double sent = traffic.packets > 0.8 * sender.sent
                                ? std::min(sender.sent, traffic.packets)
                                : sender.sent;
        return {(traffic.packets * theta.perPacket + traffic.bytes * theta.perByte) / sent,
                std::min(traffic.packets / sent, 1.0) * theta.perByte};
    }

    /**
     * Traffic that is not tilted adds only its mean.
     * @return the scaled cumulant generating function of all traffic
     */
    double Scgf(const WorkTheta& theta) const
    {
        if (!std::isfinite(theta.perPacket))
        {
            return INFINITY;
        }
        double scgf = (m_others.packets * theta.perPacket + m_others.bytes * theta.perByte) /
                      m_survey.seconds;
        for (const SourceSurvey::Source& sender : m_survey.sources)
        {
            scgf += sender.source->Growth(ThetaOf(sender, theta));
        }
        return scgf;
    }

    /// @return theta*; 0 if the queue is unstable; nothing if no tilt overloads it
    std::optional<double> Decay() const
    {
        const auto excess = [&](double decay) { return Scgf(ThetaAt(decay)) - decay; };
        return PositiveRoot(excess, 1 / Service(0));
    }

    /// @return theta* for each unit of a level
    double DecayPer(Measure::Unit unit, double decay) const
    {
        const WorkTheta theta = ThetaAt(decay);
        const double perPacket = theta.perPacket + theta.perByte * MeanSize();
        // The loss of a flow has one level, and each queue drops at a backlog of its own.
        return unit == Measure::SECONDS   ? decay
               : unit == Measure::PERCENT ? perPacket * m_queue.capacity / Measure::ONLY_LEVEL
               : unit == Measure::PACKETS ? perPacket
                                          : perPacket / MeanSize();
    }

    /**
     * Nicola and Hagesteijn's second biasing, as a tilt: that under which a service, tilted too
     * if it has no memory, sees as many arrivals on average as are to be lost in it.
     * @param losses how many
     * @return the theta of a packet, and the tilt of the service
     */
    std::pair<double, double> BurstTilt(double losses) const
    {
        const bool memoryless = m_queue.law && m_queue.law->IsExponential();
        const auto serviceTilt = [&](double theta) { return memoryless ? Scgf({theta, 0}) : 0; };
        const auto excess = [&](double theta) {
            constexpr double STEP = 1e-5;
            const double rate = (Scgf({theta * (1 + STEP), 0}) - Scgf({theta, 0})) / (theta * STEP);
            // Beyond this theta the losses cannot happen, or are out of range.
            return theta > 100 ? 1 : rate * Service(serviceTilt(theta)) - losses;
        };
        const double theta = excess(1e-3) > 0 ? 0 : PositiveRoot(excess, 1).value_or(0);
        return {theta, serviceTilt(theta)};
    }

    /// @return the theta at which a Poisson source sends a packet of the flow in each service; 0
    /// for another source
    double ThinTilt(const SourceSurvey::Source& sender) const
    {
        const double theta = std::log(m_survey.seconds / m_survey.inFlow / Service(0));
        // A source of bursts would send far more than that.
        constexpr double MOST_PACKETS = 3;
        return sender.inFlow > sender.sent / 2 && theta > 0 && !sender.source->ScalableWait(true) &&
                       sender.source->ScalableWait(false) &&
                       sender.source->Growth({theta, 0}) * Service(0) < MOST_PACKETS
                   ? theta
                   : 0;
    }

  private:
    /// @return the mean size of a packet; for a fluid, about a second's worth
    double MeanSize() const
    {
        return m_queue.offered.packets > 0
                   ? std::max(m_queue.offered.bytes / m_queue.offered.packets, 1.0)
                   : 1 / m_queue.secondsPerByte;
    }

    /// @return the mean service under a tilt, which only an exponential one takes
    double Service(double tilt) const
    {
        const double mean =
            std::max(m_queue.secondsPerPacket + m_queue.secondsPerByte * MeanSize(), SecondsOf(1));
        return tilt * mean < 1 ? mean / (1 - tilt * mean) : INFINITY;
    }

    const SourceSurvey& m_survey;        //!< The sources
    std::size_t m_hop;                   //!< The queue's index
    const SourceSurvey::Served& m_queue; //!< The queue
    SourceSurvey::Traffic m_others;      //!< What sources that are not tilted offered to it
};

} // namespace

void
TiltSearch::Work(const Job& job, TiltFinding* result) const
{
    TiltFinding& finding = *result;
    const Measure& measure = *plan.measure;
    const MeasureTraits traits = measure.Traits();
    const SourceSurvey survey = SurveySources(plan, job.seed);
    finding.outcome = survey.sources.empty() ? TiltFinding::NO_SOURCE : TiltFinding::NO_ROOT;
    if (survey.sources.size() > finding.sources.size())
    {
        Refuse("the queue has ",
               survey.sources.size(),
               " sources, and at most ",
               finding.sources.size(),
               " can be tilted; join some into one, or use the method 'split'");
    }
    finding.choice.transit = survey.transit;
    finding.choice.otherTraffic = survey.otherTraffic;
    for (const SourceSurvey::Served& queue : survey.queues)
    {
        finding.choice.foreignShare =
            std::max(finding.choice.foreignShare,
                     (queue.offered.packets - queue.known) / std::max(queue.offered.packets, 1.0));
        finding.choice.otherQueues |= !queue.isDropTail;
        if (queue.retries && traits.endToEnd)
        {
            finding.outcome = TiltFinding::RETRIES;
            return;
        }
    }
    std::vector<std::tuple<double, std::size_t, double>> ranked;
    for (std::size_t hop = 0; hop < survey.queues.size() && !survey.sources.empty(); ++hop)
    {
        const QueueModel queue(survey, hop);
        if (const auto decay = measure.fluid || survey.queues[hop].offered.packets > 0
                                   ? queue.Decay()
                                   : std::nullopt)
        {
            ranked.emplace_back(queue.DecayPer(measure.unit, *decay), hop, *decay);
        }
    }
    if (ranked.empty())
    {
        return;
    }
    std::sort(ranked.begin(), ranked.end());
    TiltChoice& choice = finding.choice;
    std::tie(std::ignore, choice.queue, choice.decay) = ranked[0];
    finding.outcome = choice.decay > 0 ? TiltFinding::FOUND : TiltFinding::UNSTABLE;
    choice.rivalGap =
        ranked.size() > 1 ? std::get<0>(ranked[1]) - std::get<0>(ranked[0]) : INFINITY;

    // Elsewhere the climb to the event need not begin where a cycle does.
    choice.atCycles = survey.transit == 0 && survey.queues.size() == 1 && !traits.isAge &&
                      survey.cycles > 0.005 * survey.events;
    choice.rareCycles = traits.perCycle && survey.cycles < 0.001 * survey.events;
    choice.startsPerRun = choice.atCycles ? survey.cycles : survey.events;
    choice.surveyed = survey.events;
    choice.startsPerSecond = choice.startsPerRun / survey.seconds;
    choice.bursts = traits.lossesInARow > 0U && survey.transit == 0;

    const QueueModel queue(survey, choice.queue);
    choice.queue = traits.endToEnd ? 0 : choice.queue; // To its probe, the network is one queue.
    double burstTheta = 0;
    if (choice.bursts)
    {
        std::tie(burstTheta, choice.burstDecay) = queue.BurstTilt(traits.lossesInARow.value_or(0));
    }
    // A thin flow seldom sends while the buffer is full. A climb that waited for that would go on
    // under a tilt that only spoils its weight, so it ends there, and copies have the flow send.
    const bool thin =
        survey.inFlow > 0 && survey.inFlow < THIN_SHARE * survey.queues[0].offered.packets;
    choice.thinEvents = thin && !traits.isTail ? survey.events / survey.inFlow : 0;
    const bool thinLoss = thin && !traits.isTail && !traits.byPoint && survey.transit == 0 &&
                          measure.queues[0]->IsDropTail();
    for (const SourceSurvey::Source& sender : survey.sources)
    {
        const WorkTheta burst = thinLoss ? WorkTheta{queue.ThinTilt(sender), 0}
                                         : queue.ThetaOf(sender, {burstTheta, 0});
        choice.bursts = choice.bursts || (thinLoss && burst.perPacket > 0);
        const WorkTheta climb = queue.ThetaOf(sender, queue.ThetaAt(choice.decay));
        if (climb.perPacket + climb.perByte > 0)
        {
            finding.sources[finding.sourceCount++] = {sender.key, climb, burst};
        }
    }
}

} // namespace ns3::rare
