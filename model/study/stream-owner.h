// SPDX-License-Identifier: GPL-2.0-only

#ifndef STREAM_OWNER_H
#define STREAM_OWNER_H

#include "ns3/random-variable-stream.h"

namespace ns3::rare
{

/// What holds a stream.
struct StreamOwner
{
    /**
     * @param stream any
     * @return its owner among the servers, and the nodes' applications, devices and protocols
     */
    static StreamOwner Of(Ptr<RandomVariableStream> stream);

    std::string name;         //!< Of the stream in a report: by its attribute, or else by its type
    bool isErrorModel{false}; //!< Whether the owner is an ErrorModel
};

} // namespace ns3::rare

#endif // STREAM_OWNER_H
