# SPDX-License-Identifier: GPL-2.0-only
"""One study of a model whose answer is known, and the file that keeps such studies."""

import dataclasses
import json
import math
import pathlib
import subprocess
import sys
import tempfile
from collections.abc import Callable

Z_95 = 1.96

Key = tuple[str, str, int]  # the method, the model and the seed


@dataclasses.dataclass(frozen=True)
class Case:
    method: str
    model: str
    seed: int
    command: str  # the words after utils/run
    truth: Callable[[], float]
    groups: tuple[str, ...]  # the lines of the table that it counts in
    row: int = 0  # of the report's estimates
    truth_error: float = 0  # the relative standard error of a truth that was counted

    @property
    def key(self) -> Key:
        return self.method, self.model, self.seed

    def words(self) -> list[str]:
        program, *flags = self.command.split()
        # Models that are alike would err alike on the same random numbers.
        common = [f"--RngRun={self.seed}", f"--RngSeed={1 + sum(self.model.encode())}"]
        common += [] if self.method == "online" else [f"--method={self.method}", "--jobs=1"]
        return [program, *common, *flags]


@dataclasses.dataclass(frozen=True)
class Run:
    method: str
    model: str
    seed: int
    trusted: bool
    value: float
    lower: float
    upper: float
    seconds: float
    used: str  # the estimator, or the reason for no trust
    truth: float
    truth_error: float

    @property
    def key(self) -> Key:
        return self.method, self.model, self.seed

    @property
    def half_width(self) -> float:
        return math.log(self.upper / self.lower) / 2

    @property
    def errors_off(self) -> float:
        """In the standard errors that the interval implies, with those of the truth."""
        return abs(math.log(self.value / self.truth)) / math.hypot(self.half_width / Z_95, self.truth_error)

    @property
    def covers(self) -> bool:
        return self.errors_off <= Z_95 if self.truth_error else self.lower <= self.truth <= self.upper


def run_once(programs: pathlib.Path, case: Case, flags: list[str]) -> Run:
    program, *words = case.words()
    if "--" in words:
        studied = words.index("--") + 1
        words[studied] = str(programs / words[studied])
    with tempfile.TemporaryDirectory() as folder:
        command = [str(programs / f"rare-event-{program}"), "--json=report.json", *flags, *words]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            sys.exit(f"error: {' '.join(command)} failed: {done.stderr.strip()}")
        report = json.loads((pathlib.Path(folder) / "report.json").read_text())
    if any(warning["code"] == "interrupted" for warning in report["warnings"]):
        raise KeyboardInterrupt
    found = report["estimates"][case.row]
    value, lower, upper = (found[name] or 0.0 for name in ("value", "lower", "upper"))
    used = found["estimator"] if found["trusted"] else found["reason"]
    seconds = report["cpuSeconds"]
    return Run(*case.key, found["trusted"], value, lower, upper, seconds, used, case.truth(), case.truth_error)


def read_runs(file: pathlib.Path) -> dict[Key, Run]:
    """A line that a killed validation cut short is run again."""
    runs = {}
    for line in file.read_text(encoding="utf-8-sig", errors="replace").splitlines() if file.exists() else []:
        try:
            run = Run(**json.loads(line))
        except (TypeError, ValueError):
            continue
        runs[run.key] = run
    return runs
