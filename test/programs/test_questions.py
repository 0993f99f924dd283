# SPDX-License-Identifier: GPL-2.0-only
"""What rare-event-attach can be asked, on a script whose queue is M/D/1 with a service of 1 ms."""

import math
import subprocess
import unittest

from support import BIN, ProgramTest, md1_loss, md1_wait

SCRIPT = str(BIN / "question-script")
QUEUE = "/NodeList/0/DeviceList/1"
DISC = "/NodeList/0/$ns3::TrafficControlLayer/RootQueueDiscList/1"
GAUGE = "/NodeList/0/$ns3::Gauge/"
SOCKETS = "/NodeList/0/$ns3::TcpL4Protocol/SocketList/*/"


def md1_backlog(load, packets):
    """The chance that more than so many packets are present: each but the one being sent is a whole service."""
    return md1_wait(load, packets)


class Question(ProgramTest):
    def ask(self, flags, *arguments, precision=0.3, fresh=True):
        """With fresh set-ups a replication is one short run, which is the quickest way to count."""
        common = [f"--precision={precision}", "--jobs=1", "--setUp=fresh" if fresh else "--setUp=fixed"]
        return self.report("attach", *flags, *common, "--", SCRIPT, *arguments)

    def assert_agrees(self, estimate, exact, widest=0.3, exact_error=0.02):
        """The exact values are for the steady state, and a run begins with an empty queue."""
        super().assert_agrees(estimate, exact, widest, exact_error)

    def refused(self, phrase, *flags):
        """Before the program is started, which this one could not be."""
        with self.subTest(flags=flags):
            self.assert_refused(phrase, "attach", *flags, "--", "./missing")


class Refinements(Question):
    def test_a_wait_of_one_flow_with_units_and_a_quantile(self):
        flags = ["--measure=delay", "--flow=port=10", "--untilService", "--levels=0.001,1500us", "--quantiles=0.05"]
        rows = self.ask([f"--queue={QUEUE}", *flags])["estimates"]
        self.assertEqual([row["level"] for row in rows], [0.001, 0.0015, 0.05, 0.05])
        self.assertEqual(rows[0]["subject"], QUEUE + ", flow port=10, until service")
        self.assert_agrees(rows[0], md1_wait(0.5, 1))
        self.assert_agrees(rows[1], md1_wait(0.5, 1.5))
        self.assertAlmostEqual(math.log(md1_wait(0.5, rows[2]["value"] * 1000) / 0.05), 0, delta=0.6)

    def test_a_backlog_over_time_in_bytes(self):
        flags = ["--measure=backlog", "--overTime", "--levels=2.5kB", "--name=uplink"]
        (row,) = self.ask([f"--queue={QUEUE}", *flags])["estimates"]
        self.assertEqual((row["subject"], row["level"], row["unit"]), ("uplink", 2500, "B"))
        self.assert_agrees(row, md1_backlog(0.5, 2))

    def test_buffers(self):
        rows = self.ask([f"--queue={QUEUE}", "--buffers=3,4p", "--extrapolate=6"], "--size=5p", "--load=0.9")["estimates"]
        self.assertEqual([(row["level"], row["trusted"]) for row in rows], [(3, True), (4, True), (6, False)])
        self.assert_agrees(rows[0], md1_loss(0.9, 3))
        self.assert_agrees(rows[1], md1_loss(0.9, 4))

    def test_the_buffer_for_a_target(self):
        row = self.ask([f"--queue={QUEUE}", "--bufferFor=0.01"], "--size=1p", "--transfers=1", fresh=False)["estimates"][0]
        self.assertEqual((row["measure"], row["level"]), ("buffer-size", 0.01))

    def test_a_reason_and_a_flow_pick_the_drops(self):
        def loss(*flags):
            # TCP draws no random number, so each study is one count.
            return self.ask([f"--queue={QUEUE}", *flags], "--size=1p", "--transfers=1", fresh=False)["estimates"][0]["value"]

        whole = loss()
        self.assertGreater(whole, 0)
        self.assertEqual([loss("--reason=limit", "--flow=proto=tcp"), loss("--reason=Unforced"), loss("--flow=port=11")], [whole, 0, None])

    def test_runs_of_losses_and_an_overloaded_queue(self):
        rows = self.ask([f"--queue={QUEUE}", "--consecutive=2"], "--size=1p", "--transfers=1", fresh=False)["estimates"]
        self.assertEqual([(row["measure"][11:], row["level"]) for row in rows], [("probability", 2), ("mean", 2), ("frequency", 2)])
        (row,) = self.ask([f"--queue={QUEUE}", "--offeredLoad=1.2"], "--size=1p", "--load=1.2", fresh=False)["estimates"]
        self.assertIn("Indirectly() are for the steady state", row["note"])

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
        self.refused("the trace path is 'RTT'", "--trace=RTT")
        self.refused("the level 5p does not apply to the trace source", "--trace=/a/b", "--levels=5p")


