// SPDX-License-Identifier: GPL-2.0-only

#include "likelihood-ratio.h"

namespace ns3::rare
{

LikelihoodRatio&
LikelihoodRatio::Sources()
{
    static LikelihoodRatio likelihood;
    return likelihood;
}

LikelihoodRatio&
LikelihoodRatio::Servers()
{
    static LikelihoodRatio likelihood;
    return likelihood;
}

} // namespace ns3::rare
