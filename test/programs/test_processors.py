# SPDX-License-Identifier: GPL-2.0-only
"""Studies and builds take only the processors that the affinity, the cgroup and Slurm allow."""

import os
import pathlib
import unittest

from clusters import HAS_MPI, MPIRUN, QUICK, ClusterTest

COMMON = pathlib.Path(__file__).resolve().parents[2] / "utils" / "common.sh"
CPUS = sorted(os.sched_getaffinity(0))


class Processors(ClusterTest):
    def build_jobs(self, *prefix):
        return int(self.succeed(*prefix, "bash", "-euc", 'source "$0"; echo "$jobs"', COMMON).stdout)

    def study_jobs(self, *prefix, flags=()):
        self.succeed(*prefix, *self.logging(), *self.words(QUICK, *flags))
        return self.workers()

    def setUp(self):
        super().setUp()
        self.two = ["taskset", "-c", ",".join(map(str, CPUS[:2]))]
        if self.build_jobs(*self.two) < 2:
            self.skipTest("there is one processor, so no limit would show")

    def assert_jobs(self, count, *prefix):
        self.assertEqual((self.build_jobs(*self.two, *prefix), self.study_jobs(*self.two, *prefix)), (count, count), prefix)

    def test_affinity(self):
        self.assert_jobs(2, "env", "OMP_NUM_THREADS=1")
        self.assert_jobs(1, "taskset", "-c", str(CPUS[0]))

    def test_slurm(self):
        self.assert_jobs(1, "env", "SLURM_CPUS_PER_TASK=1")
        self.assert_jobs(1, "env", "SLURM_CPUS_ON_NODE=1")
        self.assert_jobs(2, "env", "SLURM_CPUS_PER_TASK=64", "SLURM_CPUS_ON_NODE=64")
        self.assert_jobs(2, "env", "SLURM_CPUS_PER_TASK=0", "SLURM_CPUS_ON_NODE=1x")

    def test_jobs_that_are_asked_for_are_not_limited(self):
        self.assertEqual(self.study_jobs("env", "SLURM_CPUS_PER_TASK=1", flags=["--jobs=2"]), 2)

    def test_a_step_that_names_no_task_is_no_launch(self):
        self.assert_jobs(2, "env", "SLURM_STEP_NUM_TASKS=4")

    def test_tasks_divide_their_own_host(self):
        step = ["SLURM_STEP_NUM_TASKS=5", "SLURM_PROCID=0", "SLURM_STEP_TASKS_PER_NODE=2(x2),1", "SLURM_CPUS_ON_NODE=2"]
        for host, count in [(1, 1), (2, 2)]:
            self.assertEqual(self.study_jobs("env", *step, f"SLURM_NODEID={host}"), count)

    def test_quota(self):
        # In a mount namespace of its own, a command sees mock files in place of each cgroup hierarchy.
        mock = """for top in $(findmnt -nl -t cgroup,cgroup2 -o TARGET); do
            mount -t tmpfs mock "$top" && cd "$top" || exit
            echo "$0 100000" >cpu.max; echo "$0" >cpu.cfs_quota_us; echo 100000 >cpu.cfs_period_us
            cd "$OLDPWD"
        done; [ -n "$top" ] && exec "$@" """
        alone = ["unshare", "--map-root-user", "--mount", "--propagation=private", "sh", "-c", mock]
        if self.call(*alone, "1", "true").returncode != 0:
            self.skipTest("no cgroups, or no mount namespace")
        self.assert_jobs(1, *alone, "50000")
        self.assert_jobs(2, *alone, "150000")

    @unittest.skipUnless(HAS_MPI, "no MPI")
    def test_ranks_divide_their_host(self):
        ranks = [*self.two, *MPIRUN, "--bind-to", "none", "-n", "2"]
        self.assertEqual((self.study_jobs(*ranks), self.workers(1)), (1, 1))
        apart = self.study_jobs(*ranks, "env", "SLURM_CPUS_ON_NODE=2", flags=["--ns3::RareEventHelper::Mpi=false"])
        self.assertEqual((apart, self.workers(1)), (1, 1))


class BuildQuotas(ClusterTest):
    """The layouts of test/unit/cpu-quota-test.cc, for the build."""

    def quotas(self, groups, top, kind, files):
        mount = str(self.folder / "a b").replace(" ", r"\040")
        files = {f"a b/{name}": text for name, text in files.items()}
        files.update(cgroup=groups, mountinfo=f"1 0 8:1 / / rw - ext4 sda rw\n2 1 0:9 {top} {mount} rw shared:4 - {kind}")
        for name, text in files.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_text(text + "\n")
        return self.succeed("bash", "-euc", 'source "$0"; cgroup_quotas .', COMMON).stdout.split()

    def test_version_2_with_nested_limits(self):
        files = {"a/cpu.max": "250000 100000", "a/b/cpu.max": "max 100000", "a/b/c/cpu.max": "80000 10000"}
        self.assertEqual(self.quotas("0::/a/b/c", "/", "cgroup2 cgroup2 rw", files), ["8", "3"])

    def test_version_1_in_a_container(self):
        files = {"cpu.cfs_quota_us": "400000", "a/cpu.cfs_quota_us": "-1", "other/cpu.cfs_quota_us": "1000"}
        files.update({name.replace("quota", "period"): "100000" for name in files})
        groups = "3:cpuset:/box/other\n2:cpu,cpuacct:/box/a\n0::/"
        self.assertEqual(self.quotas(groups, "/box", "cgroup cgroup rw,cpu,cpuacct", files), ["4"])
        self.assertEqual(self.quotas(groups, "/box", "cgroup cgroup rw,cpuset", files), [])
        self.assertEqual(self.quotas(groups, "/bo", "cgroup cgroup rw,cpu,cpuacct", files), [])


if __name__ == "__main__":
    unittest.main()
