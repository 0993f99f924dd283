# SPDX-License-Identifier: GPL-2.0-only
"""Causes that are unlikely draws, in a script that knows nothing of the module."""

import math
import unittest

from support import BIN, PRECISION, THOROUGH, ProgramTest, md1_loss

OUTPUTS = 4294967087
QUEUE = "--queue=/NodeList/0/DeviceList/1"


def resolved(chance):
    """The chance of a stock uniform being at most that."""
    return min(math.floor(chance * (OUTPUTS + 1)) / OUTPUTS, 1)


def batch_loss(sizes, rate, places):
    """The loss of M^X/D/1 that takes a batch as far as it has room, from the chain at departures."""
    most = len(sizes) + 200
    mean = sum(n * chance for n, chance in enumerate(sizes))
    # Panjer's recursion gives the arrivals in one service.
    arrive = [math.exp(-rate)]
    for n in range(1, most):
        arrive.append(rate / n * sum(k * sizes[k] * arrive[n - k] for k in range(1, min(n + 1, len(sizes)))))
    # After an idle time, the rest of the first batch is there too.
    first = [sum(sizes[k] * arrive[n + 1 - k] for k in range(1, min(n + 2, len(sizes)))) for n in range(most - 1)]
    left = [1.0]
    for n in range(places - 1):
        up = left[0] * sum(first[n + 1 :]) + sum(left[i] * sum(arrive[n - i + 2 :]) for i in range(1, n + 1))
        left.append(up / arrive[0])
    return 1 - 1 / (mean * (left[0] / sum(left) + rate))


def md1_runs(load, places, length):
    """The share of packets that M/D/1 loses together with the length - 1 before them."""
    arrive = [math.exp(-load) * load**n / math.factorial(n) for n in range(places + 40)]
    left = [1.0]
    for n in range(places - 1):
        left.append(sum(left[i] * sum(arrive[n + 2 - max(i, 1) :]) for i in range(n + 1)) / arrive[0])
    # A run is what one service refuses, as the first packet after a departure finds room.
    runs = sum(
        share * chance * max(n - (places - max(i, 1)) - (length - 1), 0)
        for i, share in enumerate(left)
        for n, chance in enumerate(arrive)
    )
    return runs / (left[0] + load * sum(left))


def rare_batch_loss(chance):
    sizes = [0, 1 - resolved(chance)] + [0] * 28 + [resolved(chance) / 31] * 31
    return batch_loss(sizes, 0.5, 40)


def pareto_loss(shape):
    return batch_loss([0] + [resolved(n**-shape) - resolved((n + 1) ** -shape) for n in range(1, 300)], 0.5, 40)


class Causes(ProgramTest):
    def attach(self, flags, *habits):
        # With a horizon, no time goes to the search for one. It lowers the values by under 1%.
        return self.report("attach", f"--precision={PRECISION}", *flags, "--", BIN / "causes-script", "--seconds=4", *habits)

    def test_a_rare_batch_of_one_among_alike_hosts(self):
        report = self.attach([QUEUE, "--measure=loss"], "--batches=1e-7", "--hosts=20")
        self.assert_agrees(report["estimates"][0], rare_batch_loss(1e-7), PRECISION, 0.01)
        self.assertIn("unlikely draws of the UniformRandomVariable", " ".join(report["summary"]))

    def test_a_coin_that_is_one_of_many_uses_of_its_variable(self):
        report = self.attach([QUEUE, "--measure=loss"], "--batches=1e-7", "--idleDraws=4")
        self.assert_agrees(report["estimates"][0], rare_batch_loss(1e-7), PRECISION, 0.01)
        self.assertNotIn("only the first of those draws", " ".join(report["summary"]))

    def test_draws_that_were_not_tried_are_named(self):
        report = self.attach([QUEUE, "--measure=loss"], "--places=10", "--idleDraws=7")
        self.assertIn("only the first of those draws were tried", " ".join(report["summary"]))

    @unittest.skipUnless(THOROUGH, "the suite rare-event-forcing has such batches")
    def test_pareto_batches_without_an_end(self):
        report = self.attach([QUEUE, "--measure=loss"], "--shape=4", "--seconds=0")
        self.assert_agrees(report["estimates"][0], pareto_loss(4), PRECISION, 0.01)

    def test_three_link_errors_in_a_row(self):
        report = self.attach(["--flow=all", "--measure=loss", "--inARow=3"], "--errors=1e-4")
        self.assert_agrees(report["estimates"][0], 1e-12, PRECISION, 0.01)
        self.assertIn("RanVar of the RateErrorModel on node 1", " ".join(report["summary"]))

    def test_a_full_buffer_beside_link_errors(self):
        # One error ranks above any backlog and is too common to force, yet the buffer gives most of the value.
        report = self.attach(["--flow=all", "--measure=loss", "--inARow=3"], "--errors=1e-3", "--places=11")
        # Runs that have both causes add about 1.5%.
        self.assert_agrees(report["estimates"][0], md1_runs(0.5, 11, 3) + 1e-3**3, PRECISION, 0.03)

    def test_step_by_step_is_not_trusted_with_both_causes(self):
        flags = ["--flow=all", "--inARow=2", "--method=split", "--precision=1"]
        strategy = "--ns3::RareEventHelper::Strategy=step-by-step"
        (row,) = self.attach(flags, "--errors=3e-3", "--places=8", strategy)["estimates"]
        self.assertEqual(row["reason"], "rare-cause")
        self.assertIn("follows only one of them", row["note"])

    def test_counting_goes_on_until_it_has_met_the_errors(self):
        # They are 4% of the loss, and the precision alone would take a quarter of these packets.
        report = self.attach(["--flow=all", "--method=plain"], "--errors=9e-5", "--places=5")
        self.assert_agrees(report["estimates"][0], md1_loss(0.5, 5) + 9e-5, PRECISION, 0.01)
        self.assertGreaterEqual(report["packets"] * 9e-5, 20)

    def test_a_draw_that_makes_the_program_fail_later(self):
        (row,) = self.attach([QUEUE, "--measure=loss"], "--failures=1e-8", "--places=19")["estimates"]
        self.assertEqual(row["reason"], "rare-cause")
        self.assertIn("make the program fail", row["note"])

    def test_an_outage_whose_time_is_drawn_while_the_network_is_built(self):
        report = self.attach(["--flow=all", "--precision=1"], "--outages=3e5", "--places=12", "--early")
        self.assertEqual(report["estimates"][0]["reason"], "rare-cause")
        self.assertIn("ScheduleNow", report["estimates"][0]["note"])

    @unittest.skipUnless(THOROUGH, "the suite rare-event-forcing has such an outage")
    def test_an_outage_whose_time_is_drawn_in_an_event(self):
        # One in the last second is cut short.
        report = self.attach(["--flow=all"], "--outages=3e5", "--places=12")
        self.assert_agrees(report["estimates"][0], md1_loss(0.5, 12) + 3.5 / 4 / 3e5, PRECISION, 0.01)


if __name__ == "__main__":
    unittest.main()
