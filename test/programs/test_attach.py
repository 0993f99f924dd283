# SPDX-License-Identifier: GPL-2.0-only
"""rare-event-attach, on a script that is not linked to the module."""

import json
import math
import subprocess
import unittest

from support import BIN, REFERENCE, ProgramTest, md1_loss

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
        report = self.report("attach", "--queue=all", "--measure=delay", "--levels=0.001", "--maxSeconds=8", "--", SCRIPT)
        self.assertEqual([e["subject"] for e in report["estimates"]], [BOTTLENECK, "/NodeList/0/DeviceList/1"])
        self.assertEqual([e["value"] is None for e in report["estimates"]], [False, True])
        self.assertLess(report["estimates"][1]["upper"], 0.3)
        self.assertRegex(report["summary"][-2], f"^Rank 1: {BOTTLENECK}, 0.")

    def test_measures_a_path_of_two(self):
        flags = ["--queue=/NodeList/0/DeviceList/1", "--measure=delay", "--levels=0.9ms"]
        (row,) = self.report("attach", *flags, f"--then={BOTTLENECK}", "--jobs=1", "--", SCRIPT)["estimates"]
        self.assertEqual(row["subject"], f"/NodeList/0/DeviceList/1; {BOTTLENECK}")
        # By Erlang's formula, for a wait of an eighth of a service. The short buffer changes that by 0.2%.
        self.assert_agrees(row, 1 - 0.5 * math.exp(0.5 / 8), 0.1, 0.003)
        done = self.run_program("attach", *flags, "--then=/NodeList/1/DeviceList/*", "--", SCRIPT)
        self.assertIn("matches 2 queues", done.stderr)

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
        self.compile("static", 'const char* name = "ns3::DefaultSimulatorImpl"; int main() {}', "-static")
        self.assert_refused("linked statically", "attach", "--", "./static")
        self.compile("libns3.99-core-default.so", "int f() { return 0; }", "-shared", "-Wl,-soname,libns3.99-core-default.so")
        self.compile("other", "int f(); int main() { return f(); }", "-L.", "-lns3.99-core-default")
        self.assert_refused("another ns-3 version or profile: it loads libns3.99", "attach", "--", "./other")
        self.assert_refused("never ran the simulator", "attach", "--", "true")
        script = "LD_LIBRARY_PATH=. ./other"
        self.assert_refused("another ns-3 version or profile: it loads libns3.99", "attach", "--", "sh", "-c", script)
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


class Habits(ProgramTest):
    def study(self, flags, *arguments):
        return self.report("attach", f"--queue={BOTTLENECK}", *flags, "--", SCRIPT, *arguments)

    def test_a_load_that_is_drawn_is_drawn_anew(self):
        # The script sets RngRun itself, and numbers the stream that it draws from.
        loads = [0.3 + 0.6 * (i + 0.5) / 200 for i in range(200)]
        exact = sum(load * md1_loss(load, 5) for load in loads) / sum(loads)
        report = self.study(["--precision=0.2"], "--loads=0.3", "--drawnUpTo=0.9", "--seconds=0.5")
        self.assert_agrees(report["estimates"][0], exact, 0.2, 0.01)
        self.assertEqual((report["parameters"]["setUp"], report["parameters"]["setUpDraws"]), ("fresh", 1))
        fixed = self.study(["--precision=1", "--setUp=fixed"], "--loads=0.8", "--drawnUpTo=0.9", "--seconds=0.5")
        self.assertTrue(fixed["estimates"][0]["trusted"])
        self.assertIn("this one set-up, which was made by 1 random draw", " ".join(fixed["summary"]))

    def test_fresh_set_ups_repeat_and_resume(self):
        arguments = ["--loads=0.8", "--drawnUpTo=0.9", "--seconds=0.2"]
        first = self.study(["--precision=0.5", "--jobs=1", "--resume=r"], *arguments)
        for flags in (["--jobs=2"], ["--resume=r"]):
            self.assertEqual(self.study(["--precision=0.5", *flags], *arguments)["estimates"], first["estimates"])

    def test_several_runs_are_named_and_can_be_chosen(self):
        arguments = ["--loads=0.7,0.9", "--seconds=0.5"]
        for call, load in [(1, 0.7), (2, 0.9)]:
            report = self.study([f"--call={call}", "--precision=0.2"], *arguments)
            self.assert_agrees(report["estimates"][0], md1_loss(load, 5), 0.2, 0.01)
            self.assertEqual([warning["code"] for warning in report["warnings"]], ["several-runs"])
            self.assertEqual("--call=2" in report["warnings"][0]["message"], call == 1)
        self.assertIn("--call=2", self.run_program("attach", "--", SCRIPT, *arguments).stdout)
        done = self.run_program("attach", "--call=3", "--", SCRIPT, *arguments)
        self.assertEqual(done.returncode, 1)
        self.assertIn("after 2 calls", done.stderr)

    def test_files_stay_as_they_were(self):
        files = {"link-1-2.pcap": "an earlier capture", "log": "an earlier line\n", "note": "0.1"}
        files["start"] = '#!/bin/sh\n"$@"\n'
        for name, text in files.items():
            (self.folder / name).write_text(text)
        (self.folder / "start").chmod(0o755)
        arguments = [SCRIPT, "--pcap=1", "--log=log", "--seconds=0.2"]
        study = [f"--queue={BOTTLENECK}", "--precision=1", "--call=2"]
        for flags, more in [([], []), (study, ["--loads=0.9,0.9"])]:
            done = self.run_program("attach", *flags, "--", "./start", *arguments, *more)
            self.assertEqual(done.returncode, 0, done.stderr)
            self.assertNotIn("files-written", done.stdout)
        # What the program writes, it reads again.
        listing = self.run_program("attach", "--", *arguments, "--note=note", "--loads=0.5", "--even=1")
        self.assertRegex(listing.stdout, BOTTLENECK + r" +5\d")
        self.assertEqual({file.name: file.read_text() for file in self.folder.iterdir()}, files)

    def test_no_randomness_gives_what_was_counted(self):
        # Half of 500 packets cannot be sent, less the four that are still held at the end.
        loss = self.study([], "--even=1", "--loads=2", "--seconds=0.1999")["estimates"][0]
        self.assertEqual(loss["reason"], "no-randomness")
        self.assertAlmostEqual(loss["value"], 246 / 500, delta=0.0021)

    def test_a_run_that_is_too_long_is_counted_in_part(self):
        report = self.study(["--maxSeconds=2"], "--loads=0.9", "--seconds=1e6")
        loss = report["estimates"][0]
        self.assertEqual(loss["reason"], "part-of-horizon")
        self.assertRegex(loss["note"], r"first [\d.]+ s of one run, which is \S+% of its horizon of 1,000,000 s")
        self.assertAlmostEqual(math.log(loss["value"] / md1_loss(0.9, 5)), 0, delta=0.4)

    def test_all_queues_are_ranked_after_the_survey(self):
        done = self.run_program("attach", "--queue=all", "--maxSeconds=4", "--", SCRIPT, "--loads=0.9", "--seconds=0.5")
        self.assertRegex(done.stderr, f"rank the 2 queues in use so.*\n  Rank 1: {BOTTLENECK}, 0.0")


if __name__ == "__main__":
    unittest.main()
