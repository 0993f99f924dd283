// SPDX-License-Identifier: GPL-2.0-only

#ifndef DESCRIPTOR_PASSING_H
#define DESCRIPTOR_PASSING_H

#include <string>
#include <vector>

namespace ns3::rare
{

/// A message on a local socket that keeps messages apart.
struct Parcel
{
    char kind{0};             //!< What it means; 0 if the other end has closed
    std::vector<int> files{}; //!< Open descriptors, at most four; the receiver must close them
};

/**
 * @param socket a connected one
 * @param parcel what to send
 * @return whether it was sent
 */
bool SendParcel(int socket, const Parcel& parcel);

/**
 * @param socket a connected one
 * @return the next parcel, once there is one
 */
Parcel ReceiveParcel(int socket);

} // namespace ns3::rare

#endif // DESCRIPTOR_PASSING_H
