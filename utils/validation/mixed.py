# SPDX-License-Identifier: GPL-2.0-only
"""Scripts with mixed habits, drawn from a seed as flags of test/validation/mixed-script.cc."""

import dataclasses
import math
import pathlib
import random
import subprocess

HABITS = [
    "horizon",
    "horizon that drains",
    "no horizon",
    "set-up draws",
    "queue disc",
    "no queue disc",
    "several hops",
    "link errors",
    "rare batches",
    "heavy tails",
    "timers",
    "other traffic",
    "a file that is written",
    "queue's loss",
    "queue's backlog",
    "queue's delay",
    "flow's loss",
    "flow's delay",
    "flow's deadline",
]


@dataclasses.dataclass
class Script:
    flags: dict[str, float | str] = dataclasses.field(default_factory=dict)
    habits: list[str] = dataclasses.field(default_factory=list)
    flow: bool = False
    measure: str = "loss"
    level: float = 0  # in packets, or milliseconds in the bottleneck

    def add(self, habit: str, **flags: float | str) -> None:
        self.habits += [] if habit in self.habits else [habit]
        self.flags |= flags

    def number(self, flag: str) -> float:
        return float(self.flags.get(flag, 0))

    def words(self) -> list[str]:
        return [f"--{name}={value}" for name, value in self.flags.items()]

    def command(self) -> str:
        """That of the study."""
        before, after = self.number("before"), self.number("after")
        subject = "--flow=port=9" if self.flow else f"--queue=/NodeList/{before:.0f}/DeviceList/{2 if before else 1}"
        # Each of the other links adds its delay and the time to send, and the bottleneck its delay.
        delay = self.level + (0.01008 * before + 2 + 2.5 * after if self.flow else 0)
        levels = {"loss": "", "backlog": f" --levels={self.level}p"}.get(self.measure, f" --levels={delay:.5f}ms")
        program = "mixed-script" if self.number("seconds") else "mixed-endless-script"
        return f"attach {subject} --measure={self.measure}{levels} -- {program} {' '.join(self.words())}"

    def exact(self, programs: pathlib.Path) -> float:
        question = [f"--measure={self.measure}", f"--flow={self.flow:d}", f"--level={self.level}"]
        return float(subprocess.check_output([programs / "mixed-exact", *self.words(), *question]))


def decay_rate(load: float) -> float:
    """Of M/D/1's backlog: the positive root of load * (exp(theta) - 1) = theta."""
    theta = 1.0
    for _ in range(200):
        theta = math.log1p(theta / load)
    return theta


def draw_course(script: Script, draw: random.Random) -> float:
    """The end, the set-up and the timers. Returns the load that they add at most."""
    seconds = draw.choice([0, 0, 1, 2, 5])
    if seconds and draw.random() < 0.25:
        script.add("horizon that drains", seconds=seconds, drains=1)
    else:
        script.add("horizon" if seconds else "no horizon", seconds=seconds)
    if draw.random() < 0.25:
        script.add("set-up draws", latestStart=draw.choice([0.05, 0.2]))
    if draw.random() < 0.15:
        script.add("set-up draws", spread=draw.choice([0.01, 0.03]))
    if draw.random() < 0.3:
        period = draw.choice([0.5, 1, 2, 4]) if seconds == 0 else seconds / draw.choice([1, 2])
        script.add("timers", surge=draw.choice([0.1, 0.2]), surgeFrom=period * draw.choice([0.5, 0.75]))
        script.add("timers", period=draw.choice([0, period, period]))
    if draw.random() < 0.25:
        script.add("a file that is written", samples="backlog.txt")
    return script.number("surge") + script.number("spread")


def draw_network(script: Script, draw: random.Random) -> None:
    if draw.random() < 0.6:
        disc = draw.choice(["ns3::FifoQueueDisc", "ns3::PfifoFastQueueDisc"])
        script.add("queue disc", disc=disc, devicePlaces=draw.choice([1, 1, 4]))
    else:
        script.add("no queue disc")
    if draw.random() < 0.5:
        before, after = draw.choice([(1, 0), (0, 1), (1, 1), (0, 2), (2, 0)])
        script.add("several hops", before=before, after=after)
    script.flags["senders"] = draw.choice([1, 1, 2, 5])
    if draw.random() < 0.3:
        script.add("other traffic", cross=draw.choice([0.05, 0.15]))
    if draw.random() < 0.25:
        script.add("other traffic", elsewhere=draw.choice(["on-off", "tcp"]))


def draw_causes(script: Script, draw: random.Random, rarity: float, places: int) -> int:
    """Causes that are about as rare as a slow build-up to that many packets. Returns the packets to ask about."""

    def about_as_rare() -> float:
        return float(f"{max(rarity * 10 ** draw.uniform(-1, 1), 1e-9):.2g}")

    if draw.random() < 0.3:
        links = int(script.number("before") + script.number("after")) + 1
        counts_errors = script.flow and script.measure != "delay"
        chance = about_as_rare() if counts_errors else draw.choice([1e-6, 1e-3, 0.05])
        script.add("link errors", errors=chance, errorLink=draw.randrange(links))
    if draw.random() < 0.25:
        script.add("rare batches", batches=about_as_rare(), batchSize=draw.choice([places // 2, places]))
    if draw.random() < 0.2:
        script.add("heavy tails", shape=draw.choice([5, 6, 7]))
        return max(places, 30)
    return places


def draw_script(seed: int) -> Script:
    draw = random.Random(seed)
    script = Script(flow=draw.random() < 0.5)
    script.measure = draw.choice(["loss", "loss", "delay", "deadline" if script.flow else "backlog"])
    script.add(f"{'flow' if script.flow else 'queue'}'s {script.measure}")
    added = draw_course(script, draw)
    draw_network(script, draw)
    peak = draw.uniform(0.45, 0.75)
    script.flags["load"] = round(max(peak - added - script.number("cross"), 0.2), 2)
    rarity = 10 ** draw.uniform(-12, -6)
    packets = draw_causes(script, draw, rarity, round(-math.log(rarity) / decay_rate(peak)))
    script.flags["places"] = packets + (0 if script.measure == "loss" else draw.choice([2, 10, 100]))
    # A batch that finds the queue empty has whole milliseconds for its delays, so no level lies on one.
    script.level = {"loss": 0, "backlog": packets - 1}.get(script.measure, packets - 0.5)
    return script
