# SPDX-License-Identifier: GPL-2.0-only
"""rare-event-attach, on a script that is not linked to the module."""

import json
import subprocess
import unittest

from support import BIN, REFERENCE, ProgramTest

SCRIPT = str(BIN / "foreign-script")
BOTTLENECK = "/NodeList/1/DeviceList/2"


class Attach(ProgramTest):
    def compile(self, name, source, *flags):
        subprocess.run(["c++", "-x", "c++", "-", "-o", name, *flags], input=source, text=True, cwd=self.folder, check=True)

    def test_lists_the_queues(self):
        done = self.run_program("attach", "--json=list.json", "--", SCRIPT)
        self.assertRegex(done.stdout, BOTTLENECK + r" +[45]\d(\.\d)?% .* 5 packets \(3p in the FifoQueueDisc")
        self.assertEqual(done.stderr, "before the run\n")
        found = json.loads((self.folder / "list.json").read_text())["parameters"]
        self.assertEqual((found["queue3.path"], found["queue3.capacityPackets"]), (BOTTLENECK, 5))
        self.assertAlmostEqual(found["queue3.load"], 0.5, delta=0.06)

    def test_measures_one_by_any_of_its_paths(self):
        disc = "/NodeList/1/$ns3::TrafficControlLayer/RootQueueDiscList/2"
        reports = [self.report("attach", f"--queue={path}", "--precision=0.3", "--", SCRIPT) for path in (BOTTLENECK, disc)]
        self.assert_agrees(reports[0]["estimates"][0], REFERENCE["bottleneck.rho0.5.k5"], 0.3, 0.01)
        self.assertEqual(reports[0]["estimates"], reports[1]["estimates"])

    def test_ranks_all(self):
        report = self.report("attach", "--queue=all", "--measure=delay", "--levels=0.001", "--maxSeconds=16", "--", SCRIPT)
        self.assertEqual([e["subject"] for e in report["estimates"]], [BOTTLENECK, "/NodeList/0/DeviceList/1"])
        self.assertEqual([e["value"] is None for e in report["estimates"]], [False, True])
        self.assertRegex(report["summary"][-2], f"^Rank 1: {BOTTLENECK}, 0.")

    def test_runs_with_random_start_times_merge(self):
        flags = [f"--queue={BOTTLENECK}", "--measure=backlog", "--levels=0", "--precision=0.5"]
        for run in (1, 2):
            self.run_program("attach", *flags, f"--RngRun={run}", f"--json={run}.json", "--", SCRIPT, "--jitter=1")
        self.assert_agrees(self.report("merge", "1.json", "2.json")["estimates"][0], 0.499, 0.03)

    def test_attributes_do_the_same_where_the_module_is_linked(self):
        flags = ["--packets=100", "--SimulatorImplementationType=ns3::RareEventSimulatorImpl"]
        self.assertIn("/NodeList/0/DeviceList/0", self.run_program("online", *flags).stdout)
        self.assert_refused("choose one of: /NodeList/0", "online", *flags, "--ns3::RareEventSimulatorImpl::Queue=/x")

    def test_a_path_that_matches_nothing_lists_what_exists(self):
        for path in ("/NodeList/7/DeviceList/0", "/NodeList/1", "/NodeList/1/$ns3::Nonsense", "eth0"):
            done = self.run_program("attach", f"--queue={path}", "--", SCRIPT)
            self.assertEqual((done.returncode, done.stdout), (1, ""))
            self.assertRegex(done.stderr, f"matches no queue; choose one of: .*{BOTTLENECK}")

    def test_programs_that_cannot_be_studied(self):
        self.compile("static", "int main() {}", "-static")
        self.assert_refused("linked statically", "attach", "--", "./static")
        self.compile("libns3.99-core-default.so", "int f() { return 0; }", "-shared", "-Wl,-soname,libns3.99-core-default.so")
        self.compile("other", "int f(); int main() { return f(); }", "-L.", "-lns3.99-core-default")
        self.assert_refused("another ns-3 version or profile: it loads libns3.99", "attach", "--", "./other")
        self.assert_refused("never runs the simulator", "attach", "--", "true")
        self.assert_refused("no program that can be run", "attach", "--", "./missing")
        done = self.run_program("attach", "--", SCRIPT, "--run=0")
        self.assertEqual((done.returncode, done.stdout), (1, ""))
        self.assertIn("never ran the simulator", done.stderr)

    def test_bad_flags(self):
        self.assert_refused("two dashes", "attach", SCRIPT)
        self.assert_refused("no program is named", "attach", "--queue=all", "--")
        self.assert_refused("'jitter'", "attach", "--queue=all", "--measure=jitter", "--", SCRIPT)
        self.assert_refused("does not apply", "attach", "--queue=all", "--levels=3", "--", SCRIPT)
        self.assert_refused("needs a queue", "attach", "--measure=delay", "--", SCRIPT)


if __name__ == "__main__":
    unittest.main()
