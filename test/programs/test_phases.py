# SPDX-License-Identifier: GPL-2.0-only
"""Causes that come late, or only in one phase, against the exact values of the long run."""

import json
import math
import re
import unittest

from support import PRECISION, ProgramTest, md1_loss

TIMER = [(0.4, 10), (0.65, 2)]
WAVE = [(0.5 + 0.2 * math.sin(2 * math.pi * i / 100), 1) for i in range(100)]
# A queue takes some 20 ms to follow a change of load, which the mean over the phases leaves out.
LAG = 0.01


def over_phases(phases, value):
    """The mean over all packets of a function of the load, which has phases of so many seconds."""
    return sum(load * seconds * value(load) for load, seconds in phases) / sum(a * b for a, b in phases)


class Phases(ProgramTest):
    def study(self, arguments, **attributes):
        attributes.setdefault("Precision", PRECISION)
        flags = [f"--ns3::RareEventHelper::{name}={value}" for name, value in attributes.items()]
        done = self.run_program("phased-script", *arguments.split(), *flags)
        self.assertEqual(done.returncode, 0, done.stderr)
        report = json.loads((self.folder / "r.json").read_text())
        self.summary = " ".join(report["summary"])
        self.found = {name.split(".")[-1]: value for name, value in report["parameters"].items()}
        return report

    def assert_value(self, arguments, exact, **attributes):
        report = self.study(arguments, **attributes)
        self.assert_agrees(report["estimates"][0], exact, attributes.get("Precision", PRECISION), LAG)
        return report

    def numbers(self, pattern):
        self.assertRegex(self.summary, pattern)
        return [float(number) for number in re.search(pattern, self.summary).groups()]


class Cycles(Phases):
    def test_a_timer_by_each_method(self):
        for method, places, precision in (("auto", 12, PRECISION), ("split", 12, PRECISION), ("tilt", 12, 0.1), ("plain", 5, 0.04)):
            with self.subTest(method=method):
                exact = over_phases(TIMER, lambda load: md1_loss(load, places))
                report = self.assert_value(f"--model=timer --places={places}", exact, Method=method, Precision=precision)
                self.assertEqual(report["method"], method.replace("auto", "tilt"))
                self.assertEqual(self.found["cycleSeconds"], 12)
                if places == 12:
                    length, begin = self.numbers(r"the ([\d.]+) s that begin ([\d.]+) s into each cycle of 12 s")
                    self.assertTrue(begin >= 9.9 and length <= 2.4, self.summary)

    def test_a_timer_that_jitters(self):
        self.assert_value("--model=loose", over_phases(TIMER, lambda load: md1_loss(load, 12)))
        self.assertGreaterEqual(self.found["staggerSeconds"], 24)

    def test_a_whole_distribution(self):
        report = self.study("--model=timer --places=100 --whole=1", MinProbability=1e-4)
        # An arrival finds more than one packet unless it finds none, or one.
        exact = over_phases(TIMER, lambda load: 1 - (1 - load) * math.exp(load))
        (row,) = [row for row in report["estimates"] if row["level"] == 1]
        self.assert_agrees(row, exact, 0.05, LAG)
        self.assertIn("a cycle of 12 s", self.summary)

    def test_a_load_that_follows_the_clock(self):
        self.assert_value("--model=wave", over_phases(WAVE, lambda load: md1_loss(load, 12)))
        self.assertAlmostEqual(self.found["cycleSeconds"], 70, delta=1)

    def test_arp_entries_that_expire(self):
        # The packet that finds the entry expired is held for 30 ms, and so are the next two.
        exact = (1 - 4 * math.exp(-3)) / (100 * 30.04)
        self.assert_value("--model=arp --ns3::ArpCache::AliveTimeout=30s", exact)
        self.assertIn("a cycle of 30 s", self.summary)
        # A tilt does not make that more common, but its main trials count it.
        self.assert_value("--model=arp --ns3::ArpCache::AliveTimeout=30s", exact, Method="tilt")

    def test_an_expiry_that_is_out_of_reach_is_named(self):
        self.study("--model=arp --ns3::ArpCache::AliveTimeout=50000s", Method="plain", MaxSeconds=3)
        self.assertRegex(self.summary, "ARP entries expire.* every 50,000 s.* not in the values")


class Changes(Phases):
    def test_a_model_that_stays_as_it_is_keeps_short_windows(self):
        report = self.assert_value("--model=flat", md1_loss(0.5, 12))
        self.assertEqual(report["method"], "tilt")
        begin, end = self.numbers(r"counted from ([\d.]+) s to at most ([\d.]+) s of simulated time")
        self.assertTrue(0 < begin < 5 and begin < end < 100, self.summary)

    def test_a_change_that_no_timer_announces(self):
        self.assert_value("--model=step --places=6", md1_loss(0.65, 6))
        self.assertGreater(self.found["warmUpSeconds"], 40)

    def test_a_change_that_goes_on_takes_trust_away(self):
        report = self.study("--model=drift", MaxSeconds=8)
        self.assertEqual(report["estimates"][0]["reason"], "slow-cause")
        self.assert_warns(report, "slow-cause")

    def test_so_does_a_crash_that_only_a_long_run_meets(self):
        report = self.study("--model=fails")
        self.assertEqual(report["estimates"][0]["reason"], "worker-crashed")
        self.assertIn("A long ordinary run ended with signal 6", report["estimates"][0]["note"])


class Buckets(Phases):
    def test_tokens_that_run_out_rarely(self):
        # Before a fast link, tokens and places are the room of one queue that the tokens serve.
        self.assert_value("--model=bucket --tokenRate=8Mbps --tokens=8 --places=2", md1_loss(0.5, 10))

    def test_tokens_that_never_do_leave_the_ordinary_cause(self):
        arguments = "--model=bucket --tokenRate=7Mbps --tokens=200 --linkRate=8.016Mbps --places=7"
        self.assert_value(arguments, md1_loss(0.5, 9))


if __name__ == "__main__":
    unittest.main()
