# SPDX-License-Identifier: GPL-2.0-only
"""What the tests of processors, ranks and Slurm share."""

import itertools
import json
import os
import re
import shlex
import shutil
import subprocess

from support import BIN, ProgramTest

HAS_MPI = shutil.which("mpirun") and (BIN.parent / "librare-event-mpi.so").exists()
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader", "--timeout", "900"]
# The tests may themselves run in a job of a cluster.
LAUNCHERS = re.compile("SLURM|SBATCH|SRUN|SQUEUE|SINFO|SCANCEL|SCONTROL|PMI|OMPI_")
ENVIRONMENT = {name: value for name, value in os.environ.items() if not LAUNCHERS.match(name)}

# Each study is a program, its flags, and what must follow all flags.
TILT = ("leaky-bucket", ["--load=0.8", "--capacity=48", "--measure=loss"], [])
QUICK = ("leaky-bucket", [*TILT[1], "--precision=1"], [])
# This script draws its load while it is built, and so is started again for each replication.
FRESH = (
    "attach",
    ["--queue=/NodeList/1/DeviceList/2", "--precision=0.25"],
    ["--", BIN / "foreign-script", "--loads=0.8", "--drawnUpTo=0.9", "--seconds=0.2"],
)
ENDLESS = "--precision=0.0001"

# Notes + for each child that a process forks, and - for each that it reaps, in a file for its rank.
CHILD_LOG = r"""
#include <dlfcn.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
static int note(int child, const char* sign) {
    if (child > 0) {
        const char* rank = getenv("PMIX_RANK");
        char name[4096];
        snprintf(name, sizeof(name), "%s/%s", getenv("CHILD_LOG"), rank ? rank : "0");
        const int log = open(name, O_WRONLY | O_CREAT | O_APPEND, 0600);
        write(log, sign, 1);
        close(log);
    }
    return child;
}
int fork(void) { return note(((int (*)(void))dlsym(RTLD_NEXT, "fork"))(), "+"); }
int wait4(int child, int* status, int options, void* usage) {
    return note(((int (*)(int, int*, int, void*))dlsym(RTLD_NEXT, "wait4"))(child, status, options, usage), "-");
}
"""


def one_each(first, second):
    """The words for two ranks with a command each. Debian 13's mpirun crashes on its own syntax for that."""
    first, second = (shlex.join(map(str, words)) for words in (first, second))
    return ["-n", "2", "sh", "-c", f'if [ "$OMPI_COMM_WORLD_RANK" = 0 ]; then exec {first}; else exec {second}; fi']


def numbers(report):
    """All of a report but its CPU time."""
    return {**report, "cpuSeconds": None, "summary": [line.split(" The study took")[0] for line in report["summary"]]}


def replications(file):
    """The names of those that a resume file holds."""
    lines = file.read_text(errors="replace").splitlines() if file.exists() else []
    return [line.split('"')[3] for line in lines if line.startswith('{"job":"replication') and line.endswith("}")]


class ClusterTest(ProgramTest):
    undisturbed = {}

    def words(self, study, *flags):
        program, own, last = study
        return self.command(program, *own, *flags, *last)

    def call(self, *words):
        return subprocess.run(
            words, cwd=self.folder, env=ENVIRONMENT, input="", capture_output=True, text=True, timeout=900, check=False
        )

    def succeed(self, *words):
        done = self.call(*words)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done

    def numbers_in(self, file):
        return numbers(json.loads((self.folder / file).read_text()))

    def assert_as_one_job(self, study, file):
        """The report in a file has the numbers of one undisturbed job."""
        if repr(study) not in self.undisturbed:
            self.succeed(*self.words(study, "--jobs=1", "--json=one.json"))
            self.undisturbed[repr(study)] = self.numbers_in("one.json")
        report = self.numbers_in(file)
        self.assertEqual(report["parameters"]["setUp"], "fresh" if study == FRESH else "fixed")
        self.assertTrue(report["estimates"][0]["trusted"])
        self.assertEqual(report, self.undisturbed[repr(study)])

    def assert_went_on(self, file, before):
        """A resume file still begins with the replications that it had, and none was run again."""
        after = replications(file)
        self.assertEqual(after[: len(before)], before)
        self.assertEqual(len(set(after)), len(after))

    def logging(self):
        """The words before a command that let reaped() and workers() see its children."""
        library, log = self.folder / "child-log.so", self.folder / "children"
        if not library.exists():
            compiler = ["cc", "-w", "-D_GNU_SOURCE", "-shared", "-fPIC", "-x", "c", "-", "-o", library, "-ldl"]
            subprocess.run(compiler, input=CHILD_LOG, text=True, check=True)
        shutil.rmtree(log, ignore_errors=True)
        log.mkdir()
        return ["env", f"LD_PRELOAD={library}", f"CHILD_LOG={log}"]

    def reaped(self, rank):
        """How many workers a rank has had."""
        return (self.folder / "children" / str(rank)).read_text().count("-")

    def workers(self, rank=0):
        """The most workers that a rank has forked at once."""
        signs = (self.folder / "children" / str(rank)).read_text()
        return max(itertools.accumulate(1 if sign == "+" else -1 for sign in signs))

    def assert_spreads(self, launcher, study):
        """Two ranks give the numbers of one job, and the second does replications."""
        words = self.words(study, "--jobs=1", "--json=ranks.json", "--resume=ranks.resume")
        done = self.succeed(*launcher, *self.logging(), *words)
        self.assertEqual(done.stdout.count("CPU-seconds"), 1, done.stdout)
        self.assert_as_one_job(study, "ranks.json")
        working = self.reaped(1)
        # With all jobs saved, a rank has only the workers that identify the model.
        self.succeed(*launcher, *self.logging(), *words)
        self.assertGreater(working, self.reaped(1))
        (self.folder / "ranks.resume").unlink()
