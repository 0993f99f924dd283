// SPDX-License-Identifier: GPL-2.0-only

#ifndef GUIDE_VALUES_H
#define GUIDE_VALUES_H

#include "ns3/measure-probe.h"
#include "ns3/source-list.h"

#include <array>

namespace ns3::rare
{

/// A user's own hint of how near the rare event is.
struct UserGuide
{
    std::string name;              //!< In reports
    std::function<double()> value; //!< Its present value
};

/// Which observables may guide the splitting, beside the measure's own progress.
struct GuideChoice
{
    static constexpr std::size_t BUILT_IN = 9;                           //!< Those of every study
    static constexpr std::size_t MAX_SITES = 8;                          //!< Backlogs
    static constexpr std::size_t MAX_USERS = 8;                          //!< The user's
    static constexpr std::size_t MAX = BUILT_IN + MAX_SITES + MAX_USERS; //!< All together

    /// @return how many there are
    std::size_t Count() const;

    /// @return the name of each
    std::vector<std::string> Names() const;

    double gap{1};                  //!< The mean seconds between arrivals, as a scale of time
    std::vector<std::size_t> sites; //!< Indices into QueueSite::All(), at the simulation's start
    std::vector<UserGuide> users;   //!< The user's
};

/// Those observables, inside a running simulation.
class GuideValues
{
  public:
    /**
     * @param choice the observables
     * @param probe the measure
     * @param sources of the simulation
     */
    GuideValues(const GuideChoice& choice,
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
    const GuideChoice& m_choice;                          //!< The observables
    const MeasureProbe& m_probe;                          //!< The measure
    const std::vector<ListedSource>& m_sources;           //!< Of the simulation
    std::vector<QueueSite> m_sites;                       //!< The chosen sites
    std::array<double, GuideChoice::BUILT_IN> m_values{}; //!< Of the built-in ones
    double m_sentBytes{0};                                //!< By all applications in this event
    uint64_t m_offeredBytes{0};                           //!< To the first site, before this event
    uint64_t m_departures{0};                             //!< From the last site, before this event
    bool m_busy{false};                                   //!< Whether that held a packet then
    double m_progress{0};                                 //!< The measure's, then
};

} // namespace ns3::rare

#endif // GUIDE_VALUES_H
