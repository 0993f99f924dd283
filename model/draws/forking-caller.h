// SPDX-License-Identifier: GPL-2.0-only

#ifndef FORKING_CALLER_H
#define FORKING_CALLER_H

#include "random-streams.h"

#include "ns3/event-stepper.h"
#include "ns3/process-memory.h"

#include <optional>

namespace ns3::rare
{

/// Does once in the caller what would cost each worker a copy of pages all over the heap.
class ForkingCaller
{
  public:
    ForkingCaller()
    {
        EventStepper::FixTimeResolution();
        m_before.emplace();
        GatherStreamStates();
        m_after.emplace();
    }

  private:
    std::optional<FilledHoles> m_before; //!< So that the streams' states come side by side
    std::optional<FilledHoles> m_after;  //!< Fills the places that they left
};

} // namespace ns3::rare

#endif // FORKING_CALLER_H
