// SPDX-License-Identifier: GPL-2.0-only

#ifndef PATH_STORY_H
#define PATH_STORY_H

#include "ns3/plan-archive.h"

namespace ns3::rare
{

/// What a queue did in some time, which is in ticks.
struct QueueSums
{
    /// @param archive writes or reads the fields
    void Transfer(PlanArchive& archive)
    {
        archive(ticks, busyTicks, backlog, squares, arrivals, departures, retries);
    }

    /// @param other further ones @param factor on them
    void Add(const QueueSums& other, double factor = 1)
    {
        for (const auto field : {&QueueSums::ticks,
                                 &QueueSums::busyTicks,
                                 &QueueSums::backlog,
                                 &QueueSums::squares,
                                 &QueueSums::arrivals,
                                 &QueueSums::departures,
                                 &QueueSums::retries})
        {
            this->*field += factor * other.*field;
        }
    }

    /// @return the mean backlog
    double Mean() const
    {
        return ticks > 0 ? backlog / ticks : 0;
    }

    double ticks{0};      //!< That time
    double busyTicks{0};  //!< In which it held a packet
    double backlog{0};    //!< Its packets, summed over the ticks
    double squares{0};    //!< Their squares, likewise
    double arrivals{0};   //!< Of packets
    double departures{0}; //!< Likewise
    double retries{0};    //!< Failed attempts to send one
};

/// What a flow sent in some time.
struct FlowSums
{
    double packets{0}; //!< How many
    double bytes{0};   //!< Their bytes
    double ticks{0};   //!< That time
};

/// What the queues and flows did on the way to one event, and before that.
struct PathStory
{
    /// A number for each of LagOf(), as far back as the run goes. Its first is that of the event.
    using Series = std::vector<float>;

    static constexpr double LEAST_RISE = 2; //!< Packets over its mean, for a queue to build up
    static constexpr double LAGS_PER_OCTAVE = 16; //!< The lags then differ by 4%

    /// @param index in a series @return the ticks before the event. All paths share these.
    static double LagOf(std::size_t index)
    {
        return index == 0 ? 0 : std::exp2(static_cast<double>(index - 1) / LAGS_PER_OCTAVE);
    }

    /// @param series any @param lag in ticks @return its value there; nothing before the run
    static std::optional<double> At(const Series& series, double lag);

    /// A queue that had packets in the build-up.
    struct Queue
    {
        /// @param archive writes or reads the fields
        void Transfer(PlanArchive& archive)
        {
            archive(name,
                    onPath,
                    ordinary,
                    buildUp,
                    first,
                    peak,
                    leap,
                    backlog,
                    arrivals,
                    departures,
                    busyTicks);
        }

        std::string name;   //!< In words
        bool onPath{false}; //!< Whether the measure's packets pass it
        QueueSums ordinary; //!< From its first packet until the build-up
        QueueSums buildUp;  //!< In that
        double first{0};    //!< Its packets before that
        double peak{0};     //!< Its most in it
        double leap{0};     //!< The most that it gained in one instant of it
        Series backlog;     //!< Its packets
        Series arrivals;    //!< From then until the event
        Series departures;  //!< Likewise
        Series busyTicks;   //!< Likewise
    };

    /// A flow that has passed one of those queues. Its bytes count at the first queue that it
    /// meets.
    struct Flow
    {
        /// @param archive writes or reads the fields
        void Transfer(PlanArchive& archive)
        {
            archive(name, queues, ordinary.packets, ordinary.bytes, ordinary.ticks, bytes, sent);
        }

        std::string name;                //!< In words
        std::vector<std::string> queues; //!< Those of them that it has passed
        FlowSums ordinary;               //!< After its first packet, until the build-up
        double bytes{0};                 //!< In the build-up
        Series sent;                     //!< Its bytes from then until the event
    };

    /// @param archive writes or reads the fields
    void Transfer(PlanArchive& archive)
    {
        archive(place, buildUp, lag, progress, queues, flows);
    }

    double weight{1};  //!< In a mean over paths. The run that tells the story does not know it.
    std::string place; //!< See MeasureProbe::PlaceOfLoss()
    double buildUp{0}; //!< Its ticks, from when the level was last as low as usual
    double lag{0};     //!< The ticks from its end to the event, in which a late packet waits
    Series progress;   //!< That level
    std::vector<Queue> queues; //!< Those that rose most
    std::vector<Flow> flows;   //!< See Flow
};

inline std::optional<double>
PathStory::At(const Series& series, double lag)
{
    const double place = lag < 1 ? lag : 1 + LAGS_PER_OCTAVE * std::log2(lag);
    const auto index = static_cast<std::size_t>(place);
    if (index + 1 >= series.size())
    {
        return place == 0 && !series.empty() ? std::optional<double>(series[0]) : std::nullopt;
    }
    const double share = (lag - LagOf(index)) / (LagOf(index + 1) - LagOf(index));
    return series[index] + share * (series[index + 1] - series[index]);
}

} // namespace ns3::rare

#endif // PATH_STORY_H
