# SPDX-License-Identifier: GPL-2.0-only
"""The check that dependencies run one way."""

import pathlib
import shutil
import subprocess
import sys
import unittest

from support import ProgramTest


class Layers(ProgramTest):
    def test_an_include_from_above_is_found(self):
        root = pathlib.Path(__file__).resolve().parents[2]
        for part in ("model", "helper", "doc"):
            shutil.copytree(root / part, self.folder / part)
        check = [sys.executable, root / "utils" / "check-layers.py", self.folder]
        self.assertEqual(subprocess.run(check, check=False).returncode, 0)
        (self.folder / "model" / "queues" / "new.cc").write_text('#include "ns3/study-measure.h"\n')
        done = subprocess.run(check, capture_output=True, text=True, check=False)
        self.assertEqual((done.returncode, done.stderr.count("\n")), (1, 1))
        self.assertIn("measures is not below queues", done.stderr)


if __name__ == "__main__":
    unittest.main()
