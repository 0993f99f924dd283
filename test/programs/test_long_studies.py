# SPDX-License-Identifier: GPL-2.0-only
"""Jobs, MPI ranks, resuming and merging: each must give the numbers of one undisturbed run."""

import fcntl
import json
import os
import pathlib
import random
import resource
import shutil
import signal
import subprocess
import time
import unittest

from clusters import ENDLESS, FRESH, HAS_MPI, MPIRUN, QUICK, ClusterTest, numbers, one_each, replications
from support import BIN, REFERENCE, ProgramTest

STUDY = ["leaky-bucket", "--load=0.8", "--capacity=48", "--measure=loss"]
SPLIT = ["tandem", "--level=8", "--method=split", "--precision=0.2"]
EXACT = REFERENCE["bottleneck.rho0.8.k48"]
STORED = pathlib.Path(__file__).parent.parent / "stored"


def children(pid):
    return [int(child) for child in pathlib.Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


class Resume(ProgramTest):
    def setUp(self):
        super().setUp()
        self.saved = self.folder / "my study.resume"
        self.flag = f"--resume={self.saved.name}"

    def start(self, *flags):
        study = subprocess.Popen(self.command(*flags, self.flag), cwd=self.folder, stdout=subprocess.DEVNULL)
        self.addCleanup(study.wait)
        self.addCleanup(study.kill)
        return study

    def size(self):
        return self.saved.stat().st_size if self.saved.exists() else 0

    def test_killed_at_random_moments(self):
        draw = random.Random(1)
        for flags in (STUDY, SPLIT):
            self.saved.unlink(missing_ok=True)
            for _ in range(6):
                before, study = self.size(), self.start(*flags)
                while self.size() == before and study.poll() is None:
                    time.sleep(0.002)
                time.sleep(draw.uniform(0, 0.1))
                study.kill()
                study.wait()
            self.assertEqual(numbers(self.report(*flags, self.flag)), numbers(self.report(*flags)))
            self.assertEqual(len(set(replications(self.saved))), len(replications(self.saved)))

    def test_a_killed_worker_is_replaced(self):
        study, kills = self.start(*STUDY, "--precision=0.04", "--json=killed.json"), 0
        while kills < 2 and study.poll() is None:
            time.sleep(0.01)
            for worker in children(study.pid)[:1] if len(replications(self.saved)) > 10 * kills + 1 else []:
                try:
                    os.kill(worker, signal.SIGKILL)
                    kills += 1
                except ProcessLookupError:
                    pass
        self.assertEqual((study.wait(), kills), (0, 2))
        killed = json.loads((self.folder / "killed.json").read_text())
        self.assertEqual(numbers(killed), numbers(self.report(*STUDY, "--precision=0.04")))

    def test_goes_on_to_a_finer_precision_and_past_damage(self):
        self.report(*STUDY, self.flag, "--precision=0.2")
        lines = self.saved.read_bytes().splitlines()
        lines[-5] = lines[-5].replace(b'"sum":', b'"sum":9')
        self.saved.write_bytes(b"\xef\xbb\xbf" + b"\r\n".join(lines)[:-20])
        self.assertEqual(numbers(self.report(*STUDY, self.flag)), numbers(self.report(*STUDY)))

    def test_other_files_are_refused_and_left_whole(self):
        self.report(*STUDY, self.flag, "--precision=1")
        before = self.saved.read_bytes()
        self.assert_refused("another model: it differs in the number or attributes of ns3::Poisson", *STUDY, self.flag, "--load=0.7")
        self.assert_refused("another model", *STUDY, self.flag, "--capacity=49")
        self.assert_refused("is from RngRun 1, and this study has 2", *STUDY, self.flag, "--RngRun=2")
        self.assert_refused("another Method", *STUDY, self.flag, "--method=split")
        self.assert_refused("two purposes", *STUDY, self.flag, f"--json={self.saved}")
        self.assertEqual(self.saved.read_bytes(), before)
        self.assert_refused("is no resume file", *STUDY, "--resume=the report.json")
        self.saved.write_bytes(before.replace(b'"format":1', b'"format":2'))
        self.assert_refused("has the format 2", *STUDY, self.flag)
        self.assert_refused("cannot write", *STUDY, "--resume=no/folder")

    def test_a_file_serves_one_study_at_a_time(self):
        study = self.start(*STUDY, "--precision=0.0001", "--jobs=1")
        while not replications(self.saved):
            self.assertIsNone(study.poll())
        self.assert_refused("in use", *STUDY, self.flag)

    def test_a_disk_that_fills_loses_no_result(self):
        def limited(size, *flags):
            limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
            command = self.command(*STUDY, *flags)
            return subprocess.run(command, cwd=self.folder, capture_output=True, text=True, preexec_fn=limit, check=False)

        for flag in (self.flag, "--json=a.json"):
            early = limited(0, flag)
            self.assertEqual((early.returncode, early.stdout), (1, ""))
            self.assertIn("cannot write", early.stderr)
        for size, flag in [(20000, self.flag), (100, "--json=a.json"), (10**9, "--csv=/dev/full")]:
            late = limited(size, flag)
            self.assertEqual((late.returncode, late.stderr.count("\n")), (1, 1), late.stderr)
            self.assertRegex(late.stdout, "e-10 +tilt +yes")
        self.assertEqual([file.name for file in self.folder.iterdir()], [self.saved.name])
        self.assertEqual(numbers(self.report(*STUDY, self.flag)), numbers(self.report(*STUDY)))

    def test_stored_files_of_format_1_open_whole(self):
        stored = json.loads((STORED / "format-1.json").read_text())
        self.assertEqual(self.report("merge", str(STORED / "format-1.json")), stored)
        shutil.copy(STORED / "format-1.resume", self.saved)
        resumed = self.report("tandem", "--level=8", "--method=split", "--precision=0.3", "--jobs=1", self.flag)
        self.assertEqual(replications(self.saved), replications(STORED / "format-1.resume"))
        self.assertEqual(resumed["estimates"][0]["value"], stored["estimates"][0]["value"])
        self.report("tandem", "--level=8", "--precision=0.3", "--RngRun=2")
        (self.folder / "the report.json").rename(self.folder / "new.json")
        self.assertEqual(self.report("merge", str(STORED / "format-1.json"), "new.json")["merged"], [[1, 1], [1, 2]])


class Merge(ProgramTest):
    def run_to(self, file, *flags):
        self.assertEqual(self.run_program(*STUDY, f"--json={file}", *flags).returncode, 0)
        return file

    def test_runs_merge_in_any_grouping(self):
        files = [self.run_to(f"{run}.json", f"--RngRun={run}") for run in range(1, 5)]
        merged = self.report("merge", *files)["estimates"][0]
        self.assert_agrees(merged, EXACT, 0.055)
        self.run_program("merge", "--json=part.json", files[3], files[1])
        text = (self.folder / files[0]).read_text()
        (self.folder / files[0]).write_text(text, encoding="utf-16", newline="\r\n")
        again = self.report("merge", files[2], "part.json", files[0])["estimates"][0]
        for end in ("value", "lower", "upper"):
            self.assertAlmostEqual(again[end] / merged[end], 1, places=9)
        self.assert_refused("repeats RngRun 2", "merge", "part.json", files[1])

    def test_quantiles_are_averaged(self):
        flags = ["atm-connection", "--buffer=8", "--quantile=0.01", "--precision=0.5"]
        runs = [self.report(*flags, f"--RngRun={run}") for run in (1, 2)]
        for number, run in enumerate(runs):
            for row in run["estimates"]:
                # The first release stored a quantile with the sums of the tail at its level.
                row["sums"] = row["sums"] or run["estimates"][0]["sums"]
            (self.folder / f"{number}.json").write_text(json.dumps(run))
        quantiles = [
            next(row["value"] for row in report["estimates"] if row["measure"] == "delay-quantile")
            for report in [*runs, self.report("merge", "0.json", "1.json")]
        ]
        self.assertAlmostEqual(quantiles[2], (quantiles[0] + quantiles[1]) / 2, places=12)

    def test_refusals(self):
        first = self.run_to("a.json", "--precision=1")
        other = self.run_to("b.json", "--precision=1", "--RngRun=2", "--capacity=47")
        self.assert_refused("'b.json' is from another model", "merge", first, other)
        self.assert_refused("two purposes", "merge", first, other, "--json=a.json")
        self.run_program("online", "--packets=1000", "--json=online.json")
        self.assert_refused("not the report of a study", "merge", first, "online.json")
        (self.folder / other).write_text((self.folder / first).read_text()[:900])
        self.assert_refused("'b.json' is no report", "merge", first, other)
        (self.folder / other).write_text((self.folder / first).read_text().replace('"trusted": true', '"trusted": "ja"'))
        self.assert_refused("its field 'trusted'", "merge", first, other)
        self.assert_refused("cannot read 'c.json'", "merge", first, "c.json")
        self.assert_refused("no report to merge", "merge")


class FreshSetUps(ClusterTest):
    def test_two_jobs_give_the_numbers_of_one(self):
        self.succeed(*self.words(FRESH, "--jobs=2", "--json=two.json"))
        self.assert_as_one_job(FRESH, "two.json")

    def test_killed_and_resumed(self):
        saved = self.folder / "saved"
        words = self.words(FRESH, ENDLESS, "--resume=saved")
        with subprocess.Popen(words, cwd=self.folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as study:
            while len(replications(saved)) < 4 and study.poll() is None:
                time.sleep(0.02)
            study.kill()
        self.assertEqual(study.returncode, -signal.SIGKILL)
        with saved.open("a") as file:
            fcntl.lockf(file, fcntl.LOCK_EX)  # Waits for the program, which dies a moment after its launcher.
        before = replications(saved)
        self.succeed(*self.words(FRESH, "--resume=saved", "--json=resumed.json"))
        self.assert_as_one_job(FRESH, "resumed.json")
        self.assert_went_on(saved, before)

    def test_a_new_start_leaves_the_null_device_as_it_is(self):
        # A new start checks the report's file again, and what it opens for that is the null device.
        null, report = self.folder / "null", self.folder / "r.json"
        null.touch(0o600)
        report.touch(0o700)
        mock = ["unshare", "--map-root-user", "--mount", "sh", "-c", 'mount --bind null /dev/null && exec "$@"', "sh"]
        if self.call(*mock, "true").returncode != 0:
            self.skipTest("no mount namespace")
        self.succeed(*mock, *self.words(QUICK, "--setUp=fresh", "--maxSeconds=1", "--json=r.json"))
        self.assertEqual(null.stat().st_mode & 0o777, 0o600)

    @unittest.skipUnless(HAS_MPI, "no MPI")
    def test_spread_over_ranks(self):
        self.assert_spreads([*MPIRUN, "-n", "2"], FRESH)


@unittest.skipUnless(HAS_MPI, "no MPI")
class Ranks(ClusterTest):
    def mpirun(self, *words):
        return self.call(*MPIRUN, *words)

    def test_jobs_and_ranks_give_the_same_report(self):
        curve = ["bottleneck", "--capacity=4,7", "--precision=0.3"]
        horizon = ["tandem", "--lambda=3", "--mu=2,6", "--capacity=6", "--event=second", "--precision=0.3"]
        for ranks, flags in [(2, SPLIT), (3, horizon), (2, curve)]:
            done = self.mpirun("-n", str(ranks), *self.command(*flags, "--json=ranks.json", f"--resume={flags[1]}"))
            self.assertEqual((done.returncode, done.stdout.count("CPU-seconds")), (0, 1), done.stderr)
            shared = numbers(json.loads((self.folder / "ranks.json").read_text()))
            self.assertEqual(shared, numbers(self.report(*flags, "--jobs=1")))
            self.assertEqual(shared, numbers(self.report(*flags, "--jobs=2")))

    def test_the_time_limit_ends_all_ranks(self):
        done = self.mpirun("-n", "2", *self.command(*STUDY, "--precision=0.0001", "--maxSeconds=2"))
        self.assertEqual((done.returncode, done.stdout.count("time-limit: The")), (0, 1), done.stderr)

    def test_errors_are_told_once(self):
        (self.folder / "notes").write_text("no resume file\n")
        apart = one_each(self.command(*STUDY), self.command(*STUDY, "--RngRun=2"))
        for phrase, words in [("another model, RngRun", apart), ("no resume file", ["-n", "2", *self.command(*STUDY, "--resume=notes")])]:
            done = self.mpirun(*words)
            self.assertEqual((done.returncode, done.stdout, done.stderr.count(phrase)), (1, "", 1), done.stderr)

    def test_only_the_first_rank_touches_files(self):
        files = ["--json=out/r.json", "--csv=out/r.csv", "--plot=out/r.plt", "--resume=out/r.resume"]
        attached = (FRESH[0], [*FRESH[1], "--precision=1", "--setUp=fixed"], FRESH[2])
        listing = ("attach", [], FRESH[2])
        for number, (study, flags) in enumerate([(QUICK, files), (attached, files), (listing, files[:1])]):
            first, second = self.folder / f"first{number}", self.folder / f"second{number}"
            (first / "out").mkdir(parents=True)
            second.mkdir()
            words = self.words(study, *flags)
            done = self.succeed(*MPIRUN, *one_each(["env", "-C", first, *words], ["env", "-C", second, *words]))
            self.assertEqual(done.stdout.count("\n/NodeList/1/DeviceList/2" if study == listing else "CPU-seconds"), 1)
            written = {f"out/{file.name}" for file in (first / "out").iterdir()}
            self.assertEqual((written, list(second.iterdir())), ({flag.split("=")[1] for flag in flags}, []))

    def test_a_file_that_the_first_rank_cannot_write_is_refused_once_and_early(self):
        for study in (QUICK, FRESH):
            done = self.mpirun("-n", "2", *self.words(study, "--json=no/r.json", "--resume=begun"))
            self.assertEqual((done.returncode, done.stdout, done.stderr.count("cannot write")), (1, "", 1), done.stderr)
            self.assertFalse((self.folder / "begun").exists())

    def test_ranks_that_study_apart_check_their_own_files(self):
        apart = self.words(QUICK, "--ns3::RareEventHelper::Mpi=false")
        done = self.mpirun(*one_each(["true"], [*apart, "--json=no/r.json"]))
        self.assertEqual((done.returncode, done.stdout, done.stderr.count("cannot write")), (1, "", 1), done.stderr)

    def test_ranks_may_study_apart(self):
        done = self.mpirun("-n", "2", *self.command(*STUDY, "--precision=1", "--ns3::RareEventHelper::Mpi=false"))
        self.assertEqual((done.returncode, done.stdout.count("CPU-seconds")), (0, 2), done.stderr)


if __name__ == "__main__":
    unittest.main()
