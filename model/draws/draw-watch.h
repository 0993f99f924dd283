// SPDX-License-Identifier: GPL-2.0-only

#ifndef DRAW_WATCH_H
#define DRAW_WATCH_H

#include "draw-band.h"
#include "random-streams.h"

#include <map>

namespace ns3::rare
{

/**
 * Sees what each event draws from some classes of streams, and forces draws. A shadow of each
 * generator catches up with it, and so shows its outputs.
 *
 * It is part of the simulation's state, and there is at most one in a process. Make it with new and
 * never destroy it.
 */
class DrawWatch
{
  public:
    /// A stream that is watched.
    struct Member
    {
        Ptr<RandomVariableStream> stream; //!< The stream
        uint64_t key;                     //!< Of its class
        std::size_t ordinal;              //!< Its place in the class, in this event
        bool polar;                       //!< Whether it uses the polar method
        RngStream shadow;                 //!< Its generator at the latest Look()
        std::size_t draws;                //!< Uniforms that it has given in this event
        uint64_t latest;                  //!< The latest of those outputs
    };

    /// A draw of this event that lies in a band.
    struct Banded
    {
        std::size_t member;   //!< The index of its stream
        std::size_t position; //!< The uniforms that the stream gave before it in this event
        DrawBand band;        //!< Where it lies
    };

    /// A draw that is to be forced in the next event.
    struct Order
    {
        uint64_t key;                       //!< Of the class
        std::optional<std::size_t> ordinal; //!< Of the one stream that gets it; otherwise all do
        std::size_t position;               //!< See Banded
        Outputs outputs;                    //!< What is drawn
        /// Whether the stream's first three outputs stay as they are otherwise, for a comparison
        bool keepsOthers;
    };

    /// @param keys of the classes; all classes if there is none
    explicit DrawWatch(const std::vector<uint64_t>& keys);

    /// Note what has been drawn in this event so far.
    void Look();

    /// Forget the event that is over.
    void EndEvent();

    /// After the streams were reseeded.
    void Resync();

    /// @param order holds for the next event, also for the streams that it makes
    void Force(const Order& order);

    /// @param key of a class @return its streams at the start of this event
    std::size_t SizeOf(uint64_t key) const;

    std::vector<Member> members;    //!< Oldest first
    std::vector<std::size_t> drawn; //!< The indices of those that this event has drawn from
    std::vector<Banded> banded;     //!< Of this event

  private:
    /// @param stream joins the members, if it is of a watched class @param key of its class
    void Add(Ptr<RandomVariableStream> stream, uint64_t key);

    /// @param member gets the order, if that is for it
    void Apply(Member& member) const;

    /// @param index of a member whose generator has moved
    void CatchUp(std::size_t index);

    /// Drop the members that nobody else holds, and number the others.
    void Renumber();

    std::map<uint64_t, std::size_t> m_sizes; //!< See SizeOf()
    std::map<uint64_t, std::size_t> m_made;  //!< The streams that this event has added to each
    std::optional<Order> m_order;            //!< See Force()
};

} // namespace ns3::rare

#endif // DRAW_WATCH_H
