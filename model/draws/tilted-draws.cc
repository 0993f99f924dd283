// SPDX-License-Identifier: GPL-2.0-only

#include "tilted-draws.h"

#include "draw-journal.h"

namespace ns3::rare
{

void
TiltedDraws::Prepare(const Tilts& tilts, SplitMix& random, bool all)
{
    for (std::size_t i = 0; i < m_classes.size(); ++i)
    {
        for (StreamRoster::Member& member : m_classes[i]->members)
        {
            if (!all && member.next != 0)
            {
                continue;
            }
            if (all || !tilts[i].IsPlain())
            {
                member.next = tilts[i].Sample(random);
                const RngStream before = member.Generator();
                Outputs{1, {member.next}}.Set(member.Generator(), 0);
                if (DrawJournal* journal = DrawJournal::Current())
                {
                    journal->NoteSet(*member.stream, before);
                }
            }
            else
            {
                RngStream ahead = member.Generator();
                member.next = Outputs::Next(ahead);
            }
            member.Note();
        }
    }
}

} // namespace ns3::rare
