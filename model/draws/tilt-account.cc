// SPDX-License-Identifier: GPL-2.0-only

#include "tilt-account.h"

namespace ns3::rare
{

TiltAccount&
TiltAccount::Sources()
{
    static TiltAccount account;
    return account;
}

TiltAccount&
TiltAccount::Servers()
{
    static TiltAccount account;
    return account;
}

} // namespace ns3::rare
