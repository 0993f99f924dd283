# SPDX-License-Identifier: GPL-2.0-only
"""Flows from end to end, on a script that does not know the module and counts for itself."""

import json
import re
import subprocess
import unittest

from support import BIN, THOROUGH, ProgramTest, md1_loss, md1_wait

SCRIPT = str(BIN / "flow-script")
LOSSY = "--rates=16,8 --places=3 --errors=0.01"
FULL = "queue /NodeList/1/DeviceList/2: Queue full"
ERRORS = "error model of /NodeList/2/DeviceList/1"


class Flows(ProgramTest):
    def own(self, arguments):
        return json.loads(subprocess.run([SCRIPT, *arguments.split()], capture_output=True, check=True).stdout)

    def attach(self, flags, arguments, precision=0.25):
        extra = [f"--precision={precision}"] if flags else []
        return self.report("attach", *flags.split(), *extra, "--", SCRIPT, *arguments.split())

    def row(self, flags, arguments, precision=0.25):
        (row,) = self.attach(flags, arguments, precision)["estimates"]
        return row

    def listed(self, arguments):
        """The flows of the list, each with its losses by their places."""
        report = self.attach("", arguments)
        self.assertEqual(report["warnings"], [])
        flows = {}
        for name, value in report["parameters"].items():
            if match := re.fullmatch(r"flow(\d+)\.(\w+)", name):
                flows.setdefault(match[1], {"losses": {}})[match[2]] = value
            elif match := re.fullmatch(r"(flow(\d+)\.loss\d+\.)packets", name):
                flows.setdefault(match[2], {"losses": {}})["losses"][report["parameters"][match[1] + "place"]] = value
        for flow in flows.values():
            self.assertEqual(flow["sent"], flow["received"] + flow["lost"] + flow["inFlight"])
            self.assertEqual(flow["lost"], sum(flow["losses"].values()))
        return list(flows.values())


class List(Flows):
    def agrees(self, arguments, *places, fields=("sent", "received", "delayMedian", "delay99", "delayMax")):
        """One flow is listed, with the script's own numbers and with losses at just those places."""
        with self.subTest(arguments=arguments):
            own = self.own(arguments)
            (flow,) = self.listed(arguments)
            self.assertGreater(own["received"], 200)
            for field in fields:
                self.assertAlmostEqual(flow[field], own[field], delta=1e-9, msg=field)
            self.assertEqual((set(flow["losses"]), flow["inFlight"]), (set(places), 0))

    def test_both_versions_of_ip(self):
        for stack in ("ipv4", "ipv6"):
            self.agrees(f"{LOSSY} --stack={stack}", FULL, ERRORS)
            self.agrees(f"{LOSSY} --stack={stack} --habit=copies", FULL, ERRORS)
            self.agrees(f"--rates=16,8 --stack={stack} --habit=blank")
            self.agrees(f"{LOSSY} --stack={stack} --places=5 --bytes=4000 --perSecond=100", FULL, ERRORS)

    def test_a_tunnel_and_a_link_that_strips_tags(self):
        self.agrees(f"{LOSSY} --habit=tunnel", FULL, ERRORS)
        self.agrees(f"{LOSSY} --habit=strip", FULL, ERRORS)

    def test_losses_outside_the_queues(self):
        self.agrees("--rates=16,8 --habit=deaf", "node 2: no socket listens")
        self.agrees("--rates=16,8 --habit=astray", "node 1: interface down")
        self.agrees("--link=csma --habit=burst", "node 0: ARP")

    def test_packet_sockets(self):
        # A packet socket tells its application of a full queue, and the script leaves those out.
        fields = ("received", "delayMedian", "delay99", "delayMax")
        for link in ("p2p", "csma --habit=copies"):
            self.agrees(
                f"--stack=none --places=3 --errors=0.01 --link={link}",
                "queue /NodeList/0/DeviceList/0: Queue full",
                "error model of /NodeList/1/DeviceList/0",
                fields=fields,
            )
        self.agrees("--stack=none --link=cell --amsdu=3839 --perSecond=900 --seconds=1")

    def test_wifi(self):
        self.agrees("--link=adhoc --errors=0.6 --perSecond=100", "queue /NodeList/0/DeviceList/1: Retry limit reached")
        self.agrees("--link=cell --amsdu=3839 --perSecond=900 --seconds=1 --habit=burst", "node 0: ARP")
        self.agrees(
            "--link=adhoc --errors=0.1 --habit=broadcast --seconds=2", "unknown, after /NodeList/0/DeviceList/1"
        )

    def test_messages_over_tcp_take_until_they_are_in_order(self):
        for stack in ("ipv4", "ipv6"):
            self.agrees(
                f"--rates=16,8 --stream=1 --perSecond=100 --errors=0.02 --stack={stack}",
                ERRORS,
                fields=("delayMedian", "delay99", "delayMax"),
            )

    def test_the_table_names_a_flow_as_the_flag_takes_it(self):
        table = self.run_program("attach", "--", SCRIPT, *LOSSY.split()).stdout
        name = re.search(r"^src=\S+", table, re.MULTILINE)[0]
        self.assertEqual(name, "src=10.0.1.1,dst=10.0.2.2,port=9,proto=udp")
        self.assertRegex(table, rf"\d+ lost: {ERRORS}")
        self.assertEqual(self.row(f"--flow={name}", LOSSY)["subject"], "flow " + name)


