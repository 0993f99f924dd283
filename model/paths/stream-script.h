// SPDX-License-Identifier: GPL-2.0-only

#ifndef STREAM_SCRIPT_H
#define STREAM_SCRIPT_H

#include "ns3/draw-journal.h"

#include <functional>
#include <map>

namespace ns3::rare
{

/**
 * The outputs that one stream must give, for an ordinary run to do what a trial did: those of its
 * segments, but for some that stand for tilted draws and moved timers.
 *
 * A state has room for three chosen outputs. So while such an output is among the next three, the
 * stream gets a state that gives those, and a shadow keeps its place in the segment.
 */
class StreamScript
{
  public:
    /// Gives the stream a state. Its arguments are as in PathCourse::Setting: isFirst and discards.
    using Set = std::function<void(const RngStream&, bool, bool)>;

    /// @param journal of a trial @return the script of each stream that it names, by number
    static std::map<uint32_t, StreamScript> AllOf(const std::vector<DrawJournal::Entry>& journal);

    /**
     * Keep the stream on its script.
     * @param generator the stream's
     * @param nextTick that of the next event, if none is running
     * @param set changes the generator
     */
    void Follow(const RngStream& generator, std::optional<int64_t> nextTick, const Set& set);

    /// @return whether the stream needs nothing more
    bool IsOver() const
    {
        return m_next == m_segments.size() && m_uniforms.empty() && !m_shadow;
    }

  private:
    /// @param stretch a further entry of the journal; it gives the draw of its wait another value
    void Add(const DrawJournal::Stretch& stretch);

    /// @param generator the stream's @return the same place in the present segment
    RngStream CatchUp(const RngStream& generator);

    /// @param segment a place in one @return a state that gives the script's next three outputs
    RngStream WithChosenOutputs(RngStream segment) const;

    std::vector<DrawJournal::Segment> m_segments; //!< In order
    std::map<uint32_t, double> m_uniforms;        //!< That are chosen, by PlaceOf() after each
    std::size_t m_next{0};                        //!< The segments that have begun
    std::optional<RngStream> m_shadow;            //!< While the stream has left its segment
    std::optional<uint32_t> m_seen;               //!< Its place, if nothing is due until it moves
};

} // namespace ns3::rare

#endif // STREAM_SCRIPT_H
