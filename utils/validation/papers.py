# SPDX-License-Identifier: GPL-2.0-only
"""Prints the programs' results beside those of the five papers, and beside the exact values."""

import argparse
import dataclasses
import hashlib
import json
import math
import pathlib
import signal
import subprocess
import sys
import tempfile

from papers_parts import PARTS, Z_95, Part, Printed, Row, Run

# An honest estimate is further than this from the exact value about once in 16,000 times.
MOST_STANDARD_ERRORS = 4
# A report with one of these warnings was cut short, so it is not saved.
UNFINISHED = {"time-limit", "interrupted"}
LEGEND = """\
'ours' and 'counted' have 95% intervals; 'paper' has the paper's own. 'agree' says whether our interval
meets the interval or the exact value to its left, and how far our value is from that one.
Even right intervals miss one exact value in twenty."""


@dataclasses.dataclass(frozen=True)
class Estimate:
    measure: str
    level: float | None
    value: float
    lower: float
    upper: float
    doubt: str  # the reason for no trust; empty if it is trusted

    @property
    def half_width(self) -> float:
        """As a share of the value. The intervals are symmetric on a logarithmic scale."""
        return math.log(self.upper / self.lower) / 2 if self.lower > 0 else math.inf

    def text(self) -> str:
        return f"{short(self.value)} +-{self.half_width:.0%}" if self.lower > 0 else "no value"

    def compared(self, value: float, lower: float, upper: float) -> str:
        """Whether the intervals meet, and the difference of the values."""
        if self.lower <= 0 or value <= 0:
            return "-"
        ratio = self.value / value
        difference = f"x{ratio:.1f}" if ratio >= 2 else f"{ratio - 1:+.0%}"
        return f"{'yes' if self.lower <= upper and lower <= self.upper else 'NO':<3} {difference}"

    def contradicts(self, exact: float) -> bool:
        """Whether it is trusted, and yet further from the exact value than chance explains."""
        if self.doubt or self.lower <= 0:
            return False
        return abs(math.log(self.value / exact)) > MOST_STANDARD_ERRORS * self.half_width / Z_95


@dataclasses.dataclass(frozen=True)
class Report:
    estimates: list[Estimate]
    seconds: float  # of CPU time
    warnings: set[str]

    @staticmethod
    def parse(text: str) -> "Report":
        report = json.loads(text)
        estimates = [
            Estimate(
                found["measure"],
                found["level"],
                found["value"] or 0.0,
                found["lower"] or 0.0,
                found["upper"] or 0.0,
                "" if found["trusted"] else found["reason"],
            )
            for found in report["estimates"]
        ]
        return Report(estimates, report["cpuSeconds"], {warning["code"] for warning in report["warnings"]})

    def find(self, row: Row) -> Estimate:
        """The row's estimate; one without a value if the study ended before it had one."""
        for estimate in self.estimates:
            if row.measure in (None, estimate.measure) and row.level in (None, estimate.level):
                return estimate
        return Estimate("", None, 0.0, 0.0, 0.0, "not in the report")


@dataclasses.dataclass(frozen=True)
class Runner:
    """Runs the programs, and saves each report so that no command is run twice by the same build."""

    programs: pathlib.Path
    results: pathlib.Path
    jobs: int  # 0 for one on each processor

    def report(self, command: str) -> Report:
        name, *flags = command.split()
        program = self.programs / f"rare-event-{name}"
        digest = hashlib.sha256(command.encode())
        for file in [program, *self.programs.parent.glob("libns3-rare-event.so")]:
            digest.update(file.read_bytes())
        saved = self.results / f"{name}-{digest.hexdigest()[:16]}.json"
        try:
            return Report.parse(saved.read_text(encoding="utf-8"))
        except (FileNotFoundError, KeyError, TypeError, ValueError):
            pass  # It was not saved, or the file is damaged.
        if name != "online":
            # Neither flag changes a finished report; the default limit could end a study on a slow machine.
            flags += [f"--jobs={self.jobs}", "--maxSeconds=3600"]
        self.results.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=self.results) as folder:
            fresh = pathlib.Path(folder) / "report.json"
            done = subprocess.run([program, *flags, f"--json={fresh}"], capture_output=True, text=True, check=False)
            if done.returncode != 0:
                sys.exit(f"error: 'utils/run {command}' failed: {done.stderr.strip().removeprefix('error: ')}")
            report = Report.parse(fresh.read_text(encoding="utf-8"))
            if "interrupted" in report.warnings:
                raise KeyboardInterrupt
            if not report.warnings & UNFINISHED:
                fresh.replace(saved)
        return report


