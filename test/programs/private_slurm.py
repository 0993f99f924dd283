# SPDX-License-Identifier: GPL-2.0-only
"""A Slurm of one node on 127.0.0.1, which shares nothing with any other on the machine."""

import contextlib
import os
import pathlib
import pwd
import re
import shutil
import socket
import subprocess
import tempfile
import time

from clusters import ENVIRONMENT

PATH = f"{os.environ['PATH']}:/usr/sbin"
PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch", "scancel", "scontrol", "sinfo", "squeue", "srun", "setpriv")
CPUS = 8  # Whatever the machine has, so that jobs which mostly wait can run side by side.
PATIENCE = 600  # Seconds after which a test gives up.

CONFIGURATION = """\
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
TmpFS={folder}
MailProg=/bin/true
MessageTimeout=60
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=node NodeHostname={host} NodeAddr=127.0.0.1 CPUs={cpus}
PartitionName=all Nodes=node Default=YES
"""


def missing():
    """The programs that a private Slurm needs, and that are not installed."""
    return [name for name in PROGRAMS if not shutil.which(name, path=PATH)]


def free_ports(count):
    with contextlib.ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


class PrivateSlurm(contextlib.ExitStack):
    """Runs from start() to close()."""

    def start(self):
        # The path of a socket must be short.
        self.folder = pathlib.Path(self.enter_context(tempfile.TemporaryDirectory(prefix="slurm", dir="/tmp")))
        self.folder.chmod(0o755)
        for name in ("state", "spool"):
            (self.folder / name).mkdir()
        self.environment = dict(ENVIRONMENT)
        self.environment.update(PATH=PATH, SLURM_CONF=str(self.folder / "slurm.conf"), OMPI_MCA_btl="self,vader")
        host, user = socket.gethostname().split(".")[0], pwd.getpwuid(os.getuid()).pw_name
        text = CONFIGURATION.format(host=host, user=user, ports=free_ports(2), folder=self.folder, cpus=CPUS)
        (self.folder / "slurm.conf").write_text(text)
        (self.folder / "munge.key").touch(0o600)
        (self.folder / "munge.key").write_bytes(os.urandom(128))

        self.daemons = []
        files = [f"--{kind}-file={self.folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        self.daemon("munged", "--foreground", f"--socket={self.folder}/munge.socket", *files)
        self.wait_until((self.folder / "munge.socket").exists, "munged's socket")
        self.daemon("slurmctld", "-D")
        self.daemon("slurmd", "-D", "-N", "node")
        self.wait_until(lambda: self.run("sinfo", "-h", "-o", "%T").stdout == "idle\n", "an idle node")
        self.callback(self.cancel_all)

    def daemon(self, *words):
        with open(self.folder / f"{words[0]}.log", "w") as log:
            # A test that is killed takes its daemons with it.
            process = subprocess.Popen(
                ["setpriv", "--pdeathsig=KILL", *words],
                env=self.environment,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        self.daemons.append(process)
        self.callback(process.wait)
        self.callback(process.kill)

    def run(self, *words, **options):
        options = {"input": "", "cwd": self.folder, **options}
        return subprocess.run(
            words, env=self.environment, capture_output=True, text=True, timeout=PATIENCE, check=False, **options
        )

    def ask(self, *words, **options):
        """The output of a command that must succeed."""
        done = self.run(*words, **options)
        assert done.returncode == 0, (words, done.stdout, done.stderr)
        return done.stdout.strip()

    def job(self, number):
        """The fields of a job, such as JobState."""
        return dict(re.findall(r"(\S+?)=(\S*)", self.ask("scontrol", "show", "job", number)))

    def wait_until(self, condition, what, pause=0.5):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            if time.monotonic() > deadline or any(daemon.poll() is not None for daemon in self.daemons):
                logs = "\n".join(log.read_text()[-3000:] for log in self.folder.glob("*.log"))
                raise AssertionError(f"waited in vain for {what}\n{logs}")
            time.sleep(pause)

    def cancel_all(self):
        """Steps would outlive the daemons."""
        self.run("scancel", "--partition=all")
        self.wait_until(lambda: not self.ask("squeue", "-h"), "the end of all jobs")
