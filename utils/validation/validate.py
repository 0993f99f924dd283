# SPDX-License-Identifier: GPL-2.0-only
"""Runs each method with its default settings over many seeds, and compares with the exact answers."""

import argparse
import concurrent.futures
import dataclasses
import json
import math
import os
import pathlib
import re
import statistics
import subprocess
import sys
import tempfile

from models import MODELS, Model

METHODS = ["auto", "tilt", "split", "plain", "online"]
Z_95 = 1.96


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

    def errors_off(self, exact: float) -> float:
        """In the standard errors that the interval implies."""
        return abs(math.log(self.value / exact)) * 2 * Z_95 / math.log(self.upper / self.lower)


def run_once(programs: pathlib.Path, method: str, model: Model, seed: int) -> Run:
    program, *flags = model.command.split()
    # Models that are alike would err alike on the same random numbers.
    flags += [f"--RngRun={seed}", f"--RngSeed={1 + sum(model.name.encode())}"]
    flags += [] if method == "online" else [f"--method={method}", "--jobs=1"]
    with tempfile.TemporaryDirectory() as folder:
        file = pathlib.Path(folder) / "report.json"
        command = [str(programs / f"rare-event-{program}"), *flags, f"--json={file}"]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            sys.exit(f"error: {' '.join(command)} failed: {done.stderr.strip()}")
        report = json.loads(file.read_text())
    if any(warning["code"] == "interrupted" for warning in report["warnings"]):
        raise KeyboardInterrupt
    found = report["estimates"][model.row]
    numbers = [found[name] or 0.0 for name in ("value", "lower", "upper")]
    used = found["estimator"] if found["trusted"] else found["reason"]
    return Run(method, model.name, seed, found["trusted"], numbers[0], numbers[1], numbers[2], report["cpuSeconds"], used)


def read_runs(file: pathlib.Path) -> dict[tuple[str, str, int], Run]:
    """A line that a killed validation cut short is run again."""
    runs = {}
    for line in file.read_text(encoding="utf-8-sig", errors="replace").splitlines() if file.exists() else []:
        try:
            run = Run(**json.loads(line))
        except (TypeError, ValueError):
            continue
        runs[run.method, run.model, run.seed] = run
    return runs


@dataclasses.dataclass
class Score:
    """Of runs and their exact answers."""

    runs: list[tuple[Run, float]]

    @property
    def trusted(self) -> list[tuple[Run, float]]:
        return [(run, exact) for run, exact in self.runs if run.trusted]

    @property
    def covered(self) -> int:
        return sum(run.lower <= exact <= run.upper for run, exact in self.trusted)

    @property
    def worst(self) -> float:
        return max((run.errors_off(exact) for run, exact in self.trusted), default=0.0)

    def line(self, name: str, exact: str) -> str:
        ratios = [run.value / exact - 1 for run, exact in self.trusted]
        bias = "-"
        if len(ratios) > 1:
            bias = f"{statistics.mean(ratios):+.1%} +-{Z_95 * statistics.stdev(ratios) / math.sqrt(len(ratios)):.1%}"
        coverage = f"{self.covered / len(ratios):.1%}" if ratios else "-"
        seconds = statistics.mean(run.seconds for run, _ in self.runs)
        used = "/".join(sorted({run.used for run, _ in self.runs})) if exact else ""
        return (
            f"{name:<31}{exact:>8}{len(self.runs):>6}{len(ratios) / len(self.runs):>8.1%}{coverage:>8}"
            f"{bias:>15}{self.worst:>7.1f}{seconds:>8.2f}  {used}"
        )

    def faults(self, name: str, must_trust: bool) -> list[str]:
        """What honest 95% intervals would show less than once in 10,000 times."""
        count = len(self.trusted)
        chance = sum(
            math.exp(
                math.lgamma(count + 1)
                - math.lgamma(k + 1)
                - math.lgamma(count - k + 1)
                + k * math.log(0.95)
                + (count - k) * math.log(0.05)
            )
            for k in range(self.covered + 1)
        )
        widest = max((math.log(run.upper / run.lower) / 2 for run, _ in self.trusted), default=0.0)
        return [
            f"{name}: {fault}"
            for fault, found in [
                (f"only {self.covered} of {count} trusted intervals cover", chance < 1e-4),
                (f"a trusted value is off by {self.worst:.1f} standard errors", self.worst > 5),
                (f"only {count} of {len(self.runs)} runs are trusted", must_trust and count < 0.95 * len(self.runs)),
                (f"a trusted interval is {widest:.0%} wide to each side", must_trust and widest > 0.1),
            ]
            if found
        ]