def short(number: float) -> str:
    """Three digits, as in 1.25e-4."""
    digits, exponent = f"{number:.2e}".split("e")
    return f"{digits}e{int(exponent)}"


def with_flag(command: str, name: str, value: object) -> str:
    """The command with that flag, in place of any value that it had."""
    kept = [word for word in command.split() if not word.startswith(f"--{name}=")]
    return " ".join([*kept, f"--{name}={value}"])


def commands_of(run: Run, flags: argparse.Namespace) -> list[str]:
    """The run's command, and then that of its count in ordinary runs, if it has one."""
    command = run.command
    # The on-line program watches a fixed number of packets, and has no precision to reach.
    if flags.precision is not None and not command.startswith("online "):
        command = with_flag(command, "precision", flags.precision)
    if flags.run is not None:
        command = with_flag(command, "RngRun", flags.run)
    return [command, with_flag(command, "method", "plain")] if run.counted else [command]


class Table:
    """The rows of one part. A column that no row fills is left out."""

    HEADINGS = ["", "ours", "paper", "agree", "exact", "agree", "counted", "agree"]

    def __init__(self) -> None:
        self.lines: list[list[str]] = []
        self.notes: list[str] = []

    def mark(self, note: str) -> str:
        """A reference to the note, which is printed under the table."""
        if note not in self.notes:
            self.notes.append(note)
        return f" [{self.notes.index(note) + 1}]"

    def estimate_cell(self, estimate: Estimate) -> str:
        return estimate.text() + (self.mark(f"Not trusted: {estimate.doubt}.") if estimate.doubt else "")

    def printed_cell(self, printed: Printed) -> str:
        width = f" +-{100 * printed.half_width:.3g}%" if printed.half_width else ""
        return printed.text + width + (self.mark(f"Known to be off. {printed.off}") if printed.off else "")

    def add(self, row: Row, ours: Estimate, counted: Estimate | None) -> None:
        line = [row.label, self.estimate_cell(ours)]
        if row.printed:
            line += [self.printed_cell(row.printed), ours.compared(row.printed.value, *row.printed.interval)]
        else:
            line += ["", ""]
        line += [short(row.exact), ours.compared(row.exact, row.exact, row.exact)] if row.exact else ["", ""]
        if counted:
            line += [self.estimate_cell(counted), ours.compared(counted.value, counted.lower, counted.upper)]
        else:
            line += ["", ""]
        self.lines.append(line)

    def text(self) -> str:
        columns = [[heading, *cells] for heading, cells in zip(self.HEADINGS, zip(*self.lines)) if any(cells)]
        padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in columns]
        lines = ["  ".join(cells).rstrip() for cells in zip(*padded)]
        lines += [f"[{number}] {note}" for number, note in enumerate(self.notes, 1)]
        return "\n".join(f"  {line}" for line in lines)


