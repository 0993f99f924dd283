# SPDX-License-Identifier: GPL-2.0-only
"""Signals to a study and to its workers, and pipes that close."""

import contextlib
import fcntl
import json
import os
import pathlib
import signal
import subprocess
import time
import unittest

from support import ProgramTest

STUDY = ["tandem", "--lambda=0.5", "--mu=1", "--event=sojourn", "--level=6", "--method=plain", "--jobs=2", "--json=r.json"]
ENDLESS = [*STUDY, "--precision=0.0001", "--maxSeconds=60"]
SHORT = [*STUDY, "--precision=0.025"]
REQUESTS = (signal.SIGTERM, signal.SIGHUP, signal.SIGINT)


def children(pid):
    return [int(child) for child in pathlib.Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def send(pid, number):
    """Whether the process was still there."""
    with contextlib.suppress(ProcessLookupError):
        os.kill(pid, number)
        return True
    return False


class Signals(ProgramTest):
    def start(self, *flags, ignored=(), **options):
        """Starts a program in a process group of its own."""

        def set_actions():
            for number in (*REQUESTS, signal.SIGQUIT):
                signal.signal(number, signal.SIG_IGN if number in ignored else signal.SIG_DFL)

        for file in self.folder.glob("r.*"):
            file.unlink()
        options = {"stdout": subprocess.PIPE, "text": True, **options}
        study = subprocess.Popen(
            self.command(*flags), cwd=self.folder, start_new_session=True, preexec_fn=set_actions, **options
        )
        self.addCleanup(study.__exit__, None, None, None)
        self.addCleanup(study.kill)
        return study

    def wait_until(self, study, condition):
        while not condition():
            self.assertIsNone(study.poll())
            time.sleep(0.002)

    def replications(self):
        saved = self.folder / "r.resume"
        return saved.read_bytes().count(b'{"job":"replication') if saved.exists() else 0

    def under_way(self, *flags, **options):
        """Starts a study, and waits until it has something to report."""
        study = self.start(*flags, "--resume=r.resume", **options)
        self.wait_until(study, lambda: self.replications() >= 4)
        return study

    def finish(self, study):
        table = study.communicate()[0]
        self.assertEqual(study.returncode, 0)
        return table, json.loads((self.folder / "r.json").read_text())

    def assert_interrupted(self, study):
        table, report = self.finish(study)
        self.assertIn("interrupted", table)
        self.assertNotIn("worker-crashed", table)
        self.assert_warns(report, "interrupted")
        self.assertGreater(report["estimates"][0]["value"], 0)

    def assert_undisturbed(self, study, *flags):
        report = self.finish(study)[1]
        usual = self.finish(self.start(*flags))[1]
        self.assertEqual((report["estimates"], report["warnings"]), (usual["estimates"], usual["warnings"]))

    def with_gnuplot_that_waits(self):
        """An environment whose gnuplot makes the file 'drawing', and then waits for a line in the pipe 'go'."""
        os.mkfifo(self.folder / "go")
        gnuplot = self.folder / "gnuplot"
        gnuplot.write_text(
            "#!/usr/bin/env python3\nopen('drawing', 'w').close()\nopen('go').readline()\nprint('picture')\n"
        )
        gnuplot.chmod(0o755)
        self.go = os.open(self.folder / "go", os.O_RDWR)
        self.addCleanup(os.close, self.go)
        self.addCleanup(os.write, self.go, b"\n")
        return {**os.environ, "PATH": f"{self.folder}:{os.environ['PATH']}"}

    def test_each_request_to_end_gives_the_report_so_far(self):
        for number in REQUESTS:
            for kill in (os.kill, os.killpg):
                with self.subTest(signal=number, to=kill.__name__):
                    study = self.under_way(*ENDLESS)
                    kill(study.pid, number)
                    self.assert_interrupted(study)

    def test_workers_may_get_the_signal_first(self):
        for set_up in ("fixed", "fresh"):
            with self.subTest(set_up=set_up):
                study = self.under_way(*ENDLESS, f"--setUp={set_up}")
                for pid in [*children(study.pid), study.pid]:
                    send(pid, signal.SIGTERM)
                self.assert_interrupted(study)

    def test_a_request_that_comes_twice_is_one(self):
        study = self.under_way(*ENDLESS, "--plot=r.png", env=self.with_gnuplot_that_waits())
        study.terminate()
        self.wait_until(study, (self.folder / "drawing").exists)
        study.terminate()
        os.write(self.go, b"\n")
        self.assert_interrupted(study)

    def test_a_second_ctrl_c_ends_at_once(self):
        environment = self.with_gnuplot_that_waits()
        study = self.start(*STUDY, "--precision=1", "--plot=r.png", env=environment)
        self.wait_until(study, (self.folder / "drawing").exists)
        while study.poll() is None:
            study.send_signal(signal.SIGINT)
            time.sleep(0.05)
        self.assertEqual(study.returncode, -signal.SIGINT)
        self.assertEqual(sorted(os.listdir(self.folder)), ["drawing", "gnuplot", "go", "r.json", "r.plt"])

    def test_files_come_first_and_a_signal_spares_them(self):
        environment = self.with_gnuplot_that_waits()
        with open(self.folder / "log", "w") as log:
            study = self.start(*STUDY, "--precision=1", "--csv=r.csv", "--plot=r.png", env=environment, stdout=log)
        self.wait_until(study, (self.folder / "drawing").exists)
        self.assertEqual((self.folder / "log").read_text(), "")
        os.killpg(study.pid, signal.SIGTERM)
        os.write(self.go, b"\n")
        self.finish(study)
        self.assertEqual((self.folder / "r.png").read_text(), "picture\n")
        self.assertIn("interval", (self.folder / "log").read_text())

    def test_a_signal_waits_for_the_file_that_a_script_writes(self):
        def terminate_on_a_new_file():
            folder = os.open(".", os.O_RDONLY)
            os.set_inheritable(folder, True)
            fcntl.fcntl(folder, fcntl.F_SETSIG, signal.SIGTERM)
            fcntl.fcntl(folder, fcntl.F_NOTIFY, fcntl.DN_CREATE)

        command = self.command("own-script", "--ns3::RareEventHelper::Precision=1")
        try:
            status = subprocess.call(command, cwd=self.folder, preexec_fn=terminate_on_a_new_file, close_fds=False)
        except subprocess.SubprocessError:
            self.skipTest("no dnotify")
        self.assertEqual((status, os.listdir(self.folder)), (-signal.SIGTERM, ["r.json"]))
        self.assertEqual(json.loads((self.folder / "r.json").read_text())["format"], 1)

    def test_sigterm_ends_the_later_studies_of_a_script_too(self):
        flags = [f"--ns3::RareEventHelper::{flag}" for flag in ("Precision=0.0001", "MaxSeconds=20", "Jobs=1")]
        study = self.start("own-script", "--studies=3", *flags)
        self.wait_until(study, lambda: children(study.pid))
        study.terminate()
        self.assertEqual(self.finish(study)[0].count("  interrupted:"), 3)

    def test_an_ignored_signal_stays_ignored(self):
        study = self.under_way(*SHORT, ignored=REQUESTS)
        while study.poll() is None:
            for number in REQUESTS:
                os.killpg(study.pid, number)
            time.sleep(0.002)
        self.assert_undisturbed(study, *SHORT)

    def test_killed_workers_are_replaced(self):
        study = self.under_way(*SHORT)
        for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGKILL, signal.SIGQUIT, signal.SIGUSR1):
            self.wait_until(study, lambda: any(send(worker, number) for worker in children(study.pid)[:1]))
            before = self.replications()
            # No job runs so far ahead of another, so that the next kill hits a new one.
            self.wait_until(study, lambda: self.replications() > before + 8)
        self.assert_undisturbed(study, *SHORT)

    def test_the_process_that_starts_fresh_set_ups_is_replaced(self):
        flags = [*STUDY, "--precision=0.07", "--setUp=fresh"]
        study = self.under_way(*flags)
        self.assertIn(True, [send(child, signal.SIGTERM) for child in children(study.pid)])
        self.assert_undisturbed(study, *flags)

    def test_a_closed_pipe_costs_no_file(self):
        for errors in (subprocess.PIPE, subprocess.STDOUT):
            with self.subTest(errors=errors):
                study = self.under_way(*ENDLESS, "--csv=r.csv", "--plot=r.plt", stderr=errors)
                study.stdout.close()
                os.killpg(study.pid, signal.SIGINT)
                if study.stderr:
                    self.assertRegex(study.stderr.read(), r"(?s)interrupted.*error: cannot write to standard output")
                    self.assertEqual(study.wait(), 1)
                study.wait()
                self.assert_warns(json.loads((self.folder / "r.json").read_text()), "interrupted")
                self.assertEqual(sorted(os.listdir(self.folder)), ["r.csv", "r.json", "r.plt", "r.resume"])


if __name__ == "__main__":
    unittest.main()
