// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_PATH_H
#define TRACE_PATH_H

#include "ns3/object.h"

#include <functional>
#include <map>
#include <optional>

namespace ns3::rare
{

/**
 * The Config path of some trace sources. It is followed as ns-3 follows one, but no path aborts,
 * and the result tells cheaply when it has gone out of date.
 */
class TracePath
{
  public:
    using Source = TypeId::TraceSourceInformation; //!< A trace source of a type

    /// What the path leads to at one moment.
    struct Matches
    {
        /// @return whether a list or a pointer on the way has changed since
        bool AreStale() const;

        std::vector<std::pair<Ptr<Object>, Source>> sources; //!< Each once, with its owner
        std::vector<std::function<bool()>> changes;          //!< Each tells of one place on the way
        /// Where the path goes on into a list or pointer: the type in it, and the index of the step
        std::vector<std::pair<TypeId, std::size_t>> openings;
        std::vector<std::pair<std::string, Ptr<Object>>> furthest; //!< Reached, with their paths
        std::size_t depth{0};                                      //!< The steps that lead to those
    };

    /// @param text is refused if it has not the form of a path
    explicit TracePath(const std::string& text);

    /// @return what it leads to now
    Matches Match() const;

    /// @param matches from Match() @return the sources that objects yet to be made could have
    std::vector<Source> Expected(const Matches& matches) const;

    /// @param matches from Match() @return in words, the sources with a number that are near it
    std::string Nearby(const Matches& matches) const;

    /// @return its last step, which is the name of the source
    const std::string& SourceName() const
    {
        return m_steps.back();
    }

  private:
    /**
     * @param object where the steps so far have led
     * @param path those steps, without wildcards
     * @param step the index of the next one
     * @param matches gets what is found
     */
    void Follow(Ptr<Object> object,
                const std::string& path,
                std::size_t step,
                Matches& matches) const;

    /**
     * @param type of an object that may be made, or one of its bases
     * @param step the index of the next step
     * @param sources gets those that it could lead to
     */
    void FollowType(TypeId type, std::size_t step, std::vector<Source>& sources) const;

    std::vector<std::string> m_steps; //!< The texts between the slashes
};

} // namespace ns3::rare

#endif // TRACE_PATH_H
