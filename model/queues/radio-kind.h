// SPDX-License-Identifier: GPL-2.0-only

#ifndef RADIO_KIND_H
#define RADIO_KIND_H

#include "device-adapter.h"

namespace ns3::rare
{

/**
 * Registers the adapter of one of ns-3's radio modules, as a constant at namespace scope.
 *
 * The module links against no radio. Each such adapter is a library of its own, which is loaded
 * from the module's folder when the simulation has a device of that radio. It takes ns-3's symbols
 * from the program. See cmake/radios.cmake.
 */
struct RadioKind
{
    /// Gives the queues within a device that can also be measured on their own.
    using Divide = std::vector<std::shared_ptr<QueueAdapter>> (*)(Ptr<NetDevice>);

    /**
     * @param module ns-3's name of the radio's module
     * @param adapt is given only devices of that radio
     * @param divide likewise, or null; the name and path of each part follow the device's
     */
    RadioKind(const char* module, DeviceKind::Adapt adapt, Divide divide = nullptr);
};

} // namespace ns3::rare

#endif // RADIO_KIND_H