class Measures(Flows):
    def test_loss_beside_an_overloaded_flow(self):
        places, precision = (15, 0.1) if THOROUGH else (9, 0.3)
        row = self.row("--flow=port=9", f"--rates=10000,8 --other=branch --places={places} --seconds=2", precision)
        self.assertEqual((row["measure"], row["estimator"]), ("flow-loss-ratio", "tilt"))
        self.assert_agrees(row, md1_loss(0.5, places), precision, 0.01)

    def test_delay_over_three_hops(self):
        # Packets of one size wait as at the slowest link alone. The way takes 8.3 ms without that.
        wait, precision = (10.7, 0.1) if THOROUGH else (6.7, 0.3)
        flags = f"--flow=dst=10.0.3.2 --measure=delay --levels={8.3 + wait}ms --method=split"
        self.assert_agrees(self.row(flags, "--rates=16,10,8 --seconds=2", precision), md1_wait(0.5, wait), precision, 0.01)

    def test_deadlines_with_link_errors(self):
        report = self.attach("--flow=node=1 --measure=deadline --levels=7ms,1 --quantiles=0.05", "--errors=0.003")
        soon, never, quantile = report["estimates"]
        self.assert_agrees(soon, 0.003 + 0.997 * md1_wait(0.5, 4), 0.25)
        self.assert_agrees(never, 0.003, 0.25)
        self.assertEqual(quantile["measure"], "deadline-quantile")
        self.assertAlmostEqual(md1_wait(0.5, 1000 * quantile["value"] - 3), 0.047, delta=0.015)

    def test_the_whole_curve_of_deadlines_ends_at_the_loss(self):
        rows = self.attach("--flow=all --measure=deadline", "--errors=0.02 --seconds=2")["estimates"]
        self.assertLess(rows[-1]["level"], 0.1)
        self.assert_agrees(rows[-1], 0.02, 0.25, 0.02)

    def test_failed_attempts_of_wifi(self):
        chance, precision = (0.05, 0.2) if THOROUGH else (0.2, 0.4)
        row = self.row("--flow=all", f"--link=adhoc --errors={chance} --perSecond=100 --seconds=1", precision)
        self.assert_agrees(row, chance**7, precision)

    def test_the_place_of_a_loss_as_its_reason(self):
        self.assert_agrees(self.row("--flow=all --reason=error", LOSSY), 0.01 * (1 - md1_loss(0.5, 3)), 0.25, 0.02)

    def test_late_segments_of_tcp_in_a_row(self):
        # Every segment is later than 0 s, so all count but the first four.
        arguments = "--transfer=9700 --perSecond=20 --errors=0.02 --seconds=1 --grace=60"
        row = self.row("--flow=port=9 --measure=deadline --levels=0 --inARow=5 --method=plain", arguments)
        self.assertEqual(row["subject"], "flow port=9, 5 in a row")
        self.assertAlmostEqual(row["value"], 0.6)

    def test_lost_segments_of_tcp_in_a_row(self):
        arguments = "--transfer=9700 --perSecond=20 --errors=0.1 --seconds=1 --grace=60"
        self.assert_agrees(self.row("--flow=port=9 --inARow=2", arguments), 0.01 * 0.91, 0.25, 0.02)

    def test_transfers_whose_handshake_fails(self):
        # Only a lost SYN costs 3 s. Data that is lost is sent again after 1 s.
        arguments = "--transfer=500 --perSecond=50 --errors=0.02 --seconds=2 --grace=10"
        row = self.row("--flow=port=9 --measure=completion --levels=2.9", arguments)
        self.assertEqual(row["measure"], "completion-tail")
        self.assert_agrees(row, 0.02, 0.25, 0.03)


