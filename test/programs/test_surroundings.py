# SPDX-License-Identifier: GPL-2.0-only
"""A script that reads, writes, ends by itself and has company: under attach, and with the helper."""

import hashlib
import json
import math
import re
import resource
import signal
import socket
import struct
import subprocess
import sys
import threading
import time
import unittest

from clusters import HAS_MPI, MPIRUN
from support import BIN, ProgramTest, md1_loss

SCRIPT = str(BIN / "surrounded-script")
STUDY = str(BIN / "surrounded-study")
QUEUE = "--queue=/NodeList/0/DeviceList/1"


def loss_of(loads, places, per_second=True):
    """Over stretches of equal time, or of equally many packets. Each is long enough to settle."""
    weights = loads if per_second else [1] * len(loads)
    return sum(weight * md1_loss(load, places) for weight, load in zip(weights, loads)) / sum(weights)


class Surrounded(ProgramTest):
    def shell(self, line):
        return subprocess.run(
            ["bash", "-c", line], cwd=self.folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False
        )

    def attach(self, arguments, flags="--precision=0.3", before="", through=""):
        """The report of the script, with some words of a shell before the launcher and before the script."""
        done = self.shell(
            f"{before} {BIN}/rare-event-attach {QUEUE} --maxSeconds=200 --json=r.json {flags} -- {through} {SCRIPT} {arguments}"
        )
        self.assertEqual(done.returncode, 0, done.stderr)
        self.printed = done.stdout
        report = json.loads((self.folder / "r.json").read_text())
        (self.folder / "r.json").unlink()
        return report

    def helper(self, arguments, before="", **attributes):
        flags = " ".join(f"--ns3::RareEventHelper::{k}={v}" for k, v in {"Precision": 0.3, **attributes}.items())
        done = self.shell(f"{before} {STUDY} {flags} {arguments}")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.errors = done.stderr
        return json.loads(done.stdout)

    def assert_loses(self, report, exact, *warnings):
        self.assert_agrees(report["estimates"][0], exact, 0.3, 0.03)
        self.assertEqual([warning["code"] for warning in report["warnings"]], list(warnings))

    def assert_distrusts(self, report, reason, phrase):
        self.assertEqual([(e["trusted"], e["reason"]) for e in report["estimates"]], [(False, reason)])
        self.assertRegex(report["estimates"][0]["note"], phrase)
        self.assert_warns(report, reason)


