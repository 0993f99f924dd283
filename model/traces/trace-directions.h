// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_DIRECTIONS_H
#define TRACE_DIRECTIONS_H

#include "trace-record.h"

#include <string>
#include <unordered_map>

namespace ns3::rare
{

/**
 * Finds whether a trace holds both directions of a link, and the filter that picks each. In one
 * direction no address both sends and receives. Only the busiest pairs of addresses are kept, so
 * memory is flat.
 */
class TraceDirections
{
  public:
    /** @param row the next one that is replayed */
    void Add(const TraceRow& row);

    /** @return about the share of the packets that go against the others, or less */
    double GetOpposedShare() const;

    /** @return the two directions in words, and how to pick each */
    std::string Describe() const;

  private:
    /// Hashes and compares pairs of addresses.
    struct PairTraits
    {
        /** @param pair any @return its hash */
        size_t operator()(const Endpoints& pair) const;

        /** @param a a pair @param b another @return whether they are equal */
        bool operator()(const Endpoints& a, const Endpoints& b) const;
    };

    /// The packets of one layer.
    struct Layer
    {
        std::unordered_map<Endpoints, uint64_t, PairTraits, PairTraits> pairs; //!< Packets of each

        /** @param pair that of the next packet */
        void Add(const Endpoints& pair);

        /**
         * @return the share of the packets that are opposed, and the busiest pair that starts at
         *         the address which has most of them
         */
        std::pair<double, Endpoints> FindOpposed() const;

        /**
         * @param pair any
         * @param bits how many of its source's leading bits name one side of the link
         * @return the shares of the packets that leave that side, and that enter it
         */
        std::pair<double, double> Cross(const Endpoints& pair, int bits) const;

        /**
         * @param pair any
         * @return the most leading bits of its source that name one side of the link; 0 if none do
         */
        int FindSide(const Endpoints& pair) const;
    };

    /**
     * @param layer one of the two
     * @param pair its source names one side of the link
     * @param bits how many of its leading bits do so
     * @return the result of Describe()
     */
    std::string Describe(const Layer& layer, const Endpoints& pair, int bits) const;

    Layer m_link;    //!< By the link's addresses
    Layer m_network; //!< By the network's
    Shims m_shims{}; //!< Those of a row that has the most
};

} // namespace ns3::rare

#endif // TRACE_DIRECTIONS_H
