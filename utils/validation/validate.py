# SPDX-License-Identifier: GPL-2.0-only
"""Runs each method with its default settings over many seeds, and compares with the known answers."""

import argparse
import concurrent.futures
import dataclasses
import json
import os
import pathlib
import re
import sys

import counted
from families import FAMILIES, Family
from runs import Case, Key, Run, read_runs, run_once
from scores import HEADING, Score

METHODS = FAMILIES["own"].methods


def print_scores(family: Family, cases: list[Case], runs: dict[Key, Run]) -> list[str]:
    """Returns the faults."""
    faults = []
    for method in dict.fromkeys(case.method for case in cases):
        done = [(case, runs[case.key]) for case in cases if case.method == method and case.key in runs]
        print(f"\n{method:<31}{HEADING}")
        for group in family.groups or dict.fromkeys(case.model for case, _ in done):
            if (score := Score([run for case, run in done if group in case.groups])).runs:
                print(score.line(group))
                faults += [f"{method} on {group}: {fault}" for fault in score.faults()]
        if (total := Score([run for _, run in done])).runs:
            print(total.line("all"))
            limits = (family.least_trusted, family.widest) if method == "auto" else ()
            faults += [f"{method}: {fault}" for fault in total.faults(*limits)]
    return faults


def print_doubtful(cases: list[Case], runs: dict[Key, Run]) -> None:
    for case in cases:
        if (run := runs.get(case.key)) and (not run.trusted or run.errors_off > 3):
            verdict = f"{run.errors_off:.1f} standard errors off" if run.trusted else run.used
            print(f"\n{case.model}: {run.value:.3g} for {run.truth:.3g}, {verdict}\n  {' '.join(case.words())}")


def parse_flags() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="utils/validate", description=__doc__)
    parser.add_argument("--programs", type=pathlib.Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument(
        "--family",
        choices=FAMILIES,
        default="own",
        help="own: the module's examples; mixed: unedited scripts, one for each seed; counted: TCP, AQM and Wi-Fi",
    )
    parser.add_argument("--methods", help=f"some of {','.join(METHODS)}; default: all that suit the family")
    parser.add_argument("--models", default="", help="a regular expression for their names; default: all")
    parser.add_argument("--runs", type=int, help="seeds for each method and model; default: 100, 600 or 5, by family")
    parser.add_argument("--first", type=int, default=1, help="the first seed; default: %(default)s")
    parser.add_argument("--precision", type=float, help="of each study; default: 0.1 for the own family, else 0.2")
    parser.add_argument("--maxSeconds", type=float, help="of each study; default: 60 for mixed scripts, else a study's")
    parser.add_argument("--resume", type=pathlib.Path, help="saves each run, and has those that were saved")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)), help="runs at once")
    parser.add_argument("--show", action="store_true", help="print what --resume has, and run nothing")
    parser.add_argument("--doubtful", action="store_true", help="also list the runs that are untrusted or far off")
    parser.add_argument("--count", type=int, help="extend counts.json to so many ordinary runs, and study nothing")
    flags = parser.parse_args()
    family = FAMILIES[flags.family]
    flags.programs = flags.programs.resolve()
    flags.methods = flags.methods.split(",") if flags.methods else family.methods
    flags.runs = family.runs if flags.runs is None else flags.runs
    flags.precision = family.precision if flags.precision is None else flags.precision
    flags.maxSeconds = family.seconds if flags.maxSeconds is None else flags.maxSeconds
    if unknown := set(flags.methods) - set(METHODS):
        parser.error(f"there is no method '{unknown.pop()}'; choose from {', '.join(METHODS)}")
    for name in ("runs", "first", "jobs", "count"):
        if (value := getattr(flags, name)) is not None and value < 1:
            parser.error(f"--{name} is {value}; give at least 1")
    try:
        re.compile(flags.models)
    except re.error as error:
        parser.error(f"--models is '{flags.models}': {error}; give a regular expression")
    return flags


def choose_cases(flags: argparse.Namespace) -> list[Case]:
    offered = [
        case
        for seed in range(flags.first, flags.first + flags.runs)
        for method in flags.methods
        for case in FAMILIES[flags.family].cases(flags.programs, method, seed)
    ]
    if not (cases := [case for case in offered if re.search(flags.models, case.model)]):
        names = ", ".join(list(dict.fromkeys(case.model for case in offered))[:30])
        sys.exit(f"error: no model of those methods matches '{flags.models}'; there are {names}")
    return cases


def run_all(flags: argparse.Namespace, cases: list[Case], runs: dict[Key, Run]) -> None:
    def run_case(case: Case) -> Run:
        limits = [f"--precision={flags.precision}"]
        limits += [] if flags.maxSeconds is None else [f"--maxSeconds={flags.maxSeconds}"]
        return run_once(flags.programs, case, [] if case.method == "online" else limits)

    pool = concurrent.futures.ThreadPoolExecutor(flags.jobs)
    try:
        with open(flags.resume or os.devnull, "a", encoding="utf-8") as saved:
            started = [pool.submit(run_case, case) for case in cases]
            for count, finished in enumerate(concurrent.futures.as_completed(started), 1):
                run = finished.result()
                runs[run.key] = run
                print("\n" + json.dumps(dataclasses.asdict(run)), end="", file=saved, flush=True)
                if sys.stderr.isatty():
                    print(f"\r{count} of {len(cases)} runs", end="", file=sys.stderr)
    except KeyboardInterrupt:
        print("\nInterrupted; these are the runs so far.", file=sys.stderr)
    except OSError as error:
        sys.exit(f"error: {error}; name another file")
    finally:
        pool.shutdown(cancel_futures=True)


def main() -> None:
    flags = parse_flags()
    if flags.count:
        for name in filter(re.compile(flags.models).search, counted.NETWORKS):
            counted.count_on(flags.programs, name, flags.count)
        return
    cases = choose_cases(flags)
    runs = read_runs(flags.resume) if flags.resume else {}
    if flags.resume and not runs and flags.resume.exists() and flags.resume.stat().st_size > 0:
        sys.exit(f"error: '{flags.resume}' holds no run of a validation; name another file")
    if not flags.show:
        run_all(flags, [case for case in cases if case.key not in runs], runs)
    faults = print_scores(FAMILIES[flags.family], cases, runs)
    if flags.doubtful:
        print_doubtful(cases, runs)
    if faults:
        sys.exit("\n" + "\n".join(faults))


if __name__ == "__main__":
    main()
