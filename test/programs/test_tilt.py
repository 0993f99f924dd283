# SPDX-License-Identifier: GPL-2.0-only
"""The programs that run tilted studies."""

import math
import re
import unittest

from support import REFERENCE, THOROUGH, ProgramTest, log_half_width

NICOLA = {
    "t1": ["--load=0.8", "--service=exponential", "--capacity=25"],
    "t2": ["--load=0.8", "--capacity=10"],
    "t3": ["--source=tpbs", "--alpha=0.2", "--beta=0.0005", "--interval=100", "--capacity=30"],
}
KESIDIS = ["--sources=1:1:0.7:1,1:2:0.5:1", "--rate=1.9"]
ANICK = ["--sources=20:1:0.4:1", "--rate=8.5"]


def table_4(alpha):
    return ["--source=tpbs", f"--alpha={alpha}", f"--beta={float(alpha) / 49}", "--interval=25", "--capacity=100"]


class ExactValues(ProgramTest):
    def agree(self, rows, program, *flags, precision=0.1):
        return self.assert_rows(rows, program, "--method=tilt", *flags, precision=precision)

    def bursts(self, case, *flags):
        rows = [f"nicola.{case}.{measure}" for measure in ("gamma_n", "mean_o_n", "f_n")]
        report = self.agree(rows, "leaky-bucket", *flags, precision=0.02 if THOROUGH else 0.15)
        for number, row in enumerate(rows, 1):
            if THOROUGH and row + ".width" in REFERENCE:
                cycles = report["parameters"][f"measure{number}.tiltedTrials"]
                width = log_half_width(report["estimates"][number - 1]) * 2.576 / 1.96 * math.sqrt(cycles / 25600)
                print(row, "half-width over the paper's:", round(width / REFERENCE[row + ".width"], 2), flush=True)
                with self.subTest(row=row):
                    self.assertLessEqual(width, 1.1 * REFERENCE[row + ".width"])
        if f"nicola.{case}.loss_ratio" in REFERENCE:
            self.agree([f"nicola.{case}.loss_ratio"], "leaky-bucket", *flags, "--measure=loss")
            mean, frequency = report["estimates"][1:]
            error = math.hypot(log_half_width(mean), log_half_width(frequency)) / 1.96
            cells = mean["value"] / frequency["value"]
            self.assertLess(abs(math.log(cells / REFERENCE[f"nicola.{case}.mean_n"])), 4 * error)

    def test_consecutive_loss(self):
        deep = {"t1": [0, 1, 4, 8, 16, 32, 64], "t2": [0, 1, 4, 8, 12, 16], "t3": [0, 1, 2, 4, 8, 16, 32, 64]}
        for table, losses in (deep if THOROUGH else {"t1": [64], "t2": [0, 12], "t3": [32]}).items():
            for n in losses:
                self.bursts(f"{table}.n{n}", *NICOLA[table], f"--losses={n}")
        for alpha in ["0.40"] + THOROUGH * ["0.05", "0.10", "0.15", "0.20", "0.25", "0.30", "0.35"]:
            self.bursts(f"t4.a{alpha}", *table_4(alpha), "--losses=5")

    def test_fluids(self):
        cases = [("kesidis", KESIDIS, b) for b in [50] + THOROUGH * [7, 14, 20]]
        cases += [("ams.N20", ANICK, b) for b in [10] + THOROUGH * [20, 40]]
        for name, model, size in cases:
            row = f"{name}.B{size}."
            self.agree([row + "overflow_per_cycle", row + "loss_fraction"], "fluid", *model, f"--buffer={size}")
            self.agree([row + "tail_infinite"], "fluid", *model, f"--buffer={size}", "--measure=tail")

    def test_split_runs_have_the_same_measures(self):
        rows = [f"nicola.t2.n4.{measure}" for measure in ("gamma_n", "mean_o_n", "f_n")]
        self.assert_rows(rows, "leaky-bucket", "--method=split", *NICOLA["t2"], "--losses=4")
        self.assert_rows(["kesidis.B14.loss_fraction"], "fluid", "--method=split", "--buffer=14", "--measure=loss")

    def test_kesidis_takes_few_transitions(self):
        # Events are the sources' transitions and more: also where the buffer empties or fills.
        report = self.agree(["kesidis.B7.overflow_per_cycle"], "fluid", "--measure=overflow", precision=0.01)
        error = log_half_width(report["estimates"][0]) / 1.96
        self.assertLess(report["parameters"]["measure1.events"] * (error / 0.1) ** 2, 2600)

    def test_packets_approach_the_fluid(self):
        errors = []
        for size in [1, 0.25] + THOROUGH * [0.05]:
            loss = self.report("fluid", "--measure=loss", f"--packet={size}", "--precision=0.08")["estimates"][0]
            self.assertTrue(loss["trusted"])
            errors.append(abs(math.log(loss["value"] / REFERENCE["kesidis.B7.loss_fraction"])))
        print("log errors of ever smaller packets:", errors)
        self.assertEqual(errors, sorted(errors, reverse=True))
        self.assertLess(errors[-1], 0.25 if THOROUGH else 0.5)

    def test_bottleneck(self):
        for load, capacity in [(0.5, 38)] + THOROUGH * [(0.5, 5), (0.5, 19), (0.8, 48), (0.9, 100)]:
            self.agree([f"bottleneck.rho{load}.k{capacity}"], "bottleneck", f"--load={load}", f"--capacity={capacity}")

    def test_delay(self):
        times = [10, 20, 40] + THOROUGH * [60, 80, 100, 115]
        flags = ["--lambda=0.5", "--mu=1", "--capacity=100", "--event=sojourn", "--level=" + ",".join(map(str, times))]
        self.agree([f"goerg.fig7.t{t}.sojourn" for t in times], "tandem", *flags)

    def test_theory_alone_is_right_or_untrusted_on_tandems(self):
        self.agree(["tandem.0.05_0.1_0.85.L40.total"], "tandem", "--lambda=0.05", "--mu=0.1,0.85", "--level=40")
        for rate, rates in [(0.1, "0.45,0.45"), (0.18, "0.42,0.4")]:
            flags = [f"--lambda={rate}", f"--mu={rates}", "--level=40", "--ns3::RareEventHelper::TiltFrom=theory"]
            report = self.report("tandem", "--method=tilt", *flags)
            self.assertEqual(report["estimates"][0]["reason"], "weights")


