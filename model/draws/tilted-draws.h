// SPDX-License-Identifier: GPL-2.0-only

#ifndef TILTED_DRAWS_H
#define TILTED_DRAWS_H

#include "draw-tilt.h"
#include "stream-roster.h"

#include <utility>

namespace ns3::rare
{

/**
 * Tilts streams through their state: it sets the next output of each, and sees when that is used.
 * Only the first draw that an event makes from a stream is tilted. It is part of the simulation's
 * state.
 */
class TiltedDraws
{
  public:
    static constexpr std::size_t CLASSES = 12; //!< The most that can be tilted

    using Tilts = std::array<DrawTilt, CLASSES>; //!< One for each class

    /// @param keys of the classes @param roster has their streams
    TiltedDraws(const std::vector<uint64_t>& keys, StreamRoster& roster)
    {
        for (const uint64_t key : keys)
        {
            m_classes.push_back(&roster.classes[key]);
        }
    }

    /// @param take gets the index of the class and the output, of each draw since the latest look
    template <typename Take>
    void Look(const Take& take)
    {
        for (std::size_t i = 0; i < m_classes.size(); ++i)
        {
            for (StreamRoster::Member& member : m_classes[i]->members)
            {
                if (member.next != 0 && member.HasMoved())
                {
                    take(i, std::exchange(member.next, 0));
                }
            }
        }
    }

    /**
     * Between two events, give a next output to each stream that lacks one.
     * @param tilts their laws
     * @param random draws them
     * @param all whether the others get a new one too, as they must under another law or seed
     */
    void Prepare(const Tilts& tilts, SplitMix& random, bool all);

  private:
    std::vector<StreamRoster::Class*> m_classes; //!< As the keys
};

} // namespace ns3::rare

#endif // TILTED_DRAWS_H