def print_scores(cases: list[tuple[str, Model]], runs: dict[tuple[str, str, int], Run], seeds: range) -> list[str]:
    """Returns the faults."""
    faults = []
    for method in dict.fromkeys(method for method, _ in cases):
        print(f"\n{method:<31}   exact  runs trusted   cover           bias  worst   CPU s  from")
        total = Score([])
        for model in [model for used, model in cases if used == method]:
            keys = [(method, model.name, seed) for seed in seeds]
            if score := [(runs[key], model.exact) for key in keys if key in runs]:
                print(Score(score).line(model.name, f"{model.exact:.1e}"))
                faults += Score(score).faults(f"{method} on {model.name}", False)
                total.runs += score
        if total.runs:
            print(total.line("all", ""))
            faults += total.faults(method, method == "auto")
    return faults


def parse_flags() -> tuple[argparse.Namespace, list[tuple[str, Model]]]:
    parser = argparse.ArgumentParser(prog="utils/validate", description=__doc__)
    parser.add_argument("--programs", type=pathlib.Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--methods", default=",".join(METHODS), help="default: %(default)s")
    parser.add_argument("--models", default="", help="a regular expression for their names; default: all")
    parser.add_argument("--runs", type=int, default=100, help="for each method and model; default: %(default)s")
    parser.add_argument("--resume", type=pathlib.Path, help="saves each run, and has those that were saved")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)), help="runs at once")
    parser.add_argument("--show", action="store_true", help="print what --resume has, and run nothing")
    flags = parser.parse_args()
    if unknown := set(flags.methods.split(",")) - set(METHODS):
        parser.error(f"there is no method '{unknown.pop()}'; choose from {', '.join(METHODS)}")
    if min(flags.runs, flags.jobs) < 1:
        parser.error(f"--runs is {flags.runs} and --jobs {flags.jobs}; give at least 1 of each")
    try:
        wanted = [model for model in MODELS if re.search(flags.models, model.name)]
    except re.error as error:
        parser.error(f"--models is '{flags.models}': {error}; give a regular expression")
    cases = [(method, model) for method in flags.methods.split(",") for model in wanted if method in model.methods]
    if not cases:
        parser.error(f"no model of those methods matches '{flags.models}'; there are {', '.join(m.name for m in MODELS)}")
    return flags, cases


def main() -> None:
    flags, cases = parse_flags()
    seeds = range(1, flags.runs + 1)
    runs = read_runs(flags.resume) if flags.resume else {}
    if flags.resume and not runs and flags.resume.exists() and flags.resume.stat().st_size > 0:
        sys.exit(f"error: '{flags.resume}' holds no run of a validation; name another file")
    todo = [(method, model, seed) for seed in seeds for method, model in cases if (method, model.name, seed) not in runs]
    pool = concurrent.futures.ThreadPoolExecutor(flags.jobs)
    try:
        with open(flags.resume or os.devnull, "a", encoding="utf-8") as saved:
            started = [pool.submit(run_once, flags.programs, *case) for case in ([] if flags.show else todo)]
            for count, finished in enumerate(concurrent.futures.as_completed(started), 1):
                run = finished.result()
                runs[run.method, run.model, run.seed] = run
                print("\n" + json.dumps(dataclasses.asdict(run)), end="", file=saved, flush=True)
                if sys.stderr.isatty():
                    print(f"\r{count} of {len(todo)} runs", end="", file=sys.stderr)
    except KeyboardInterrupt:
        print("\nInterrupted; these are the runs so far.", file=sys.stderr)
    except OSError as error:
        sys.exit(f"error: {error}; name another file")
    finally:
        pool.shutdown(cancel_futures=True)
    if faults := print_scores(cases, runs, seeds):
        sys.exit("\n" + "\n".join(faults))


if __name__ == "__main__":
    main()
