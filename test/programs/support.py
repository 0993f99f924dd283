# SPDX-License-Identifier: GPL-2.0-only
"""Runs the example programs as their users do."""

import decimal
import json
import math
import os
import pathlib
import re
import subprocess
import tempfile
import unittest

BIN = pathlib.Path(os.environ["RARE_EVENT_BIN"])
REFERENCE = {
    name: float(value)
    for name, value in re.findall(
        r'\{"([^"]+)",\s*([^}]+)\}', (pathlib.Path(__file__).parent.parent / "reference-values.h").read_text()
    )
}
THOROUGH = "RARE_EVENT_THOROUGH" in os.environ
PRECISION = 0.1 if THOROUGH else 0.25


def log_half_width(estimate):
    return math.log(estimate["upper"] / estimate["lower"]) / 2


def md1_loss(load, places):
    """The loss of M/D/1 with so many places, from the chain at departures."""
    arrive = [math.exp(-load) * load**n / math.factorial(n) for n in range(places + 40)]
    more = [sum(arrive[n + 1 :]) for n in range(places)]
    left = [1.0]
    for n in range(places - 1):
        left.append((left[0] * more[n] + sum(left[i] * more[n - i + 1] for i in range(1, n + 1))) / arrive[0])
    return 1 - 1 / (left[0] / sum(left) + load)


def md1_wait(load, services):
    """The chance that a packet waits for longer than so many service times, by Erlang's formula."""
    with decimal.localcontext(decimal.Context(prec=60)):
        rho, t = decimal.Decimal(load), decimal.Decimal(services)
        terms = ((rho * (k - t)) ** k * (rho * (t - k)).exp() / math.factorial(k) for k in range(1, int(t) + 1))
        return float(1 - (1 - rho) * ((rho * t).exp() + sum(terms)))


class ProgramTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)

    def command(self, program, *flags):
        return [BIN / f"rare-event-{program}", *flags]

    def run_program(self, program, *flags):
        return subprocess.run(
            self.command(program, *flags), cwd=self.folder, capture_output=True, text=True, check=False
        )

    def report(self, program, *flags):
        done = self.run_program(program, "--json=the report.json", *flags)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertNotRegex(done.stdout, r"\b(nan|inf)\b")
        return json.loads((self.folder / "the report.json").read_text())

    def assert_refused(self, phrase, program, *flags):
        done = self.run_program(program, *flags)
        self.assertEqual((done.returncode, done.stdout), (1, ""), flags)
        self.assertEqual(done.stderr.count("\n"), 1, done.stderr)
        self.assertIn(phrase, done.stderr)

    def assert_warns(self, report, code):
        self.assertIn(code, [warning["code"] for warning in report["warnings"]])

    def assert_agrees(self, estimate, exact, widest, exact_error=0):
        """Trusted, no wider than that, and within four standard errors."""
        self.assertTrue(estimate["trusted"], estimate)
        width = log_half_width(estimate)
        self.assertLessEqual(width, widest, estimate)
        error = abs(math.log(estimate["value"] / exact))
        self.assertLessEqual(error, 4 * math.hypot(width / 1.96, exact_error), (estimate, exact))

    def assert_rows(self, rows, program, *flags, precision=PRECISION):
        """The program's estimates agree with those reference values, in order; returns its report."""
        report = None
        with self.subTest(rows=rows):
            report = self.report(program, f"--precision={precision}", "--maxSeconds=3000", *flags)
            self.assertEqual(len(report["estimates"]), len(rows))
            for row, estimate in zip(rows, report["estimates"]):
                if THOROUGH:
                    print(row, REFERENCE[row], estimate["lower"], estimate["upper"], report["cpuSeconds"], flush=True)
                self.assert_agrees(estimate, REFERENCE[row], precision)
        return report
