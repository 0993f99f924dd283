# SPDX-License-Identifier: GPL-2.0-only

import random
import struct
import unittest

from support import REFERENCE, ProgramTest


class Online(ProgramTest):
    def test_report_has_the_documented_fields_and_repeats(self):
        flags = ["--packets=5e4", "--backlog=departure", "--levels=2000,4000"]
        report = self.report("online", *flags)
        self.assertEqual((report["format"], report["method"], report["packets"]), (1, "online", 50000))
        self.assertGreater(report["cpuSeconds"], 0)
        self.assertEqual(len(report["estimates"]), 2)
        for estimate in report["estimates"]:
            self.assertEqual(estimate["measure"], "backlog-tail")
            exact = REFERENCE[f"kobayashi.case2.q{estimate['level']:.0f}.departure"]
            self.assert_agrees(estimate, exact, 0.3)
        self.assertEqual(self.report("online", *flags)["estimates"], report["estimates"])
        self.assertNotEqual(self.report("online", *flags, "--RngRun=2")["estimates"], report["estimates"])

    def test_default_curve_falls_to_1e_12(self):
        values = [e["value"] for e in self.report("online", "--packets=50000")["estimates"]]
        self.assertEqual(values, sorted(values, reverse=True))
        self.assertLess(values[-1], 1e-12)

    def test_trace_of_poisson_traffic_gives_its_tail(self):
        draw = random.Random(1)
        small, large = 1430 / 128, 48600 / 256
        time, rows = 1.7e9, ["Zeit;Bytes"]
        for _ in range(50000):
            time += draw.expovariate(small + large)
            rows.append(f"{time:.6f};{draw.choices([128, 256], [small, large])[0]}".replace(".", ","))
        (self.folder / "my trace.csv").write_text("\r\n".join(rows), encoding="utf-16")
        report = self.report("online", "--trace=my trace.csv", "--timeColumn=Zeit", "--levels=4000")
        self.assert_agrees(report["estimates"][0], REFERENCE["kobayashi.case2.q4000.work"], 0.3)

    def test_overload_is_reported(self):
        for rate in (125000, 500000):
            report = self.report("online", "--sizes=100", f"--byteRates={rate}", "--packets=20000")
            self.assert_warns(report, "overloaded")
            self.assertFalse(any(e["trusted"] for e in report["estimates"]))

    def test_bad_flags_get_one_message(self):
        for phrase, flag in [
            ("differ in length", "--sizes=128"),
            ("positive rates", "--byteRates=0,5"),
            ("clock", "--byteRates=1e-9,1e-9"),
            ("30 bytes of headers", "--sizes=10,20"),
            ("give a rate", "--linkRate=0Mbps"),
            ("give a rate", "--linkRate=fast"),
            ("work, waiting, departure", "--backlog=system"),
            ("-5", "--levels=-5"),
            ("no number", "--packets=many"),
            ("no value", "--trace="),
            ("not a flag", "trace.txt"),
            ("no/such", "--json=no/such/report.json"),
        ]:
            self.assert_refused(phrase, "online", flag)

    def test_bad_traces_get_one_message(self):
        pcap = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1) + struct.pack("<4I", 0, 0, 60, 60)
        self.assert_refused("missing.txt", "online", "--trace=missing.txt")
        for phrase, content in [
            ("no packets", b""),
            ("line 3", b"0 100\n2 100\nlate 100\n"),
            ("line 2", b"0 100\n1 0\n"),
            ("truncated", pcap + bytes(10)),
        ]:
            (self.folder / "trace").write_bytes(content)
            self.assert_refused(phrase, "online", "--trace=trace")

    def test_admission_stops_at_the_last_flow_that_fits(self):
        # M/D/1 with 256-byte packets: the tail at 4,000 B is 5e-12 at load 0.4 and 2e-7 at 0.6.
        report = self.report("admission", "--flowRate=200kbps", "--size=256")
        self.assertEqual(report["parameters"]["flows"], 2)


if __name__ == "__main__":
    unittest.main()
