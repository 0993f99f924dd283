// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_SIGNATURE_H
#define TRACE_SIGNATURE_H

#include "ns3/callback.h"
#include "ns3/type-id.h"

#include <functional>

namespace ns3::rare
{

/// The C++ type of a trace source that carries one number or time. ns-3 aborts if a callback of
/// any other type is connected to it.
struct TraceSignature
{
    /// What such a source carries.
    enum Kind
    {
        WHOLE, //!< An integer, a bool, a sequence number, or a DataRate in bits per second
        REAL,  //!< A floating-point number
        TIME,  //!< A Time, in seconds
    };

    using Sink = std::function<void(double)>; //!< Takes the number of each firing

    /// @param source any @return its signature; null if it carries something else
    static const TraceSignature* Of(const TypeId::TraceSourceInformation& source);

    Kind kind;                               //!< What it carries
    CallbackBase (*callbackTo)(const Sink&); //!< Makes a callback that can be connected to it
};

} // namespace ns3::rare

#endif // TRACE_SIGNATURE_H
