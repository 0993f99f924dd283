// SPDX-License-Identifier: GPL-2.0-only

#ifndef GUIDE_VALUES_H
#define GUIDE_VALUES_H

#include "ns3/plan-archive.h"
#include "ns3/source-list.h"

#include <array>

namespace ns3::rare
{

struct RestartPlan;

constexpr std::size_t BUILT_IN_GUIDES = 9; //!< The observables that every study has
constexpr std::size_t MAX_GUIDES = 25;     //!< With eight backlogs and eight of the user's

/// @param plan any @return the name of each observable that may guide its splitting
std::vector<std::string> GuideNames(const RestartPlan& plan);

/// Those observables, inside a running simulation.
class GuideValues
{
  public:
    /**
     * @param plan names the observables
     * @param probe the measure
     * @param sources of the simulation
     */
    GuideValues(const RestartPlan& plan,
                const MeasureProbe& probe,
                const std::vector<ListedSource>& sources);
    GuideValues(const GuideValues&) = delete;
    GuideValues& operator=(const GuideValues&) = delete;

    /// @param seconds between the event that has just run and the one before
    void Update(double seconds);

    /**
     * @param index an observable
     * @return its value
     */
    double Value(std::size_t index) const;

  private:
    const RestartPlan& m_plan;                      //!< Names the observables
    const MeasureProbe& m_probe;                    //!< The measure
    const std::vector<ListedSource>& m_sources;     //!< Of the simulation
    const int m_longestMemory;                      //!< In gaps; guides with a longer one are 0
    QueueList m_queues;                             //!< The chosen queues
    std::array<double, BUILT_IN_GUIDES> m_values{}; //!< Of the built-in ones
    double m_sentBytes{0};                          //!< By all applications in this event
    uint64_t m_offeredBytes{0};                     //!< To the first queue, before this event
    uint64_t m_departures{0};                       //!< From the last queue, before this event
    bool m_busy{false};   //!< Whether the last queue held a packet before it
    double m_progress{0}; //!< The measure's, before this event
};

} // namespace ns3::rare

#endif // GUIDE_VALUES_H