class Doubts(Flows):
    def test_a_queue_says_that_its_flow_loses_more_elsewhere(self):
        flags = "--queue=/NodeList/1/DeviceList/2"
        report = self.attach(flags, "--rates=16,8 --places=5 --errors=0.05")
        self.assertRegex(report["warnings"][0]["message"], r"set to lose 0\.0(5|49)")
        self.assertEqual([warning["code"] for warning in report["warnings"]], ["lost-elsewhere"])
        self.assertEqual(self.attach(flags, "--rates=16,8 --places=3 --errors=0.001")["warnings"], [])

    def test_errors_that_are_too_rare_to_count_are_forced(self):
        row = self.row("--flow=all", "--places=30 --errors=5e-6 --seconds=1", 0.3)
        self.assert_agrees(row, 5e-6, 0.3)

    def test_another_flow_takes_the_identification_of_a_lost_packet(self):
        # The two flows number over 65,536 packets between the same hosts.
        arguments = "--rates=100 --other=class --errors=0.02 --seconds=9"
        flags = "--flow=port=9 --measure=delay --levels=0 --method=plain --maxSeconds=10"
        self.assertNotIn("miscounted", [warning["code"] for warning in self.attach(flags, arguments)["warnings"]])

    def test_a_flow_that_nobody_sends(self):
        row = self.row("--flow=port=77", "--seconds=1")
        self.assertEqual((row["value"], row["reason"]), (None, "no-traffic"))

    def test_a_wrong_run_is_refused(self):
        for flags, phrase in {
            "--flow=all --inARow=0": "from 1 to 1000",
            "--flow=all --inARow=2.5": "from 1 to 1000",
            "--flow=all --inARow=2,3": "give one number",
            "--flow=all --inARow=three": "--inARow",
            "--flow=all --measure=delay --inARow=2": "a flow's loss or deadline",
            "--queue=all --inARow=2": "--consecutive",
        }.items():
            self.assert_refused(phrase, "attach", *flags.split(), "--", SCRIPT)

    def test_a_wrong_flow_is_refused(self):
        for text, phrase in {
            "port=70000": "from 0 to 65535",
            "dst=10.0.0.1/24": "no mask or port",
            "proto=icmp": "udp or tcp",
            "port=9,port=10": "two values of port",
            "sport=9": "src=ADDRESS",
            "port=9,": "src=ADDRESS",
        }.items():
            self.assert_refused(phrase, "attach", f"--flow={text}", "--", SCRIPT)


if __name__ == "__main__":
    unittest.main()