class Input(Surrounded):
    EXACT = loss_of([0.4, 0.9], 5)
    SHORT = "--period=0.5 --seconds=1"

    def setUp(self):
        super().setUp()
        (self.folder / "loads").write_text("0.4\n0.9\n")

    def test_every_source_gives_the_same_numbers(self):
        first = self.attach(f"{self.SHORT} --source=stdin < loads")
        self.assert_loses(first, self.EXACT)
        for before, arguments in [
            ("cat loads |", "--source=stdin"),
            ("(echo 0.4; sleep 1; echo 0.9) |", "--source=stdin"),
            ("(cat loads; yes 0.1) |", "--source=stdin"),
            ("", "--source=fstream --name=loads"),
            ("", "--source=fstream --name=<(cat loads)"),
            ("", "--source=reopened --name=loads"),
            ("", "--source=popen --name=loads"),
        ]:
            with self.subTest(before=before, arguments=arguments):
                report = self.attach(f"{self.SHORT} {arguments}", before=before)
                self.assertEqual((report["estimates"], report["warnings"]), (first["estimates"], []))

    def test_trials_that_split_read_on_from_where_they_are(self):
        # Padding makes each load need a read of its own.
        (self.folder / "loads").write_text("".join(f"{load:<9000}\n" for load in [0.3, 0.5]))
        for before, arguments in [("cat loads |", "--source=stdin"), ("", "--source=reopened --name=loads")]:
            with self.subTest(arguments=arguments):
                report = self.attach(f"{self.SHORT} --places=10 {arguments}", "--precision=0.3 --method=split", before)
                self.assert_loses(report, loss_of([0.3, 0.5], 10))

    def test_a_command_that_starts_while_it_runs(self):
        for before, name in [("", "loads"), ("cat loads |", "-")]:
            report = self.helper(f"{self.SHORT} --source=command --name={name}", before, Method="plain")
            self.assert_loses(report, self.EXACT, "slow-checkpoints")

    def test_a_file_that_it_writes_and_reads_again(self):
        (self.folder / "loads").write_text("0.5")
        report = self.helper(f"{self.SHORT} --source=noted --name=loads", Method="plain")
        self.assert_loses(report, loss_of([0.5, 0.9], 5), "slow-checkpoints")
        self.assertEqual([(f.name, f.read_text()) for f in self.folder.iterdir()], [("loads", "0.5")])

    def test_a_file_that_it_reads_while_it_adds_to_it(self):
        (self.folder / "loads").write_text("")
        report = self.attach("--period=0.1 --seconds=0.3 --source=tail --name=loads", "--precision=0.3 --method=plain")
        self.assert_loses(report, md1_loss(0.9, 5), "slow-checkpoints")

    def test_files_cannot_be_exchanged_with_a_command(self):
        for source in ["solver", "fed"]:
            for flags in ["", "--method=plain"]:
                report = self.attach(f"{self.SHORT} --source={source} --name=loads", flags)
                self.assert_distrusts(report, "live-peer", "exchange files")
        self.assertEqual((self.folder / "loads").read_text(), "0.4\n0.9\n")

    def test_fresh_set_ups_read_from_the_beginning(self):
        for before, arguments in [
            ("cat loads |", "--source=early"),
            ("", "--source=early < loads"),
            ("(sleep 2; cat loads) |", "--source=stdin"),
            ("", "--source=popen --name=loads"),
        ]:
            with self.subTest(before=before, arguments=arguments):
                report = self.attach(f"{self.SHORT} --jitter=1 {arguments}", before=before)
                self.assert_loses(report, self.EXACT)
                self.assertEqual(report["parameters"]["setUp"], "fresh")

    def test_a_set_up_that_has_used_up_a_slow_pipe_is_not_built_again(self):
        slow = "(echo 0.4; while ! [ -e started ]; do sleep 0.1; done; sleep 3; echo 0.9) |"
        report = self.attach(f"{self.SHORT} --jitter=1 --source=early", before=slow, through="sh -c '> started; \"$@\"' sh")
        self.assert_distrusts(report, "one-set-up", "in a file")
        self.assertAlmostEqual(math.log(report["estimates"][0]["value"] / self.EXACT), 0, delta=0.6)

    @unittest.skipUnless(HAS_MPI, "no MPI")
    def test_every_rank_has_the_input_or_the_study_is_refused(self):
        ranks = " ".join([*MPIRUN, "-n", "2"])
        # The first load is the default, so that the ranks' first events are the same.
        (self.folder / "loads").write_text("0.5\n0.9\n")
        arguments = "--period=1 --seconds=2 --name=loads --source"
        self.assert_loses(self.attach(f"{arguments}=popen", before=ranks), loss_of([0.5, 0.9], 5))
        for source in ["stdin", "early"]:
            done = self.shell(f"{ranks} {BIN}/rare-event-attach {QUEUE} -- {SCRIPT} {arguments}={source} < loads")
            self.assertEqual((done.returncode, done.stdout), (1, ""))
            self.assertIn("standard input", done.stderr)

    def test_the_program_can_still_read_its_pipe_after_the_study(self):
        for before in ["cat loads |", "(cat loads; yes 0.1) |"]:
            self.assert_loses(self.helper(f"{self.SHORT} --source=stdin", before), self.EXACT)
            self.assertIn("then 0.4", self.errors)

    def test_a_pipe_that_is_not_read_stays_unread(self):
        done = self.shell(f"cat loads | ({BIN}/rare-event-attach -- {SCRIPT} --seconds=0.1 >/dev/null; cat)")
        self.assertEqual(done.stdout, "0.4\n0.9\n")


