# SPDX-License-Identifier: GPL-2.0-only
"""The layered switch, against exact values, the paper's figures and plain runs."""

import math
import re
import statistics
import unittest

from support import PRECISION, REFERENCE, THOROUGH, ProgramTest, log_half_width

# The sources, the mean silence and the cells in a slot of the one node of each example.
DIRECT = {"1": (50, 5000, 3), "2": (50, 5000, 3), "3": (6, 1000, 2), "5": (6, 2000, 1), "7": (2, 2000, 1)}

# L'Ecuyer and Champoux's estimates, with the relative half-widths of their 99% intervals.
# doc/validation.rst says why that for a mean burst of 10 is not among them.
PUBLISHED = [
    ("--example=7", [(1.73e-11, 0.041)]),
    ("--example=3 --buffer=256", [(6.0e-7, 0.11)]),
    ("--example=3 --buffer=128", [(4.1e-5, 0.14)]),
    ("--example=3 --buffer=512", [(3.4e-10, 0.13)]),
    ("--example=3 --buffer=1024", [(2.1e-16, 0.14)]),
    ("--example=1 --buffer=128", [(3.0e-5, 0.07)]),
    ("--example=1 --buffer=256", [(9.8e-7, 0.10)]),
    ("--example=1 --buffer=512", [(2.5e-9, 0.24)]),
    ("--example=1 --buffer=768", [(1.1e-11, 0.21)]),
    ("--example=1 --buffer=1024", [(5.6e-14, 0.28)]),
    ("--example=1 --on=25", [(2.1e-17, 0.36)]),
    ("--example=1 --on=100", [(7.2e-5, 0.06)]),
    ("--example=1 --on=150", [(3.0e-3, 0.05)]),
    ("--example=5 --buffer=128", [(1.1e-3, 0.15)]),
    ("--example=5 --buffer=512", [(1.4e-7, 0.39)]),
    ("--example=5 --buffer=1024", [(1.0e-12, 0.31)]),
    ("--example=11 --factors=.714,.909,1.25", [(3.5e-7, 0.10), (1.1e-7, 0.07), None, (2.8e-8, 0.08)]),
    ("--example=11 --factors=.91,1.052 --vary=both", [(2.1e-8, 0.08), None, (1.4e-7, 0.07)]),
]


def standard_error(estimate):
    return log_half_width(estimate) / 1.96


class Switch(ProgramTest):
    def loss(self, *flags, precision=PRECISION):
        report = self.report("atm-switch", f"--precision={precision}", "--maxSeconds=3000", *flags)
        if THOROUGH:
            print(*flags, [(e["lower"], e["upper"]) for e in report["estimates"]], report["cpuSeconds"], flush=True)
        return report["estimates"]

    def test_one_node(self):
        quick = ["lecuyer.ex2.direct.B512.on10", "lecuyer.ex3.direct.B256.on50"]
        for row in [row for row in REFERENCE if row.startswith("lecuyer.") and (THOROUGH or row in quick)]:
            example, buffer, on = re.findall(r"\d+", row)
            sources, off, rate = DIRECT[example]
            flags = [f"--m0={sources}", f"--rates={rate},1,1,1", f"--buffer={buffer}", f"--on={on}", f"--off={off}"]
            self.assert_rows([row], "atm-switch", "--level=1", "--m1=1", *flags)

    def test_published_examples(self):
        for flags, figures in PUBLISHED if THOROUGH else PUBLISHED[1:2]:
            with self.subTest(flags=flags):
                for estimate, figure in zip(self.loss(*flags.split()), figures, strict=True):
                    if figure:
                        # The paper prints two digits.
                        self.assert_agrees(estimate, figure[0], 2 * PRECISION, math.hypot(figure[1] / 2.57, 0.015))

    def test_variants_agree_with_plain_runs(self):
        small = ["--example=3", "--m2=3", "--hot=0,2,6,12", "--on=8", "--off=60"]
        variants = ["B --buffer=5", "C --buffer=25", "D --buffer=10", "D --buffer=10 --scheduling=longest-first"]
        for variant in variants + ["E --buffer=12"]:
            flags = [*small, *f"--variant={variant}".split()]
            plain = self.loss(*flags, "--method=plain")[0]
            self.assertTrue(plain["trusted"])
            # The routes of variant C are not tilted, and matter too much for that.
            for method in ["split"] if variant[0] == "C" else ["tilt"] + THOROUGH * ["split"]:
                with self.subTest(variant=variant, method=method):
                    estimate = self.loss(*flags, f"--method={method}")[0]
                    self.assert_agrees(estimate, plain["value"], PRECISION, standard_error(plain))

    @unittest.skipUnless(THOROUGH, "takes minutes")
    def test_example_1_has_no_outliers(self):
        runs = [self.loss("--example=1", f"--RngRun={run}")[0] for run in range(1, 41)]
        mean = statistics.mean(run["value"] for run in runs)
        covering = sum(run["trusted"] and run["lower"] <= mean <= run["upper"] for run in runs)
        print(covering, "of 40 cover their mean of", mean)
        self.assertGreaterEqual(covering, 35)
        self.assertLessEqual(max(map(log_half_width, runs)), 0.1)

    def test_bad_input(self):
        self.assert_refused("--example is '4'", "atm-switch", "--example=4")
        self.assert_refused("--rates is 1,2", "atm-switch", "--rates=1,2")
        self.assert_refused("--hot", "atm-switch", "--example=3", "--hot=60")
        self.assert_refused("name at least one source", "atm-switch", "--level=3")
        self.assert_refused("0.5 slots long", "atm-switch", "--factors=0.01", "--vary=on")


if __name__ == "__main__":
    unittest.main()
