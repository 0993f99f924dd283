#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0-only
"""Checks that each folder includes only from itself and from the layers below it.

The layers are the rows of the layout table in doc/extending.rst, so the manual cannot go stale.
Folders in one row must not include each other. Usage: check-layers.py [ROOT]
"""

import pathlib
import re
import sys


def read_layers(page: str) -> dict[str, int]:
    """Gives the height of each folder: 0 for the last row of the table."""
    table = page.split("\nLayout\n", 1)[1].split("\nFolders ", 1)[1].split("\n\n", 1)[0]
    rows = [re.findall(r"``([\w-]+)``", line.split("  ")[0]) for line in table.splitlines()]
    return {folder: height for height, row in enumerate(filter(None, reversed(rows))) for folder in row}


def find_faults(root: pathlib.Path) -> list[str]:
    heights = read_layers((root / "doc" / "extending.rst").read_text())
    files = sorted(
        file for pattern in ("model/*/*", "helper/*") for file in root.glob(pattern) if file.suffix in (".h", ".cc")
    )
    folders = {file.name: file.parent.name for file in files}
    faults = [
        f"the folder {folder} is missing from the layout in doc/extending.rst"
        for folder in sorted(set(folders.values()) - set(heights))
    ]
    for file in [] if faults else files:
        own = file.parent.name
        for header in re.findall(r'^#include "(?:[\w./-]*/)?([\w-]+\.h)"', file.read_text(), re.MULTILINE):
            other = folders.get(header, own)
            if other != own and heights[other] >= heights[own]:
                faults.append(f"{file.relative_to(root)} includes {header}, but {other} is not below {own}")
    return faults


if __name__ == "__main__":
    found = find_faults(pathlib.Path(sys.argv[1]) if len(sys.argv) > 1 else pathlib.Path(__file__).resolve().parents[1])
    sys.exit("\n".join(found) or 0)
