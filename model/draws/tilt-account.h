// SPDX-License-Identifier: GPL-2.0-only

#ifndef TILT_ACCOUNT_H
#define TILT_ACCOUNT_H

#include "likelihood-ratio.h"

namespace ns3::rare
{

using TiltAccount = LikelihoodRatio; //!< Another name

} // namespace ns3::rare

#endif // TILT_ACCOUNT_H
