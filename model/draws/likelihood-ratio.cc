// SPDX-License-Identifier: GPL-2.0-only

#include "likelihood-ratio.h"

#include "draw-journal.h"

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

void
Hazard::NoteDraw(RandomVariableStream& stream) const
{
    DrawJournal::NoteScaled(stream, m_rate / Rate());
}

} // namespace ns3::rare
