# SPDX-License-Identifier: GPL-2.0-only
"""The layered switch and the ATM connection, against exact values, the paper's figures and plain runs."""

import math
import re
import statistics
import unittest

from support import PRECISION, REFERENCE, THOROUGH, ProgramTest, log_half_width, md1_loss, md1_wait

# The sources, the mean silence and the cells in a slot of the one node of each example.
DIRECT = {"1": (50, 5000, 3), "2": (50, 5000, 3), "3": (6, 1000, 2), "5": (6, 2000, 1), "7": (2, 2000, 1)}

# L'Ecuyer and Champoux's estimates, with the relative half-widths of their 99% intervals.
# doc/papers.rst says why some of Examples 2 and 4, and those of Example 11, are not among them.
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
    ("--example=4 --on=100", [(4.1e-5, 0.16)]),
    ("--example=6", [(6.4e-7, 0.036)]),
    ("--example=8", [(4.8e-5, 0.024)]),
    ("--example=10", [(4.71e-9, 0.091)]),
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
        for row in [row for row in REFERENCE if re.match(r"lecuyer.*\.on", row) and (THOROUGH or row in quick)]:
            example, buffer, on = re.findall(r"\d+", row)
            sources, off, rate = DIRECT[example]
            flags = [f"--m0={sources}", f"--rates={rate},1,1,1", f"--buffer={buffer}", f"--on={on}", f"--off={off}"]
            self.assert_rows([row], "atm-switch", "--level=1", "--m1=1", *flags)

    def test_published_examples(self):
        for flags, figures in PUBLISHED if THOROUGH else PUBLISHED[1:2]:
            with self.subTest(flags=flags):
                for estimate, figure in zip(self.loss(*flags.split()), figures, strict=True):
                    # The paper prints two digits.
                    self.assert_agrees(estimate, figure[0], 2 * PRECISION, math.hypot(figure[1] / 2.57, 0.015))

    def test_factors_on_the_silence_at_one_node(self):
        rows = [f"lecuyer.ex11.direct.B500.off{off}" for off in (714, 909, 1000, 1250)]
        flags = ["--level=1", "--m0=4", "--m1=1", "--off=1000", "--buffer=500", "--factors=0.714,0.909,1.25"]
        self.assert_rows(rows, "atm-switch", *flags)

    @unittest.skipUnless(THOROUGH, "takes minutes")
    def test_example_11_agrees_with_an_independent_simulator(self):
        # On the same routes, that gave 8.1e-8 with a 95% interval of 4% to each side.
        self.assert_agrees(self.loss("--example=11")[0], 8.1e-8, PRECISION, 0.04 / 1.96)

    def test_example_4_keeps_the_load(self):
        one_node = ["--level=1", "--m0=6", "--m1=1", "--m2=1", "--rates=2,1,1,1", "--buffer=8", "--on=4"]
        self.assertEqual(self.loss("--example=4", *one_node), self.loss("--example=3", "--off=80", *one_node))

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
        self.assert_refused("--example is '12'", "atm-switch", "--example=12")
        self.assert_refused("--rates is 1,2", "atm-switch", "--rates=1,2")
        self.assert_refused("--hot", "atm-switch", "--example=3", "--hot=60")
        self.assert_refused("name at least one source", "atm-switch", "--level=3")
        self.assert_refused("0.5 slots long", "atm-switch", "--factors=0.01", "--vary=on")


class InfiniteServer(ProgramTest):
    """A constant delay keeps the input Poisson, so the first link is M/D/1. No cell waits for the second."""

    SENDING, SWITCHING = 2.74e-6, 2.5e-6

    def late(self, load, buffer, seconds):
        """The chance that an admitted cell waits longer. A full buffer only cuts off the law of the wait."""
        refused = md1_wait(load, buffer)
        return (md1_wait(load, seconds / self.SENDING) - refused) / (1 - refused)

    def estimates(self, measure):
        flags = ["--switching=infinite", "--reference=150000", "--cross=50000", "--buffer=12", "--quantile=1e-4"]
        return self.report("atm-connection", *flags, f"--measure={measure}", f"--precision={PRECISION}")["estimates"]

    def test_loss(self):
        self.assert_agrees(self.estimates("occupancy")[-1], md1_loss(200000 * self.SENDING, 13), PRECISION)

    def test_delays(self):
        for measure, links in [("reference", 2)] + THOROUGH * [("cross", 1)]:
            with self.subTest(measure=measure):
                shortest = 2 * self.SWITCHING + links * self.SENDING
                estimates = self.estimates(measure)
                rows = {estimate["measure"]: estimate for estimate in estimates}
                quantile = rows["delay-quantile"]["value"]
                self.assertAlmostEqual(quantile - rows["delay-variation"]["value"], shortest, delta=1e-8)
                tail = [e for e in estimates if e["measure"] == "delay-tail" and shortest < e["level"] <= quantile]
                self.assertGreaterEqual(len(tail), 3)
                for estimate in tail:
                    exact = self.late(200000 * self.SENDING, 12, estimate["level"] - shortest)
                    self.assert_agrees(estimate, exact, PRECISION)

    def test_bad_input(self):
        self.assert_refused("infinite", "atm-connection", "--switching=endless")


if __name__ == "__main__":
    unittest.main()
