// SPDX-License-Identifier: GPL-2.0-only

#ifndef PATH_ACCOUNT_H
#define PATH_ACCOUNT_H

#include "path-story.h"

#include "ns3/report-figure.h"

namespace ns3::rare
{

using StoryList = std::vector<const PathStory*>; //!< Of several paths to one event

/// @param stories any @return the sum of their weights
double WeightOf(const StoryList& stories);

/// What queues and flows do while no event is building up.
struct OrdinaryTraffic
{
    static constexpr double LEAST_SEEN = 20; //!< Packets, for an ordinary rate to be quoted

    /// @param story a further one, of a path or of a run that was left to chance
    void Add(const PathStory& story);

    /// @param flow its name @return its bytes in a tick; 0 if it was hardly seen
    double RateOf(const std::string& flow) const;

    /// @param queue its name @return its sums
    QueueSums SumsOf(const std::string& queue) const;

    /// @param queue its name @return the packets over its mean that chance seldom gives it
    double UnusualRise(const std::string& queue) const;

    /**
     * @param stories of some paths
     * @param unusual whether the rise must be more than chance gives
     * @return the queue on the measure's way that rose most in their mean; empty if none did
     */
    std::string MainQueueOf(const StoryList& stories, bool unusual) const;

    std::map<std::string, QueueSums> queues; //!< By name
    std::map<std::string, FlowSums> flows;   //!< Likewise
};

/// How some alike paths lead to the event: the means over them, by which both words and charts go.
class PathAccount
{
  public:
    /**
     * @param stories of those paths, at least one; they must outlive this
     * @param ordinary what to compare them with; likewise
     * @param mainQueue the name of the one to tell of first; empty if none builds up
     */
    PathAccount(StoryList stories, const OrdinaryTraffic& ordinary, const std::string& mainQueue);

    /// @param measure whose event it is @return the account in sentences
    std::string Words(const Measure& measure) const;

    /**
     * @param measure whose event it is
     * @param gap the mean seconds between its packets
     * @return the backlogs and the rates over the time that leads to the event
     */
    std::vector<Chart> Charts(const Measure& measure, double gap) const;

  private:
    /// A queue that takes part.
    struct Queue
    {
        std::string name;  //!< In words
        QueueSums buildUp; //!< Of the mean path
        double first{0};   //!< Its packets before that
        double peak{0};    //!< Its most in it
        double leap{0};    //!< The most that it gained in one instant
    };

    /// A flow through such a queue.
    struct Flow
    {
        std::string name; //!< In words
        double bytes{0};  //!< In the build-up of the mean path
        double usual{0};  //!< Those that it ordinarily sends in that time
    };

    /// Gives a value of one story at a lag, if the story has it.
    using Reading = std::function<std::optional<double>(const PathStory&, double)>;

    /// @return how the flows send in the build-up, as a clause; empty if nothing stands out
    std::string WordsOnFlows() const;

    /// @param queue the main one @return how it is fed and served, in sentences
    std::string WordsOnRates(const Queue& queue) const;

    /**
     * Add a mean over the paths to a chart.
     * @param chart that one
     * @param name of the series
     * @param lags in ticks, descending
     * @param unit of the x axis, in ticks
     * @param reading gives the values
     * @param withSingles whether a few single paths go with it
     */
    void Draw(Chart& chart,
              const std::string& name,
              const std::vector<double>& lags,
              double unit,
              const Reading& reading,
              bool withSingles) const;

    StoryList m_stories;               //!< See the constructor
    const OrdinaryTraffic& m_ordinary; //!< See the constructor
    bool m_buildsUp;                   //!< Whether a queue does
    double m_ticks{0};                 //!< Of the mean build-up
    double m_lag{0};                   //!< From its end to the event
    std::vector<Queue> m_queues;       //!< The main one first
    std::vector<Flow> m_flows;         //!< The one that adds most first
};

} // namespace ns3::rare

#endif // PATH_ACCOUNT_H
