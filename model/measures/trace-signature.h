// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_SIGNATURE_H
#define TRACE_SIGNATURE_H

#include "ns3/callback.h"
#include "ns3/type-id.h"

#include <functional>
#include <memory>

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

    /// Takes the number of each firing.
    struct Sink
    {
        std::function<void(double)> take; //!< What is done with it
    };

    /// @param source any @return its signature; null if it carries something else
    static const TraceSignature* Of(const TypeId::TraceSourceInformation& source);

    Kind kind; //!< What it carries
    /// Makes the callback for a sink. Two that are made for one sink are equal.
    CallbackBase (*callbackTo)(const std::shared_ptr<Sink>&);
};

} // namespace ns3::rare

#endif // TRACE_SIGNATURE_H
