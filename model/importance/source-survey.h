// SPDX-License-Identifier: GPL-2.0-only

#ifndef SOURCE_SURVEY_H
#define SOURCE_SURVEY_H

#include "importance-plan.h"

#include "ns3/tiltable-law.h"

#include <memory>

namespace ns3::rare
{

/// Which tiltable sources feed the measured queues in a plain run, and with what.
struct SourceSurvey
{
    /// Packets at one queue.
    struct Traffic
    {
        double packets{0}; //!< Offered
        double bytes{0};   //!< Their size on the link
    };

    /// A source that can be tilted.
    struct Source
    {
        SourceKey key;                      //!< Its name
        std::shared_ptr<RateSource> source; //!< The source
        double sent{0};                     //!< Its packets, wherever they went
        double inFlow{0};                   //!< Those of the measure's flow, at its first queue
        std::vector<Traffic> reached; //!< By queue; for a fluid buffer, one byte if it feeds it
    };

    /// How a queue serves.
    struct Served
    {
        Traffic offered; //!< By all sources
        double known{0}; //!< The packets of those that a listed source sent, tiltable or not
        std::optional<TiltableLaw> law; //!< Of a bare server's service time, where known
        double secondsPerPacket{0};     //!< The mean time to send one, apart from its bytes
        double secondsPerByte{0};       //!< The time to send those
        double capacity{0};             //!< In packets; huge if it is not known
        bool isDropTail{true};          //!< See QueueAdapter
        bool retries{false};            //!< Whether it drops a packet after some failed attempts
    };

    std::vector<Source> sources; //!< Those that reached a queue
    std::vector<Served> queues;  //!< In the measure's order
    double seconds{0};           //!< That were simulated
    double events{0};            //!< That were run
    double inFlow{0};            //!< Packets of the measure's flow, offered to its first queue
    double cycles{0};            //!< Busy cycles that began
    bool otherTraffic{false};    //!< Whether a listed source sent packets, and none reached a queue
    int64_t transit{0}; //!< The most ticks from a source to the first queue that it reached
};

/**
 * Follow the packets of all tiltable sources, in a worker.
 * @param plan the measure and its warm-up
 * @param seed of the run
 * @return what was found
 */
SourceSurvey SurveySources(const TrialPlan& plan, uint64_t seed);

/**
 * @param key names a source
 * @param listed the result of ListSources() when the worker began
 * @return the source; null if this set-up lacks it
 */
std::shared_ptr<RateSource> SourceOf(const SourceKey& key, const std::vector<ListedSource>& listed);

} // namespace ns3::rare

#endif // SOURCE_SURVEY_H