class Traces(Question):
    # A packet leaves the queue disc when the device queue has room, which is as many services
    # before its own as that queue has places.

    def test_a_sojourn_time_climbs_through_the_device_queue(self):
        report = self.ask([f"--trace={DISC}/SojournTime", "--levels=0", "--method=split"], "--below=6p", precision=0.6, fresh=False)
        (row,) = report["estimates"]
        self.assertEqual((row["measure"], row["level"], row["unit"], row["estimator"]), ("trace-tail", 0, "s", "split"))
        self.assert_agrees(row, md1_wait(0.5, 6), 0.6)

    def test_a_sojourn_time_is_tilted(self):
        (row,) = self.ask([f"--trace={DISC}/SojournTime", "--levels=7ms"], "--thin=0.5", precision=0.5, fresh=False)["estimates"]
        self.assertEqual(row["estimator"], "tilt")
        self.assert_agrees(row, md1_wait(0.5, 8), 0.5)

    def test_numbers_of_any_type_whatever_signature_is_named(self):
        for source, level, exact in (("Negative", -78, 2), ("Rate", 1.5e9, 1.5), ("Whole", 1, 2)):
            (row,) = self.ask([f"--trace={GAUGE}{source}", f"--levels={level}"], "--gauge", "--seconds=0.2")["estimates"]
            self.assertEqual(row["level"], level)
            self.assert_agrees(row, math.exp(-exact))

    def test_the_distribution_and_a_quantile_of_a_small_real_number(self):
        flags = [f"--trace={GAUGE}Small", "--quantiles=0.1", "--ns3::RareEventHelper::MinProbability=0.01"]
        *rows, quantile = self.ask(flags, "--gauge", "--seconds=0.2")["estimates"]
        self.assertGreaterEqual(len(rows), 8)
        for row in rows[1:5]:
            self.assert_agrees(row, math.exp(-1000 * row["level"]))
        self.assertEqual((quantile["measure"], quantile["trusted"]), ("trace-quantile", True))
        self.assertAlmostEqual(quantile["value"], math.log(10) / 1000, delta=0.0005)
        self.assertLessEqual(quantile["lower"], quantile["value"])

    def test_a_quantile_of_negative_numbers_is_not_trusted(self):
        flags = [f"--trace={GAUGE}Negative", "--quantiles=0.1"]
        quantile = self.ask(flags, "--gauge", "--seconds=0.2")["estimates"][-1]
        self.assertEqual((quantile["trusted"], quantile["reason"]), (False, "out-of-range"))

    def test_sockets_that_come_and_go_are_pooled(self):
        ordinary = subprocess.run([SCRIPT, "--transfers=4"], capture_output=True, text=True, check=True)
        windows = [int(line) for line in ordinary.stdout.split()]
        rows = self.ask([f"--trace={SOCKETS}CongestionWindow", "--levels=6000,12000"], "--transfers=4", fresh=False)["estimates"]
        for row in rows:
            self.assertGreater(row["value"], 0)
            self.assertAlmostEqual(row["value"], sum(window > row["level"] for window in windows) / len(windows))

    def test_a_source_that_never_comes_or_fires_is_named(self):
        for path, phrase in ((SOCKETS + "RTT", "matched no trace source while"), (GAUGE + "Silent", "never fired")):
            (row,) = self.ask([f"--trace={path}", "--levels=1"], "--gauge", fresh=False)["estimates"]
            self.assertEqual((row["value"], row["reason"]), (None, "no-traffic"))
            self.assertIn(phrase, row["note"])

    def test_a_wrong_path_lists_the_sources_near_it(self):
        for path, fault, near in (
            (DISC + "/Sojourn", "no trace source", DISC + "/{PacketsInQueue,BytesInQueue,SojournTime}"),
            (DISC + "/Drop", "something else than one number", "SojournTime"),
            (GAUGE + "Pair", "something else than one number", GAUGE + "{Small,Negative,Rate,Whole,Silent}"),
            (SOCKETS + "Window", "no trace source", "CongestionWindow"),
            (SOCKETS + "CongState", "something else than one number", "CongestionWindow"),
            ("/NodeList/0/$ns3::Nonsense/SojournTime", "no trace source", "SojournTime"),
            ("/NodeList/7/DeviceList/1/TxQueue/PacketsInQueue", "no trace source", "PacketsInQueue"),
            ("/Names/router/SojournTime", "no trace source", "SojournTime"),
        ):
            done = self.run_program("attach", f"--trace={path}", "--", SCRIPT, "--gauge")
            self.assertEqual((done.returncode, done.stdout, done.stderr.count("\n")), (1, "", 1), done.stderr)
            self.assertIn(fault, done.stderr)
            self.assertIn(near, done.stderr.split(";")[1])
        done = self.run_program("attach", f"--trace={GAUGE}Small", "--levels=5ms", "--", SCRIPT, "--gauge")
        self.assertIn("the level 5ms does not apply", done.stderr)


