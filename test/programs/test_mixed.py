# SPDX-License-Identifier: GPL-2.0-only
"""Scripts that mix the habits of real ones, and the exact values that the validation holds them to."""

import pathlib
import subprocess
import sys
import unittest

from support import BIN, PRECISION, REFERENCE, ProgramTest, md1_wait
from test_causes import pareto_loss, rare_batch_loss

VALIDATION = pathlib.Path(__file__).resolve().parents[2] / "utils" / "validation"
sys.path.insert(0, str(VALIDATION))
from mixed import HABITS, Script, draw_script


class Mixed(ProgramTest):
    def study(self, script, *flags, precision=PRECISION):
        """The script's value agrees with the exact one."""
        _, *words = script.command().split()
        program = words.index("--") + 1
        words[program] = BIN / words[program]
        report = self.report("attach", f"--precision={precision}", *flags, *words)
        self.assert_agrees(report["estimates"][0], script.exact(BIN), precision)
        self.found = {name.split(".")[-1]: value for name, value in report["parameters"].items()}
        self.summary = " ".join(report["summary"])


class ExactValues(Mixed):
    def test_they_are_those_of_other_formulas(self):
        for script, exact in (
            (Script({"places": 19}), REFERENCE["bottleneck.rho0.5.k19"]),
            (Script({"places": 40, "batches": 1e-8}), rare_batch_loss(1e-8)),
            (Script({"places": 40, "shape": 4}), pareto_loss(4)),
            (Script({"places": 60}, measure="delay", level=15.5), md1_wait(0.5, 14.5)),
        ):
            self.assertAlmostEqual(script.exact(BIN) / exact, 1, delta=1e-3)

    def test_they_are_those_of_ordinary_runs(self):
        # In so short a run, the start, the end and the timer each change the value by far more than 3%.
        flags = {"seconds": 0.08, "latestStart": 0.02, "spread": 0.1, "surge": 0.3, "surgeFrom": 0.03, "period": 0.04}
        flags |= {"places": 6, "before": 1, "after": 1, "cross": 0.2, "errors": 0.05, "batches": 0.02, "batchSize": 3}
        for measure, more in (("deadline", {"errorLink": 2}), ("delay", {"drains": 1})):
            with self.subTest(measure):
                script = Script(flags | more, flow=True, measure=measure, level=3.5)
                self.study(script, "--method=plain", precision=0.06)

    def test_the_drawn_scripts_have_every_habit(self):
        self.assertEqual({habit for seed in range(100) for habit in draw_script(seed).habits}, set(HABITS))


class Studies(Mixed):
    ERRORS = Script({"seconds": 1, "load": 0.57, "places": 15, "errors": 1e-7}, flow=True)

    def test_link_errors_are_forced_beside_a_tilt(self):
        self.study(self.ERRORS, precision=0.1)
        self.assertEqual(self.found["tiltFrom"], "streams")
        self.assertAlmostEqual(self.found["shareOfBuildUp"], 1 - 1e-7 / self.ERRORS.exact(BIN), delta=0.1)

    def test_a_forced_link_error_is_soon_over(self):
        self.study(Script(self.ERRORS.flags | {"errors": 1e-5}, flow=True), "--method=split")
        self.assertLess(self.found["events"] / self.found["forcedCopies"], 400)

    def test_link_errors_hide_no_build_up_from_a_split(self):
        # One run has far more errors than a step of the tuning needs, but too little build-up.
        script = Script({"seconds": 20, "load": 0.53, "places": 14, "errors": 1e-7}, flow=True)
        self.study(script, "--method=split", precision=0.1)
        self.assertAlmostEqual(self.found["shareOfBuildUp"], 1 - 1e-7 / script.exact(BIN), delta=0.15)

    def test_a_batch_that_needs_a_build_up(self):
        # The batches alone overflow nothing, and a build-up alone gives a fiftieth of the value.
        self.study(Script({"seconds": 2, "places": 22, "batches": 1e-8, "batchSize": 9, "before": 1}))
        self.assertEqual(self.found["tiltFrom"], "streams")
        self.assertLess(self.found["shareOfBuildUp"], 0.1)

    def test_a_batch_that_matters_only_at_its_largest(self):
        # Most batches of 11 to 22 are harmless, but the largest give a third of the value.
        self.study(Script({"seconds": 2, "load": 0.64, "places": 25, "batches": 6e-9, "batchSize": 11}), precision=0.1)
        self.assertLess(self.found["shareOfBuildUp"], 0.85)

    def test_a_rate_that_each_set_up_draws(self):
        self.study(Script({"seconds": 1, "places": 16, "spread": 0.02, "senders": 2}))
        self.assertIn("timers anew", self.summary)
        self.assertIn("22 times its mean", self.summary)

    def test_the_validation_draws_and_judges_a_script(self):
        flags = ["--programs", BIN, "--family=mixed", "--first=33", "--runs=1"]
        table = subprocess.check_output([sys.executable, "-B", VALIDATION / "validate.py", *flags], text=True)
        self.assertRegex(table, r"\nall +\S+ +1 +100.0%")


if __name__ == "__main__":
    unittest.main()