class Company(Surrounded):
    SHORT = "--period=0.1 --seconds=0.5"
    EXACT = md1_loss(0.9, 5)

    def test_a_live_peer_is_refused_unless_ordinary_runs_are_asked_for(self):
        for source in ["child", "socketpair"]:
            with self.subTest(source=source):
                arguments = f"{self.SHORT} --source={source}"
                self.assert_distrusts(self.attach(arguments), "live-peer", "--method=plain")
                self.assert_loses(self.attach(arguments, "--precision=0.3 --method=plain"), self.EXACT, "ordinary-runs")

    def test_a_server_hears_nothing_from_trials(self):
        questions = []
        server = socket.socket(socket.AF_UNIX)
        self.addCleanup(server.close)
        server.bind(str(self.folder / "server"))
        server.listen()

        def serve(link):
            with link:
                while link.recv(1):
                    questions.append(1)
                    link.send(struct.pack("d", 0.9))

        def accept():
            try:
                while True:
                    threading.Thread(target=serve, args=server.accept()[:1], daemon=True).start()
            except OSError:
                pass

        threading.Thread(target=accept, daemon=True).start()
        arguments = f"{self.SHORT} --source=server --name=server"
        self.assert_distrusts(self.helper(arguments), "live-peer", "live peer")
        self.assertEqual(questions, [])
        self.assert_loses(self.attach(arguments, "--precision=0.3 --method=plain"), self.EXACT, "ordinary-runs")

    def test_a_thread_that_the_simulation_needs_gives_ordinary_runs(self):
        arguments = f"{self.SHORT} --source=thread"
        self.assert_loses(self.attach(arguments), self.EXACT, "ordinary-runs")
        self.assert_loses(self.helper(arguments), self.EXACT, "ordinary-runs")
        self.assertRegex(self.shell(f"{BIN}/rare-event-attach -- {SCRIPT} {arguments}").stdout, "one ordinary run of 0.5 s")
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_an_idle_thread_and_a_progress_display_change_nothing(self):
        arguments = "--load=0.9 --seconds=0.5"
        alone = self.attach(arguments)
        self.assertGreater(alone["parameters"]["repeatedEvents"], 1000)
        self.assertEqual(self.attach(f"{arguments} --idleThread=1")["estimates"], alone["estimates"])
        self.assert_agrees(self.attach(f"{arguments} --progress=1")["estimates"][0], self.EXACT, 0.3, 0.03)

    def test_a_trial_that_differs_takes_all_trust_away(self):
        # The device's first number is used just after 1 s.
        for report in [self.attach("--source=device --period=0.5 --seconds=2"), self.helper("--source=device --period=0.5 --seconds=2")]:
            self.assert_distrusts(report, "not-repeated", r"differs is number [12],\d+, which comes at 1\.00\d+ s")
        self.assert_distrusts(self.attach(f"{self.SHORT} --source=memory"), "not-repeated", "differs is number")


class Endings(Surrounded):
    def test_every_way_of_ending_is_a_horizon(self):
        exact = loss_of([0.5, 0.9], 5, per_second=False)
        for end in ["stop", "later", "exit", "_exit", "destroy", "empty"]:
            with self.subTest(end=end):
                report = self.attach(f"--seconds=0 --rise=500 --end={end}")
                self.assert_loses(report, exact)
                self.assertEqual(report["parameters"]["regime"], "horizon")

    def test_trials_that_exit_can_be_split_or_tilted(self):
        for method in ("split", "tilt"):
            arguments = "--seconds=0 --rise=500 --end=exit --load=0.3 --risesTo=0.5 --places=10"
            report = self.attach(arguments, f"--precision=0.3 --method={method}")
            self.assert_loses(report, loss_of([0.3, 0.5], 10, per_second=False))
            self.assertEqual(report["estimates"][0]["estimator"], method)

    def test_an_end_far_beyond_the_survey(self):
        report = self.helper("--seconds=0 --rise=25000 --end=exit")
        self.assert_loses(report, loss_of([0.5, 0.9], 5, per_second=False))

    def test_a_failure_is_no_end(self):
        self.assert_distrusts(self.attach("--seconds=0 --rise=500 --end=fail"), "worker-crashed", "exit status 3")

    def test_no_end_is_said_with_its_span(self):
        summary = " ".join(self.helper("--seconds=0 --load=0.9")["summary"])
        span = re.search(r"has no end in the ([\d.]+) s that were looked at", summary)
        # A packet that is not lost takes three events. From ns-3.38 on, most take a fourth to wake the queue disc.
        events = 3 if "(ns-3.37)" in self.run_program("attach", "--version").stdout else 3.8
        self.assertAlmostEqual(1e6 / (float(span[1]) * 0.9 / 0.0008), events, delta=0.3, msg=span[0])


