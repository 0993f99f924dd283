// SPDX-License-Identifier: GPL-2.0-only

// Exits with 0 if a rewind checkpoint undoes a write. test_checkpoints.py runs it.

#include "ns3/checkpoints.h"

#include <unistd.h>

int
main()
{
    static volatile bool written = false;
    ns3::rare::WithRewindCheckpoints([](ns3::rare::Checkpoints& checkpoints) {
        checkpoints.Push();
        checkpoints.Try([] { written = true; });
        _exit(written ? 1 : 0);
    });
    return 1;
}