class CrossEntropy(ProgramTest):
    def test_tandems(self):
        events = {"total": "total", "queue2": "second-cycle", "queue2-busy": "second-busy"}
        quick = ["0.1_0.45_0.45.L40.total", "0.18_0.42_0.4.L25.queue2", "0.05_0.1_0.85.L20.queue2-busy"]
        for row in [row for row in REFERENCE if row.startswith("tandem.") and (THOROUGH or row[7:] in quick)]:
            rate, first, second, level, event = re.fullmatch(r"tandem\.(.*)_(.*)_(.*)\.L(\d+)\.(.*)", row).groups()
            flags = [f"--lambda={rate}", f"--mu={first},{second}", f"--level={level}", f"--event={events[event]}"]
            self.assert_rows([row], "tandem", "--method=tilt", *flags, precision=0.1)

    def test_garvels(self):
        quick = ["garvels.c14.transient", "garvels.c20.steady"]
        for row in [row for row in REFERENCE if row.startswith("garvels.") and (THOROUGH or row in quick)]:
            _, capacity, event = row.split(".")
            flags = [f"--capacity={capacity[1:]}", "--event=" + ("second" if event == "transient" else "second-full")]
            self.assert_rows([row], "tandem", "--method=tilt", "--lambda=3", "--mu=2,6", *flags, precision=0.1)

    def test_a_long_service_is_no_reason_to_split(self):
        # The screening finds that unlikely service times matter, in one study of some thirty. A tilt knows their law.
        for run in range(1, 31):
            flags = ["--lambda=3", "--mu=2,6", "--capacity=10", "--event=second", f"--RngRun={run}"]
            report = self.report("tandem", "--maxSeconds=30", *flags)
            self.assertEqual(report["method"], "tilt")
            self.assert_agrees(report["estimates"][0], REFERENCE["garvels.c10.transient"], 0.1)
            self.assertNotIn(" 0 packets", " ".join(report["summary"]))

    def test_a_long_burst_is_no_reason_to_split(self):
        # In these two runs the screening suspects a draw of an on-off source, as it does in one of twenty.
        fluid = ["--RngSeed=2198", "--RngRun=12", "--sources=20:1:0.4:1", "--rate=8.5", "--buffer=20", "--measure=loss"]
        switch = ["--RngSeed=2398", "--RngRun=33", "--level=1", "--m1=1", "--on=50", "--m0=6", "--rates=2,1,1,1"]
        for program, flags in (("fluid", fluid), ("atm-switch", [*switch, "--off=1000", "--buffer=256"])):
            report = self.report(program, "--maxSeconds=30", *flags)
            self.assertEqual(report["method"], "tilt")
            self.assertTrue(report["estimates"][0]["trusted"])


class Messages(ProgramTest):
    def explains(self, code, phrase, program, *flags):
        report = self.report(program, "--method=tilt", *flags)
        self.assertEqual([warning["code"] for warning in report["warnings"]], [code])
        self.assertIn(phrase, report["warnings"][0]["message"])
        return report["estimates"]

    def test_an_overload_is_counted(self):
        for estimate in self.explains("overloaded", "unstable", "fluid", "--rate=1"):
            self.assertFalse(estimate["trusted"])
            self.assertGreater(estimate["value"], 0.01)
        # A server that is never idle loses all that it cannot send.
        rows = self.explains("overloaded", "load", "leaky-bucket", "--load=1.3", "--measure=loss")
        self.assert_agrees(rows[0], 1 - 1 / 1.3, 0.1, 0.01)

    def test_a_bound_in_place_of_a_value(self):
        for row in self.explains("unreachable", "probability is zero", "fluid", "--rate=3"):
            self.assertEqual((row["value"], row["upper"], row["trusted"]), (None, 0, False))
        for phrase, *command in [
            ("is zero", "leaky-bucket", "--source=tpbs", "--interval=0.9", "--measure=loss"),
            ("'split'", "tandem", "--event=second", "--ns3::RareEventHelper::TiltFrom=theory"),
        ]:
            (row,) = self.explains("not-tiltable", phrase, *command)
            self.assertEqual((row["value"], row["trusted"]), (None, False))
            self.assertTrue(0 < row["upper"] < 1, row)

    def test_bad_input(self):
        self.assert_refused("--alpha is 1.5", "leaky-bucket", "--source=tpbs", "--alpha=1.5")
        self.assert_refused("--alpha does not apply", "leaky-bucket", "--alpha=0.5")
        self.assert_refused("--sources has '1:2:3'", "fluid", "--sources=1:2:3")
        self.assert_refused("COUNT", "fluid", "--sources=1.5:2:3:4")


if __name__ == "__main__":
    unittest.main()