def reproduce(part: Part, runner: Runner, flags: argparse.Namespace, seconds: dict[str, float]) -> list[str]:
    """Prints the part, adds the CPU time of each command to seconds, and returns the faults."""
    print(f"{part.name}\n{part.title}", flush=True)
    table = Table()
    faults = []
    for run in part.runs:
        reports = []
        for command in commands_of(run, flags):
            print(f"  utils/run {command}", end="", flush=True)
            reports.append(runner.report(command))
            seconds[command] = reports[-1].seconds
            cut_short = ", ended by its time limit" if reports[-1].warnings & UNFINISHED else ""
            print(f"  # {seconds[command]:.0f} CPU-s{cut_short}", flush=True)
        for row in run.rows:
            ours = reports[0].find(row)
            table.add(row, ours, reports[1].find(row) if run.counted else None)
            if row.exact and ours.contradicts(row.exact):
                faults.append(f"{part.name}, {row.label}: over {MOST_STANDARD_ERRORS} standard errors from exact")
    print(f"\n{table.text()}\n", flush=True)
    return faults


def parts_named(name: str) -> list[Part]:
    """A name is 'all', a paper, or a part with or without its paper."""
    return [part for part in PARTS if name.lower() in ("all", part.name.lower(), *part.name.lower().split("-"))]


def parse_flags() -> tuple[argparse.Namespace, list[Part]]:
    parser = argparse.ArgumentParser(prog="utils/reproduce", description=__doc__, allow_abbrev=False)
    parser.add_argument("names", nargs="*", metavar="NAME", help="a part, a paper or 'all'; default: the headlines")
    parser.add_argument("--programs", type=pathlib.Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument(
        "--results", type=pathlib.Path, required=True, metavar="FOLDER", help="keeps the reports; default: build/papers"
    )
    parser.add_argument("--list", action="store_true", help="print the names of the parts, and run nothing")
    parser.add_argument("--commands", action="store_true", help="print the commands of the parts, and run nothing")
    parser.add_argument("--precision", type=float, help="the relative half-width of all studies; default: each its own")
    parser.add_argument("--run", type=int, help="the RngRun, for other random numbers; default: 1")
    parser.add_argument("--jobs", type=int, default=0, help="worker processes; default: one on each processor")
    # The wrapper gives the required flags, so the usage leaves them out.
    parser.usage = "utils/reproduce [FLAGS] [NAME ...]"
    flags = parser.parse_intermixed_args()
    if flags.precision is not None and not 0 < flags.precision < 1:
        parser.error(f"--precision is {flags.precision}; give a share between 0 and 1, such as 0.1")
    for name in ("run", "jobs"):
        if (getattr(flags, name) or 0) < 0:
            parser.error(f"--{name} is {getattr(flags, name)}; give a whole number that is not negative")
    for name in flags.names:
        if not parts_named(name):
            parser.error(f"there is no part '{name}'; --list prints the names")
    named = {part.name: part for name in flags.names for part in parts_named(name)}
    return flags, list(named.values()) or [part for part in PARTS if part.headline or flags.list]


def main() -> None:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # End quietly if the reader, such as head, has.
    flags, parts = parse_flags()
    if flags.list:
        for part in parts:
            print(f"{part.name:<18} {'*' if part.headline else ' '} {part.title}")
        print("\nThe headlines, marked *, are run if no part is named.")
        return
    if flags.commands:
        commands = (command for part in parts for run in part.runs for command in commands_of(run, flags))
        print("\n".join(f"utils/run {command}" for command in dict.fromkeys(commands)))
        return
    runner = Runner(flags.programs, flags.results, flags.jobs)
    seconds: dict[str, float] = {}
    try:
        faults = [fault for part in parts for fault in reproduce(part, runner, flags, seconds)]
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. The finished reports are saved, and the same command goes on from them.")
    except OSError as error:
        sys.exit(f"\nerror: {error}; check the build, and that --results names a folder that can be written")
    print(f"{LEGEND}\nThe runs took {sum(seconds.values()):.0f} CPU-seconds; their reports are in {flags.results}.")
    if faults:
        sys.exit("\n".join(f"error: {fault}" for fault in faults))


if __name__ == "__main__":
    main()
