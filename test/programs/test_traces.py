# SPDX-License-Identifier: GPL-2.0-only
"""rare-event-online on traces as people have them."""

import gzip
import json
import random
import re
import shlex
import subprocess
import unittest

from support import ProgramTest, md1_wait
from trace_files import PACKERS, frame, pcap, poisson, zipped


def table(times, size=1000, header="time_us size"):
    return "".join([f"{header}\n"] + [f"{time} {size}\n" for time in times]).encode()


class Traces(ProgramTest):
    def replay(self, content, *flags, rate="10Mbps"):
        (self.folder / "trace").write_bytes(content)
        return self.report("online", "--trace=trace", f"--linkRate={rate}", *flags)

    def refuse(self, phrase, content, *flags):
        (self.folder / "trace").write_bytes(content)
        self.assert_refused(phrase, "online", "--trace=trace", *flags)

    def assert_distrusted(self, report, code):
        """Returns the warning's message."""
        self.assertEqual({(e["trusted"], e["reason"]) for e in report["estimates"]}, {(False, code)})
        return next(warning["message"] for warning in report["warnings"] if warning["code"] == code)

    def tool(self, *words):
        return subprocess.run(words, cwd=self.folder, capture_output=True, check=True).stdout

    def test_each_direction_of_a_gzipped_capture_gives_its_exact_tail(self):
        loads = {1: 0.5, 2: 0.3}
        rows = sorted(
            (time, 1000, frame(host, 3 - host))
            for host, load in loads.items()
            for time in poisson(int(200000 * load), 800 / load, host)
        )
        # Packets that came within 2 us of each other are written the wrong way round.
        swaps = [i for i in range(0, len(rows) - 1, 2) if 0 < int(rows[i + 1][0]) - int(rows[i][0]) <= 2]
        for i in swaps:
            rows[i], rows[i + 1] = rows[i + 1], rows[i]
        content = gzip.compress(pcap(rows), 1)
        levels = "--levels=2kB,6kB,15kB"

        both = self.replay(content, levels)
        message = self.assert_distrusted(both, "two-directions")
        self.assertIn(f"{len(swaps)} rows of the trace stepped back in time, by at most 2 us", str(both["warnings"]))
        filters = re.findall(r"--filter='src host 10.0.0.(\d)'", message)
        self.assertEqual(sorted(filters), ["1", "2"])
        for host in filters:
            report = self.replay(content, levels, *shlex.split(f"--filter 'src host 10.0.0.{host}'"))
            self.assertRegex(report["summary"][0], r"pcap in gzip, link type Ethernet.* packets .of 160,000.* load of")
            for estimate in report["estimates"]:
                self.assert_agrees(estimate, md1_wait(loads[int(host)], estimate["level"] / 1000), 0.3)
        pooled = self.replay(content, "--levels=15kB", "--oneQueue")
        self.assert_agrees(pooled["estimates"][0], md1_wait(0.8, 15), 0.3)

    def test_a_coarse_clock_is_right_or_not_trusted(self):
        times = poisson(120000, 160, 1)
        trusted = {}
        for step in (1, 4, 10, 20, 50, 100, 1000, 1e6 / 1024):
            stamps = [round(time // step * step) for time in times]
            report = self.replay(table(stamps), "--levels=0,500,1000,2000,4000,8000,16000", rate="100Mbps")
            rows = [estimate for estimate in report["estimates"] if estimate["trusted"]]
            for estimate in rows:
                with self.subTest(step=step):
                    self.assert_agrees(estimate, md1_wait(0.5, estimate["level"] / 1000), 0.3 if step == 1 else 3)
            trusted[step] = len(rows)
            if step > 100:
                self.assertRegex(self.assert_distrusted(report, "coarse-clock"), "step of (1 ms|97. us)")
        self.assertEqual(trusted[1], 7)
        exact = self.replay(table(time // 1000 * 1000 for time in times), "--clockStep=0", "--levels=8kB", rate="100M")
        self.assertTrue(exact["estimates"][0]["trusted"])

    def test_packed_and_piped_traces_read_as_plain_ones(self):
        content = pcap((time, 1000, frame(1, 2)) for time in poisson(3000, 1600, 1))
        plain = self.replay(content)
        self.assertTrue(plain["estimates"][3]["trusted"])
        packed = {name: pack(content) for name, pack in PACKERS.items()}
        packed["zstd"] = self.tool("zstd", "-c", "trace")
        packed["gzip in gzip"] = gzip.compress(gzip.compress(content[:999]) + gzip.compress(content[999:]) + bytes(9))
        for name, data in packed.items():
            with self.subTest(name):
                report = self.replay(data)
                self.assertEqual((report["estimates"], report["warnings"]), (plain["estimates"], plain["warnings"]))
                self.assertIn(f"pcap in {name}", report["summary"][0])
        for data in (content, packed["gzip"]):
            command = self.command("online", "--trace", "-", "--linkRate", "10M", "--json=piped.json")
            subprocess.run(command, cwd=self.folder, input=data, capture_output=True, check=True)
            self.assertEqual(json.loads((self.folder / "piped.json").read_text())["estimates"], plain["estimates"])

    def test_damaged_packing_is_never_read_in_silence(self):
        content = table(int(time) for time in poisson(60000, 1600, 1))
        for name in ("gzip", "xz", "tar"):
            packed = PACKERS[name](content)
            report = self.replay(packed[: len(packed) * 2 // 3], "--levels=0")
            self.assert_warns(report, "cut-short")
            self.assertEqual(report["parameters"]["traceBytes"], 1000 * report["packets"])
            self.assertGreater(report["packets"], 20000)
        (self.folder / "trace").write_bytes(content)
        # These bytes are of the checksums, so the data before them unpack as usual.
        checksums = [(self.tool("zstd", "-c", "trace"), -2), (PACKERS["bzip2"](content), 11)]
        for packed, at in checksums + [(PACKERS["xz"](content), -27), (zipped({"a": content}), 15)]:
            self.refuse("data cannot be read", packed[:at] + bytes([packed[at] ^ 1]) + packed[at + 1 :])
        stored = gzip.compress(content, 0)
        self.refuse("gzip data are damaged", stored.replace(b" 1000\n", b" 1001\n", 1))
        self.refuse("both 'a' and 'b'", zipped({"a": content[:40], "b": content[:40]}))
        self.refuse("save it as CSV", zipped({"[Content_Types].xml": b"<", "xl/workbook.xml": b"<"}))

    def test_what_wireshark_saves_reads_as_the_capture(self):
        for host in (1, 2):
            rows = ((time, 1000, frame(host, 3 - host)) for time in poisson(2000, 1600, host))
            (self.folder / f"{host}.pcap").write_bytes(pcap(rows))
        expected = self.replay((self.folder / "2.pcap").read_bytes())["estimates"]
        self.tool("editcap", "-F", "pcapng", "-s", "40", "1.pcap", "1.pcapng")
        merged = self.tool("mergecap", "-I", "none", "-w", "-", "1.pcapng", "2.pcap")
        self.assertIn("--interface=1 (2,000 packets)", self.assert_distrusted(self.replay(merged), "several-interfaces"))
        self.assertEqual(self.replay(merged, "--interface=1")["estimates"], expected)
        for time in ("frame.time", "frame.time_epoch"):
            fields = [word for field in (time, "ip.src", "ip.dst", "frame.len") for word in ("-e", field)]
            (self.folder / "merged").write_bytes(merged)
            export = self.tool("tshark", "-n", "-r", "merged", "-T", "fields", "-E", "header=y", *fields)
            self.assert_distrusted(self.replay(export), "two-directions")
            self.assertEqual(self.replay(export, "--filter=src 10.0.0.2")["estimates"], expected)
        self.refuse("give the pcap", self.tool("tshark", "-n", "-r", "merged", "-c", "5"))

    def test_tcp_gets_counts_and_a_bound_but_no_extrapolation(self):
        rows = ((time, 1000, frame(1, 2, protocol=6)) for time in poisson(20000, 1600, 1))
        seen, unseen = self.replay(pcap(rows), "--levels=1000,20000")["estimates"]
        self.assert_agrees(seen, md1_wait(0.5, 1), 0.15)
        self.assertEqual((unseen["reason"], unseen["value"]), ("closed-loop", None))
        self.assertTrue(md1_wait(0.5, 20) < unseen["upper"] < 0.05)

    def test_a_capture_behind_the_link_is_called_paced(self):
        draw = random.Random(1)
        for load, jitter in ((0.8, 0), (0.2, 0), (0.7, 5)):
            sent, rows = 0, []
            for time in poisson(8000, 800 / load, 1):
                size = draw.choice([500, 1500]) if jitter else 1000
                sent = max(sent, time) + size * 0.8
                rows.append((sent + draw.uniform(0, jitter), size, frame(1, 2, size)))
            report = self.replay(pcap(rows))
            self.assertIn("paced at the link's rate", self.assert_distrusted(report, "paced"))
            self.assertNotIn("Watch for longer", str(report))
        self.assertTrue(self.replay(pcap(rows), rate="8Mbps")["estimates"][0]["trusted"])
        faster = self.replay(pcap(rows), "--levels=5000", rate="20Mbps")
        self.assertIn("paced below", self.assert_distrusted(faster, "paced"))
        self.assertIsNotNone(faster["estimates"][0]["upper"])

    def test_a_period_is_exact_for_a_video_only(self):
        draw = random.Random(1)
        rows = "".join(f"{40 * i} I {1 + int(draw.expovariate(1 / 20000))}\n" for i in range(20000))
        video = self.replay(f"time_ms type size\n{rows}".encode(), "--levels=1000")
        self.assertTrue(video["estimates"][0]["trusted"])
        # The same rows could be the bytes in each interval.
        self.assert_distrusted(self.replay(f"time_ms way size\n{rows}".encode(), "--levels=1000"), "coarse-clock")
        constant = self.replay(table(range(0, 20000 * 30000, 20000)), "--levels=10kB")["estimates"][0]
        self.assertAlmostEqual(constant["upper"], 1 - 0.05 ** (1 / 10))

    def test_seconds_that_were_assumed_are_doubted(self):
        content = table((f"{time / 1000:.3f}" for time in poisson(20000, 1600, 1)), header="")
        self.assertIn("--timeUnit=s", self.assert_distrusted(self.replay(content), "assumed-unit"))
        self.assert_agrees(self.replay(content, "--timeUnit=ms", "--levels=6kB")["estimates"][0], md1_wait(0.5, 6), 0.3)

    def test_packets_smaller_than_any_header_keep_their_size(self):
        report = self.replay(table((f"{time:.3f}" for time in poisson(20000, 16, 1)), size=10), "--levels=60")
        self.assert_agrees(report["estimates"][0], md1_wait(0.5, 6), 0.3)

    def test_lists_and_video_frames_take_their_flags(self):
        draw = random.Random(1)
        gaps = "".join(f"{draw.expovariate(1 / 1.6):.6f}\n" for _ in range(20000)).encode()
        self.refuse("--packetSize", gaps)
        self.refuse("--times=gaps", gaps, "--packetSize=1kB", "--timeUnit=ms")
        report = self.replay(gaps, "--packetSize=1kB", "--timeUnit=ms", "--times=gaps", "--levels=6kB")
        self.assert_agrees(report["estimates"][0], md1_wait(0.5, 6), 0.3)

        frames = b"120000\n30000\n9000\n"
        for flags, packets in (([], 4), (["--mtu=1500"], 106)):
            report = self.replay(frames, "--frameRate=25", *flags)
            self.assertIn("3 frames, 159,000 B over 0.08 s", report["summary"][0])
            self.assertEqual(report["packets"], packets)
            self.assert_warns(report, "cut-frames")
        self.assert_refused("describes a trace", "online", "--filter=udp")


if __name__ == "__main__":
    unittest.main()
