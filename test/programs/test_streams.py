# SPDX-License-Identifier: GPL-2.0-only
"""Tilting the streams of scripts that know nothing of the module."""

import math
import subprocess
import unittest

from support import BIN, PRECISION, ProgramTest, md1_loss

QUEUE = "--queue=/NodeList/0/DeviceList/1"
TRANSIENT = 0.01  # A run starts empty, which lowers its loss by less than this.


def mg1_loss(rate, services, places):
    """The loss of M/G/1, whose service times are pairs of a time and its chance."""
    arrive = [
        sum(chance * math.exp(-rate * time) * (rate * time) ** n / math.factorial(n) for time, chance in services)
        for n in range(places + 40)
    ]
    more = [sum(arrive[n + 1 :]) for n in range(places)]
    left = [1.0]
    for n in range(places - 1):
        left.append((left[0] * more[n] + sum(left[i] * more[n - i + 1] for i in range(1, n + 1))) / arrive[0])
    return 1 - 1 / (left[0] / sum(left) + rate * sum(time * chance for time, chance in services))


class Streams(ProgramTest):
    def study(self, *habits, flags=(), script="timers-script", precision=PRECISION):
        report = self.report(
            "attach", QUEUE, "--measure=loss", f"--precision={precision}", *flags, "--", BIN / script, *habits
        )
        self.parameters = {name.split(".")[-1]: value for name, value in report["parameters"].items()}
        self.summary = " ".join(report["summary"])
        return report["estimates"][0]

    def assert_tilted(self, estimate, exact, precision=PRECISION):
        self.assertEqual(self.parameters.get("tiltFrom"), "streams", self.summary)
        self.assert_agrees(estimate, exact, precision, TRANSIENT)

    def test_a_poisson_sender(self):
        self.assert_tilted(self.study("--places=19", precision=0.05), md1_loss(0.5, 19), 0.05)
        self.assertIn("drew the program's exponential timers anew", self.summary)

    def test_ways_to_draw_and_to_end_a_timer(self):
        for habit in ("mirrored", "shared", "cancels", "removes", "early"):
            with self.subTest(habit):
                self.assert_tilted(self.study(f"--habit={habit}"), md1_loss(0.5, 14))
                self.assertIn("timers anew", self.summary)

    def test_a_coin_that_decides_the_size(self):
        exact = mg1_loss(0.5, [(1.5, 0.2), (0.875, 0.8)], 24)
        self.assert_tilted(self.study("--habit=sizes", "--places=24", precision=0.1), exact, 0.1)
        self.assertEqual(self.parameters["tiltedParameters"], 2)

    def test_a_sender_that_starts_late(self):
        load = 0.25 + 0.25 / 0.9
        estimate = self.study("--habit=late", "--seconds=20")
        self.assert_tilted(estimate, md1_loss(load, 14) * 0.2 * load / (0.8 * 0.25 + 0.2 * load))
        self.assertEqual(self.parameters["tiltedParameters"], 2)

    def test_a_timer_that_is_read_is_not_taken_over(self):
        self.assert_agrees(self.study("--habit=pauses", "--places=10"), md1_loss(0.5, 10), PRECISION, TRANSIENT)
        self.assertNotIn("timers anew", self.summary)

    def test_draws_that_are_more_than_an_exponential_delay(self):
        for habit in ("remembers", "bounded"):
            with self.subTest(habit):
                habits = f"--habit={habit}", "--places=6"
                counted = subprocess.run([BIN / "timers-script", *habits, "--seconds=800"], capture_output=True, check=True)
                packets, lost = map(int, counted.stdout.split())
                estimate = self.study(*habits, flags=["--method=tilt"], precision=0.15)
                self.assertEqual(self.parameters["tiltFrom"], "streams")
                # Losses come in runs, which at most triple the variance of a count.
                self.assert_agrees(estimate, lost / packets, 0.15, math.sqrt(3 / lost))
                self.assertNotIn("timers anew", self.summary)

    def test_so_are_those_of_a_timer_that_draws_late_and_seldom(self):
        self.study("--habit=late-and-slow", "--seconds=20", flags=["--method=tilt"], precision=1)
        self.assertEqual(self.parameters["tiltFrom"], "streams")
        self.assertEqual(self.parameters["timersTakenOver"], 1)

    def test_a_long_run_is_cut_into_segments(self):
        # This precision takes more than the two runs that the test of independence needs.
        self.assert_tilted(self.study("--seconds=180", precision=0.05), md1_loss(0.5, 14), 0.05)
        self.assertEqual(self.parameters["segmentsPerRun"], 16)
        self.assertIn("tested for independence", self.summary)

    def test_but_not_if_one_draw_decides_all_of_it(self):
        exact = (md1_loss(0.49, 14) + md1_loss(0.51, 14)) / 2
        self.assert_tilted(self.study("--habit=latent", "--seconds=180", precision=0.5), exact, 0.5)
        self.assertEqual(self.parameters["segmentsPerRun"], 1)

    def test_traffic_elsewhere_is_left_out(self):
        estimate = self.study("--links=12", "--horizon=4s", script="rare-event-bench-script")
        self.assert_tilted(estimate, md1_loss(0.5, 19))
        self.assertEqual(self.parameters["silencedStreams"], 12)
        self.assertIn("traffic of 12 random variables was left out", self.summary)

    def test_many_thin_senders_are_all_kept(self):
        estimate = self.study("--senders=40", "--horizon=4s", script="rare-event-bench-script")
        self.assert_tilted(estimate, md1_loss(0.5, 19))
        self.assertEqual(self.parameters["silencedStreams"], 0)

    def test_workers_are_started_once(self):
        def forks(jobs, precision):
            flags = QUEUE, "--measure=loss", f"--jobs={jobs}", f"--precision={precision}"
            done = self.run_program("attach", *flags, "--", BIN / "timers-script", "--habit=forks")
            self.assertRegex(done.stdout, r"tilt +yes")
            return done.stderr.count("fork\n")

        for jobs in (1, 2):
            few = forks(jobs, 0.5)
            self.assertGreater(few, 0)
            self.assertLessEqual(forks(jobs, 0.06), few + 2)


if __name__ == "__main__":
    unittest.main()
