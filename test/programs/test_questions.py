# SPDX-License-Identifier: GPL-2.0-only
"""What rare-event-attach can be asked, on a script whose queue is M/D/1 with a service of 1 ms."""

import decimal
import math
import unittest

from support import BIN, ProgramTest, md1_loss

SCRIPT = str(BIN / "question-script")
QUEUE = "/NodeList/0/DeviceList/1"


def md1_wait(load, services):
    """The chance that a packet waits for longer than so many service times, by Erlang's formula."""
    with decimal.localcontext(decimal.Context(prec=60)):
        rho, t = decimal.Decimal(load), decimal.Decimal(services)
        terms = ((rho * (k - t)) ** k * (rho * (t - k)).exp() / math.factorial(k) for k in range(1, int(t) + 1))
        return float(1 - (1 - rho) * ((rho * t).exp() + sum(terms)))


def md1_backlog(load, packets):
    """The chance that more than so many packets are present: each but the one being sent is a whole service."""
    return md1_wait(load, packets)


class Question(ProgramTest):
    def ask(self, flags, *arguments, precision=0.2):
        return self.report("attach", *flags, f"--precision={precision}", "--jobs=1", "--", SCRIPT, *arguments)

    def refused(self, phrase, *flags):
        """Before the program is started, which this one could not be."""
        with self.subTest(flags=flags):
            self.assert_refused(phrase, "attach", *flags, "--", "./missing")


class Refinements(Question):
    def test_a_wait_of_one_flow_with_units_and_a_quantile(self):
        flags = ["--measure=delay", "--flow=port=10", "--untilService", "--levels=0.001,2500us", "--quantiles=0.05"]
        rows = self.ask([f"--queue={QUEUE}", *flags])["estimates"]
        self.assertEqual([row["level"] for row in rows], [0.001, 0.0025, 0.05, 0.05])
        self.assertEqual(rows[0]["subject"], QUEUE + ", flow port=10, until service")
        self.assert_agrees(rows[0], md1_wait(0.5, 1), 0.2)
        self.assert_agrees(rows[1], md1_wait(0.5, 2.5), 0.2)
        self.assertAlmostEqual(math.log(md1_wait(0.5, rows[2]["value"] * 1000) / 0.05), 0, delta=0.4)

    def test_a_backlog_over_time_in_bytes(self):
        flags = ["--measure=backlog", "--overTime", "--levels=2.5kB", "--name=uplink"]
        (row,) = self.ask([f"--queue={QUEUE}", *flags])["estimates"]
        self.assertEqual((row["subject"], row["level"], row["unit"]), ("uplink", 2500, "B"))
        self.assert_agrees(row, md1_backlog(0.5, 2), 0.2)

    def test_buffers(self):
        rows = self.ask([f"--queue={QUEUE}", "--buffers=3,4p", "--extrapolate=6"], "--size=5p")["estimates"]
        self.assertEqual([(row["level"], row["trusted"]) for row in rows], [(3, True), (4, True), (6, False)])
        self.assert_agrees(rows[0], md1_loss(0.5, 3), 0.2)
        self.assert_agrees(rows[1], md1_loss(0.5, 4), 0.2)

    def test_the_buffer_for_a_target(self):
        target = math.sqrt(md1_loss(0.5, 3) * md1_loss(0.5, 4))
        row = self.ask([f"--queue={QUEUE}", f"--bufferFor={target}"], "--size=5p")["estimates"][0]
        self.assertEqual((row["measure"], row["value"]), ("buffer-size", 4))

    def test_a_reason_and_a_flow_pick_the_drops(self):
        flags = [f"--queue={QUEUE}", "--maxSeconds=1"]
        self.assert_agrees(self.ask([*flags, "--reason=limit"], "--size=1p")["estimates"][0], md1_loss(0.5, 3), 0.3)
        for other in ("--reason=Unforced", "--flow=port=11"):
            self.assertIsNone(self.ask([*flags, other], "--size=1p", "--seconds=1")["estimates"][0]["value"])

    def test_runs_of_losses_and_an_overloaded_queue(self):
        rows = self.ask([f"--queue={QUEUE}", "--consecutive=2"], "--size=1p", precision=0.5)["estimates"]
        self.assertEqual([(row["measure"][11:], row["level"]) for row in rows], [("probability", 2), ("mean", 2), ("frequency", 2)])
        (row,) = self.ask([f"--queue={QUEUE}", "--offeredLoad=1.2"], "--size=1p", "--load=1.2")["estimates"]
        self.assert_agrees(row, md1_loss(1.2, 3), 0.2)

    def test_senseless_flags_are_refused_at_once(self):
        queue = f"--queue={QUEUE}"
        self.refused("--quantiles=0.1 needs a queue, a flow or a trace source", "--quantiles=0.1")
        self.refused("--quantiles=0.1 does not apply to the measure loss-ratio", queue, "--quantiles=0.1")
        self.refused("probability is 2", queue, "--measure=delay", "--quantiles=2")
        self.refused("--reason=x does not apply", queue, "--measure=delay", "--reason=x")
        self.refused("--buffers=5 does not apply", queue, "--measure=backlog", "--buffers=5")
        self.refused("--buffers=5 does not go with --bufferFor=1e-6", queue, "--buffers=5", "--bufferFor=1e-6")
        self.refused("--buffers=5 does not go with --queue=all", "--queue=all", "--buffers=5")
        self.refused("differs in unit", queue, "--buffers=5,9000B")
        self.refused("the target loss is 2", queue, "--bufferFor=2")
        self.refused("--extrapolate=9 needs sizes", queue, "--buffers=5", "--extrapolate=9")
        self.refused("5ms, which is a time", queue, "--measure=backlog", "--levels=5ms")
        self.refused("the level 20p does not apply", queue, "--measure=delay", "--levels=20p")
        self.refused("has '5 parsecs'", queue, "--measure=delay", "--levels=5 parsecs")
        self.refused("do not group thousands", queue, "--measure=backlog", "--levels=1,000B")
        self.refused("write each like 3000B", queue, "--measure=backlog", "--inBytes", "--levels=5")
        self.refused("--overTime is 'yes'", queue, "--measure=backlog", "--overTime=yes")
        self.refused("--overTime does not go with --flow=all", queue, "--measure=backlog", "--overTime", "--flow=all")
        self.refused("--then=/x does not apply", queue, "--then=/x")
        self.refused("the flow's port is 'http'", queue, "--flow=port=http")
        self.refused("'deadline', which is of a flow", queue, "--measure=deadline")
        self.refused("'backlog', which needs a queue", "--flow=all", "--measure=backlog")
        self.refused("--trace=/x does not go with --flow=all", "--trace=/x", "--flow=all")
        self.refused("--measure=loss does not go with --trace=/x", "--trace=/x", "--measure=loss")


if __name__ == "__main__":
    unittest.main()
