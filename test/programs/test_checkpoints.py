# SPDX-License-Identifier: GPL-2.0-only
"""Rewind checkpoints, wherever the loader puts the thread's data."""

import os
import unittest
from unittest import mock

from support import ProgramTest


class Checkpoints(ProgramTest):
    def test_any_place_of_the_rseq_area(self):
        # The spare thread-local storage moves the thread's data through a page, as other libraries would.
        # Its alignment is 64 bytes, so these are all the places.
        for spare in range(512, 512 + 4096, 64):
            tunables = {"GLIBC_TUNABLES": f"glibc.rtld.optional_static_tls={spare}"}
            with self.subTest(spare=spare), mock.patch.dict(os.environ, tunables):
                self.assertEqual(self.run_program("rewind-once").returncode, 0)


if __name__ == "__main__":
    unittest.main()
