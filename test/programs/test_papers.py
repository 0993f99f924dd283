# SPDX-License-Identifier: GPL-2.0-only
"""utils/reproduce, on its cheapest parts."""

import pathlib
import re
import subprocess
import sys
import unittest

from support import BIN, REFERENCE, ProgramTest

SCRIPT = pathlib.Path(__file__).resolve().parents[2] / "utils" / "validation" / "papers.py"


class Papers(ProgramTest):
    def reproduce(self, *words):
        """Runs what the wrapper runs once it has built the programs."""
        command = [sys.executable, "-B", SCRIPT, "--programs", BIN, "--results", self.folder, "--jobs=1", *words]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    def output(self, *words):
        done = self.reproduce(*words)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def test_a_row_is_what_its_command_gives(self):
        text = self.output("kesidis")
        estimate = self.report(*re.search(r"utils/run (.*?)  #", text)[1].split())["estimates"][0]
        exact = REFERENCE["kesidis.B7.overflow_per_cycle"]
        self.assert_agrees(estimate, exact, 0.1)
        row = re.search(r"quick, run 1 +(\S+) \S+ +2.16e-4 \+-19.6% +yes \S+ +2.31e-4 +(yes|NO) ", text)
        self.assertAlmostEqual(float(row[1]) / estimate["value"], 1, delta=0.005)
        self.assertEqual(row[2] == "yes", estimate["lower"] <= exact <= estimate["upper"])

    def test_a_saved_report_is_used_unless_it_is_damaged(self):
        first = self.output("kesidis")
        (saved,) = self.folder.iterdir()
        written = saved.stat().st_mtime_ns
        self.assertEqual(self.output("kesidis"), first)
        self.assertEqual(saved.stat().st_mtime_ns, written)
        saved.write_text("{")
        self.assertIn("quick, run 3", self.output("kesidis"))
        self.output("kesidis", "--run=2")
        self.assertEqual(len(list(self.folder.iterdir())), 2)

    def test_marks_what_is_off_or_untrusted(self):
        text = self.output("kobayashi-table4")
        self.assertRegex(text, r"their count .* 3.03e-6 \S+ \[1\] +NO ")
        self.assertIn("[1] Known to be off.", text)
        self.assertIn("[2] Not trusted: biased.", text)

    def test_names(self):
        headlines = re.findall(r"^(\w+)-\S+ +\* ", self.output("--list"), re.MULTILINE)
        self.assertEqual(set(headlines), {"kobayashi", "kesidis", "nicola", "goerg", "lecuyer"})
        flags = {"example4": "--example=4", "lecuyer-example10": "--example=10", "variantE": "--variant=E"}
        for name, flag in flags.items():
            self.assertRegex(self.output("--commands", name), f"^utils/run atm-switch .*{flag} ")

    def test_bad_input(self):
        for word, phrase in ("example12", "no part 'example12'; --list"), ("--precision=5", "--precision is 5.0; give"):
            done = self.reproduce(word)
            self.assertEqual((done.returncode, done.stdout), (2, ""))
            self.assertIn(phrase, done.stderr)


if __name__ == "__main__":
    unittest.main()
