# SPDX-License-Identifier: GPL-2.0-only
"""TCP, AQM and Wi-Fi networks of test/validation/counted-script.cc, whose values ordinary runs count."""

import dataclasses
import json
import math
import pathlib
import subprocess

COUNTS = pathlib.Path(__file__).with_name("counts.json")
LOSS = "--queue=/NodeList/0/DeviceList/1 --measure=loss"

# The question, and the flags of the script.
NETWORKS = {
    "tcp.drop-tail": (LOSS, "--protocol=Tcp --ns3::FifoQueueDisc::MaxSize=6p"),
    "tcp.red": (LOSS, "--protocol=Tcp --disc=ns3::RedQueueDisc --load=0.82 --ns3::RedQueueDisc::QW=0.02"),
    "udp.codel": (LOSS, "--disc=ns3::CoDelQueueDisc --load=0.81"),
    "wifi.deadline": ("--flow=all --measure=deadline --levels=4.5ms", "--deadline=4.5ms"),
}


@dataclasses.dataclass
class Count:
    """Sums over the ordinary runs from RngRun 1 on."""

    runs: int = 0
    hits: int = 0
    hit_squares: int = 0
    packets: int = 0

    @property
    def value(self) -> float:
        return self.hits / self.packets

    @property
    def error(self) -> float:
        """Relative and standard. The packets of a run vary too little to add to it."""
        return math.sqrt(self.hit_squares - self.hits**2 / self.runs) / self.hits

    def add_run(self, programs: pathlib.Path, name: str) -> None:
        command = [str(programs / "counted-script"), f"--RngRun={self.runs + 1}", *NETWORKS[name][1].split()]
        hits, packets = map(int, subprocess.check_output(command).split())
        self.runs += 1
        self.hits += hits
        self.hit_squares += hits**2
        self.packets += packets


def command_of(name: str) -> str:
    question, flags = NETWORKS[name]
    return f"attach {question} -- counted-script {flags}"


def read_counts() -> dict[str, Count]:
    return {name: Count(**sums) for name, sums in json.loads(COUNTS.read_text()).items()}


def count_on(programs: pathlib.Path, name: str, runs: int) -> None:
    """Add ordinary runs to those that are stored, until there are so many."""
    count = read_counts().get(name, Count())
    try:
        while count.runs < runs:
            count.add_run(programs, name)
    finally:
        counts = read_counts() | {name: count}
        COUNTS.write_text(json.dumps({key: dataclasses.asdict(counts[key]) for key in sorted(counts)}, indent=2) + "\n")
    error = f" with a standard error of {count.error:.0%}" if count.hits else ""
    print(f"{name}: {count.hits} of {count.packets} packets in {count.runs} runs, {count.value:.3g}{error}")
