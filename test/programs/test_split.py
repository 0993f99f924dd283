# SPDX-License-Identifier: GPL-2.0-only
"""The programs that run split studies."""

import json
import os
import pathlib
import pty
import signal
import subprocess
import time
import unittest

from support import PRECISION, REFERENCE, THOROUGH, ProgramTest


def processes_naming(text):
    found = []
    for file in pathlib.Path("/proc").glob("[0-9]*/cmdline"):
        try:
            found += [file.parent.name] if text.encode() in file.read_bytes() else []
        except OSError:
            pass
    return found


class ExactValues(ProgramTest):
    def agree(self, rows, program, *flags):
        self.assert_rows(rows, program, "--method=split", *flags)

    def test_bottleneck(self):
        for load, capacity in [(0.5, 5), (0.5, 19)] + THOROUGH * [(0.5, 38), (0.8, 48), (0.9, 100)]:
            self.agree([f"bottleneck.rho{load}.k{capacity}"], "bottleneck", f"--load={load}", f"--capacity={capacity}")

    def test_garvels(self):
        model = ["tandem", "--lambda=3", "--mu=2,6"]
        for c in [8] + THOROUGH * [10, 12, 14]:
            self.agree([f"garvels.c{c}.transient"], *model, f"--capacity={c}", "--event=second")
        for c in [15] + THOROUGH * [8, 10, 20, 25]:
            self.agree([f"garvels.c{c}.steady"], *model, f"--capacity={c}", "--event=second-full")

    def test_total_of_a_tandem(self):
        for level in [20] + THOROUGH * [30, 40]:
            self.agree([f"tandem.0.1_0.45_0.45.L{level}.total"], "tandem", f"--level={level}")

    def test_goerg(self):
        times = [10, 20, 40] + THOROUGH * [60, 80, 100, 115]
        for event in ["wait"] + THOROUGH * ["sojourn"]:
            flags = ["--lambda=0.5", "--mu=1", "--capacity=100", f"--event={event}"]
            rows = [f"goerg.fig7.t{t}.{event}" for t in times]
            self.agree(rows, "tandem", *flags, "--level=" + ",".join(map(str, times)))

    def test_a_tuning_step_beyond_the_goal_does_not_outweigh_the_final_plan(self):
        # About one study in seven has such a step. Each needs some 35 replications.
        flags = ["--method=split", "--lambda=0.3", "--mu=1", "--level=30", "--precision=0.3", "--maxSeconds=120"]
        for run in range(1, 9):
            report = self.report("tandem", *flags, f"--RngRun={run}")
            self.assert_agrees(report["estimates"][0], (1 / 0.3 - 1) / (0.3**-30 - 1), 0.3)
            self.assertLess(report["parameters"]["measure1.replications"], 70)

    def test_a_fluid_beside_forced_draws(self):
        # With this seed the screening suspects short waits. The losses are bytes, and no count of hits.
        flags = ["--sources=20:1:0.4:1", "--rate=8.5", "--buffer=20", "--measure=loss", "--RngSeed=2198", "--RngRun=12"]
        row = "ams.N20.B20.loss_fraction"
        report = self.assert_rows([row], "fluid", "--method=split", *flags, "--maxSeconds=300", precision=0.4)
        self.assertGreater(float(report["parameters"]["measure1.thresholds"].split(",")[-1]), 15e6)

    def test_sojourn(self):
        times = [40] + THOROUGH * [60, 100]
        for hops in [3] + THOROUGH * [2, 5]:
            flags = ["--lambda=0.5", "--mu=" + ",".join(hops * "1"), "--event=sojourn"]
            rows = [f"sojourn.H{hops}.t{t}" for t in times]
            # Five hops take hours at this depth.
            self.agree(rows, "tandem", *flags, "--level=" + ",".join(map(str, times)), "--maxSeconds=15000")


class Behaviour(ProgramTest):
    def start(self, **streams):
        self.json = str(self.folder / "report.json")
        flags = ["--capacity=6", "--method=split", "--precision=0.0001", f"--json={self.json}"]
        study = subprocess.Popen(self.command("bottleneck", *flags), start_new_session=True, **streams)
        self.addCleanup(study.wait)
        self.addCleanup(study.kill)
        return study

    def test_ctrl_c_gives_the_report_so_far(self):
        terminal, other_end = pty.openpty()
        study = self.start(stdout=subprocess.PIPE, stderr=other_end, text=True)
        os.close(other_end)
        progress = b""
        while b"within" not in progress:
            progress += os.read(terminal, 1000)
        os.killpg(study.pid, signal.SIGINT)
        table = study.communicate()[0]
        os.close(terminal)
        self.assertEqual(study.returncode, 0)
        self.assertEqual(table.count("interrupted while"), 1)
        report = json.loads(pathlib.Path(self.json).read_text())
        self.assert_warns(report, "interrupted")
        self.assertGreater(report["estimates"][0]["value"], 0)

    def test_no_worker_outlives_a_killed_caller(self):
        study = self.start()
        while len(processes_naming(self.json)) < 2:
            self.assertIsNone(study.poll())
        study.kill()
        study.wait()
        for _ in range(600):
            if processes_naming(self.json):
                time.sleep(0.1)
        self.assertEqual(processes_naming(self.json), [])

    def test_trials_print_nothing(self):
        flags = self.command("tandem", "--level=5", f"--precision={PRECISION}")
        noisy = {**os.environ, "NS_LOG": "BareServer=function"}
        done = subprocess.run(flags, env=noisy, capture_output=True, text=True, check=True)
        self.assertNotIn("Receive", done.stdout + done.stderr)

    def test_bad_input(self):
        self.assert_refused("--capacity is 2", "bottleneck", "--capacity=2")
        self.assert_refused("--method is 'fast'", "bottleneck", "--method=fast")
        self.assert_refused("--queueDisc is 'Node'", "dumbbell", "--queueDisc=Node")
        self.assert_refused("no limit in packets", "dumbbell", "--queueDisc=PrioQueueDisc")
        self.assert_refused("--mu holds 0", "tandem", "--mu=1,0")
        self.assert_refused("needs two servers", "tandem", "--mu=1", "--event=second")


if __name__ == "__main__":
    unittest.main()