class Marks(Question):
    # As for DCTCP, RED marks a packet that finds two or more in the disc, and so four in all.
    RED = ["--disc=ns3::RedQueueDisc"] + [
        f"--ns3::RedQueueDisc::{setting}" for setting in ("QW=1", "MinTh=2", "MaxTh=2", "Gentle=0", "UseHardDrop=0", "UseEcn=1")
    ]

    def marks(self, flags, *arguments, fresh=True):
        (row,) = self.ask([f"--queue={QUEUE}", "--measure=marks", *flags], *arguments, fresh=fresh)["estimates"]
        self.assertEqual(row["measure"], "mark-ratio")
        return row

    def test_red_marks_at_the_arrival(self):
        self.assert_agrees(self.marks(["--flow=port=9"], *self.RED, "--load=0.6", "--seconds=1"), md1_backlog(0.6, 3))

    def test_a_child_codel_marks_at_the_departure(self):
        # Only port 9, with 3/4 of the packets, allows marks. CoDel's own target is out of reach.
        codel = [f"--ns3::CoDelQueueDisc::{setting}" for setting in ("UseEcn=1", "CeThreshold=500us", "Target=1s")]
        row = self.marks(["--reason=CE threshold"], "--disc=ns3::CoDelQueueDisc", "--nested", *codel, "--seconds=1")
        self.assert_agrees(row, 0.75 * md1_wait(0.5, 1.5))

    def test_a_packet_counts_once(self):
        self.assert_agrees(self.marks([], "--disc=ns3::TwiceMarkingDisc", "--seconds=0.2"), 0.75, 0.05, 0.01)

    def test_a_queue_that_cannot_mark_says_so(self):
        self.assertIn("cannot mark", self.marks([], "--disc=ns3::FqCoDelQueueDisc", "--ns3::FqCoDelQueueDisc::UseEcn=0", fresh=False)["note"])
        self.assertIn("allows an ECN mark", self.marks(["--flow=port=10"], *self.RED, "--load=0.9", "--seconds=3", fresh=False)["note"])


class ThinFlow(Question):
    def test_its_loss_is_tilted_as_well_as_that_of_all(self):
        report = self.ask([f"--queue={QUEUE}", "--flow=port=10"], "--thin=0.01", "--size=10p", "--seconds=1", fresh=False)
        self.assert_agrees(report["estimates"][0], md1_loss(0.5, 12))
        self.assertGreater(report["parameters"]["measure1.effectiveTrials"], 0.1 * report["parameters"]["measure1.tiltedTrials"])


if __name__ == "__main__":
    unittest.main()
