# SPDX-License-Identifier: GPL-2.0-only
"""Studies under a real Slurm, which the test starts for itself."""

import os
import pathlib
import shlex
import time
import unittest

import private_slurm
from clusters import ENDLESS, FRESH, HAS_MPI, QUICK, TILT, ClusterTest, replications

SBATCH_FILE = pathlib.Path(__file__).resolve().parents[2] / "doc" / "study.sbatch"
TWO_TASKS = ["srun", "--mpi=pmix", "-n", "2"]


def line(words):
    return shlex.join(map(str, words))


@unittest.skipUnless(HAS_MPI, "no MPI")
@unittest.skipIf(private_slurm.missing(), f"not installed: {' '.join(private_slurm.missing())}")
class Slurm(ClusterTest):
    @classmethod
    def setUpClass(cls):
        cls.slurm = private_slurm.PrivateSlurm()
        cls.addClassCleanup(cls.slurm.close)
        cls.slurm.start()

    def setUp(self):
        super().setUp()
        self.addCleanup(self.slurm.cancel_all)

    def call(self, *words):
        return self.slurm.run(*words, cwd=self.folder)

    def submit(self, *words):
        return self.succeed("sbatch", "--parsable", *words).stdout.strip()

    def wait_for(self, job, *states):
        ends = {*states, "COMPLETED", "FAILED", "TIMEOUT"}
        self.slurm.wait_until(lambda: self.slurm.job(job)["JobState"] in ends, f"job {job} to be {states}")
        self.assertIn(self.slurm.job(job)["JobState"], states, self.output(job))

    def output(self, job):
        return (self.folder / f"slurm-{job}.out").read_text()

    def assert_one_error(self, done, phrase):
        own = [text for text in done.stderr.splitlines() if not text.startswith(("srun: ", "before the run"))]
        self.assertEqual((done.returncode, done.stdout, len(own)), (1, "", 1), done.stderr)
        self.assertIn(phrase, own[0])

    def test_two_tasks_share_a_study(self):
        for study in (TILT, FRESH):
            self.assert_spreads(TWO_TASKS, study)

    def test_tasks_that_mpi_cannot_connect_are_told_the_flag(self):
        for study in (QUICK, FRESH):
            self.assert_one_error(self.call("srun", "-n", "2", *self.words(study)), "srun --mpi=pmix")

    def test_an_older_interface_works_or_is_refused(self):
        done = self.call("srun", "--mpi=pmi2", "-n", "2", *self.words(QUICK))
        if "pmix: s2" in self.call("ompi_info").stdout:
            self.assertEqual((done.returncode, done.stdout.count("CPU-seconds")), (0, 1), done.stderr)
        else:
            self.assert_one_error(done, "srun --mpi=pmix")

    def test_tasks_may_study_apart_without_mpi(self):
        done = self.succeed("srun", "-n", "2", *self.words(QUICK, "--ns3::RareEventHelper::Mpi=false"))
        self.assertEqual((done.stdout.count("CPU-seconds"), done.stderr), (2, ""))

    def test_a_refused_file_leaves_no_task_waiting(self):
        self.assert_one_error(self.call(*TWO_TASKS, *self.words(QUICK, "--json=no/r.json")), "cannot write")

    def test_one_process_in_a_step_runs_alone(self):
        script = f'if [ "$SLURM_PROCID" = 2 ]; then {line(self.words(QUICK, "--json=alone.json"))} || exit; fi'
        done = self.succeed("srun", "-n", "4", "sh", "-c", script)
        self.assertRegex(done.stderr, r"\ATask 2 of this step of 4 studies alone\. .* srun --mpi=pmix\.\n\Z")
        self.assert_as_one_job(QUICK, "alone.json")

    def test_a_command_in_an_interactive_step_runs_alone(self):
        alone = line(self.words(QUICK, "--json=alone.json"))
        shared = line([*TWO_TASKS, "--overlap", *self.words(QUICK, "--json=shared.json")])
        (self.folder / "typed").write_text(f"{alone} 2>errors && {shared} >shared.out")
        for mpi in ("none", "pmix"):
            # script gives srun a terminal. The other tasks' shells have none, and read no commands.
            shell = line(["srun", "-n", "4", f"--mpi={mpi}", "--pty", "bash", "--norc"])
            typed = "unset HISTFILE; source typed; exit\n"
            done = self.slurm.run("script", "-qec", shell, "/dev/null", input=typed, cwd=self.folder)
            self.assertEqual(done.returncode, 0, done.stdout)
            self.assertNotIn("srun", (self.folder / "errors").read_text())
            self.assertEqual((self.folder / "shared.out").read_text().count("CPU-seconds"), 1)
            for file in ("alone.json", "shared.json"):
                self.assert_as_one_job(QUICK, file)
                (self.folder / file).unlink()

    @unittest.skipIf(len(os.sched_getaffinity(0)) < 2, "one processor")
    def test_a_job_takes_only_the_processors_that_it_was_given(self):
        self.succeed("srun", "-n", "1", *self.logging(), *self.words(QUICK))
        self.assertEqual(self.workers(), 1)
        self.succeed("sbatch", "--wait", "-n", "2", "-c", "1", "--wrap", line([*self.logging(), *self.words(QUICK)]))
        self.assertEqual(self.workers(), 1)

    def test_the_manuals_job_ends_as_its_study_does(self):
        good = self.submit(SBATCH_FILE, *self.words(TILT, "--json=batch.json"))
        bad = self.submit(SBATCH_FILE, *self.words(TILT, "--capacity=none"))
        self.wait_for(good, "COMPLETED")
        self.assert_as_one_job(TILT, "batch.json")
        self.wait_for(bad, "FAILED")
        self.assertIn("--capacity", self.output(bad))

    def test_a_cancelled_job_gives_the_report_so_far(self):
        for study in (TILT, FRESH):
            job = self.submit(SBATCH_FILE, *self.words(study, ENDLESS, f"--json={study[0]}.json"))
            self.wait_for_replications(job)
            self.succeed("scancel", job)
            self.wait_for(job, "CANCELLED")
            self.assertTrue((self.folder / f"{study[0]}.json").exists(), self.output(job))
            self.assert_warns(self.numbers_in(f"{study[0]}.json"), "interrupted")

    def wait_for_replications(self, job):
        """Returns the job's resume file, once that has some."""
        saved = self.folder / f"study-{job}.resume"
        self.slurm.wait_until(lambda: len(replications(saved)) >= 4, "replications", pause=0.02)
        return saved

    def begin(self, study, *options):
        """Submits the manual's job, and holds it still once it has saved some replications."""
        # The study cannot end before it is queued again, however busy the machine is.
        program = self.folder / study[0]
        flags = f'"$1" "$2" {line(study[1])} --json="$SLURM_JOB_ID.json" $endless'
        program.write_text(
            f'#!/bin/sh\n[ "${{SLURM_RESTART_COUNT:-0}}" != 0 ] || endless={ENDLESS}\n'
            f"exec {line(self.command(study[0]))} {flags} {line(study[2])}\n"
        )
        program.chmod(0o755)
        job = self.submit(*options, SBATCH_FILE, program)
        saved = self.wait_for_replications(job)
        self.succeed("scancel", "--signal=STOP", job)
        return job, saved, replications(saved)

    def end_in(self, job, seconds):
        """Shortens a time limit. Slurm refuses an end that has passed by the time it hears of it."""
        update = ["scontrol", "update", f"JobId={job}", f"EndTime=now+{seconds}"]
        self.slurm.wait_until(lambda: self.call(*update).returncode == 0, "a shorter time limit")

    def test_a_job_at_its_time_limit_is_queued_again_and_resumes(self):
        # Slurm looks at its time limits every 30 s, so the two jobs wait for that side by side.
        warned = self.begin(FRESH)
        killed = self.begin(TILT, "--signal=B:CONT@1")  # Without its warning, the job runs into the limit.
        self.end_in(warned[0], 100)
        self.end_in(killed[0], 2)
        self.wait_for(warned[0], "PENDING")
        self.wait_for(killed[0], "TIMEOUT")
        self.succeed("scontrol", "requeue", killed[0])
        time.sleep(2)  # The node refuses a job in the second in which it has ended it.
        for study, (job, saved, before) in [(FRESH, warned), (TILT, killed)]:
            # A job that is queued again would wait for two minutes.
            self.succeed("scontrol", "update", f"JobId={job}", "TimeLimit=60", "StartTime=now")
            self.wait_for(job, "COMPLETED")
            self.assertEqual(self.slurm.job(job)["Restarts"], "1")
            self.assertIn("DUE TO JOB REQUEUE" if study == FRESH else "DUE TO TIME LIMIT", self.output(job))
            self.assert_as_one_job(study, f"{job}.json")
            self.assert_went_on(saved, before)


if __name__ == "__main__":
    unittest.main()