class Output(Surrounded):
    def hashes(self):
        return {
            file.name: (hashlib.sha256(file.read_bytes()).hexdigest(), file.stat().st_mtime_ns, file.stat().st_mode)
            for file in self.folder.iterdir()
        }

    def test_nothing_in_the_folder_changes(self):
        for name in "link-0-1.pcap link-1-1.tr flows.xml results.csv count.bin patched.txt old.txt saved.txt".split():
            (self.folder / name).write_text("what an earlier run has left\n")
        before = self.hashes()
        arguments = "--outputs=1 --seconds=0.1 --load=0.9 --places=4"
        saves = "--ns3::ConfigStore::Mode=Save --ns3::ConfigStore::Filename=saved.txt"
        self.assertIn("one ordinary run", self.shell(f"{BIN}/rare-event-attach -- {SCRIPT} {arguments} {saves}").stdout)
        for report in [
            self.attach(f"{arguments} {saves}", "--precision=1 --method=split"),
            self.attach(f"{arguments} {saves} --jitter=1", "--precision=1"),
            self.helper(arguments, Precision=1, Method="split"),
            self.helper(arguments, Precision=1, Method="plain", Checkpoints="fork"),
        ]:
            self.assertTrue(report["estimates"][0]["trusted"], report)
            self.assertEqual(self.hashes(), before)
        # An ordinary run changes every one of them.
        self.shell(f"{SCRIPT} {arguments} {saves}")
        self.assertEqual([name for name, now in self.hashes().items() if now == before.get(name)], [])

    def test_saved_settings_are_loaded(self):
        store = "--seconds=0.5 --load=0.9 --ns3::ConfigStore::Filename=saved.txt --ns3::ConfigStore::Mode"
        self.shell(f"{SCRIPT} {store}=Save")
        self.assertIn("global SimulatorImplementationType", (self.folder / "saved.txt").read_text())
        self.assert_loses(self.attach(f"{store}=Load"), md1_loss(0.9, 5))


class Launching(Surrounded):
    ARGUMENTS = "--seconds=0.3 --load=0.9"

    def test_through_any_program(self):
        direct = self.attach(self.ARGUMENTS)
        python = f"{sys.executable} -c 'import subprocess, sys; subprocess.run(sys.argv[1:], capture_output=True)'"
        for through in ["env A=1", "/usr/bin/time -p", "sh -c '\"$@\" 3>/dev/null 4>&3; true' sh", python]:
            with self.subTest(through=through):
                self.assertEqual(self.attach(self.ARGUMENTS, through=through)["estimates"], direct["estimates"])
                self.assertIn("Share of packets lost", self.printed)

    def test_a_script_cannot_hide_an_error(self):
        done = self.run_program("attach", "--queue=/x", "--", "sh", "-c", f"{SCRIPT}; true")
        self.assertEqual(done.returncode, 1)
        self.assertIn("matches no queue", done.stderr)

    def test_only_the_first_simulation_of_a_script_is_studied(self):
        done = self.run_program("attach", "--", "sh", "-c", f"{SCRIPT} --seconds=0.1; {SCRIPT} --seconds=0.2")
        self.assertEqual((done.returncode, re.findall("run of (.*?) s", done.stdout)), (1, ["0.1"]))
        self.assertIn("only the first was studied", done.stderr)

    def start_long_study(self):
        flags = [QUEUE, "--precision=0.0001", "--json=r.json", "--resume=resume"]
        words = self.command("attach", *flags, "--", "sh", "-c", f"{SCRIPT} {self.ARGUMENTS}; true")
        study = subprocess.Popen(words, cwd=self.folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)
        self.addCleanup(study.kill)
        resume = self.folder / "resume"
        while study.poll() is None and not (resume.exists() and resume.read_text().count("\n") > 30):
            time.sleep(0.05)
        return study

    def test_a_signal_to_the_launcher_gives_the_report_so_far(self):
        study = self.start_long_study()
        study.send_signal(signal.SIGTERM)
        self.assertIn(b"interrupted", study.communicate()[0])
        self.assert_warns(json.loads((self.folder / "r.json").read_text()), "interrupted")

    def test_the_program_dies_with_the_launcher(self):
        study = self.start_long_study()
        study.kill()
        # The pipe ends when the last process that holds it has.
        self.assertEqual(study.communicate(timeout=120)[0], b"")

    def test_limits_on_memory_change_nothing(self):
        flags = "--precision=0.5 --method=split"
        arguments = "--seconds=0.3 --places=7"
        free = self.attach(arguments, flags)
        for before in ["ulimit -v 1500000;", "MALLOC_PERTURB_=85"]:
            report = self.attach(arguments, flags, before)
            self.assertEqual((report["estimates"], report["warnings"]), (free["estimates"], []))
        # Nobody has filled the block that is set aside for the heap.
        self.assertLess(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, 500_000)


if __name__ == "__main__":
    unittest.main()
