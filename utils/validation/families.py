# SPDX-License-Identifier: GPL-2.0-only
"""The families of models, and what is asked of each."""

import dataclasses
import functools
import math
import pathlib
from collections.abc import Callable, Iterator

import counted
import mixed
from models import MODELS
from runs import Case


@dataclasses.dataclass(frozen=True)
class Family:
    cases: Callable[[pathlib.Path, str, int], Iterator[Case]]  # from the programs, a method and a seed
    methods: tuple[str, ...]
    runs: int
    precision: float
    seconds: float | None = None  # the time limit of each study, if not the program's own
    least_trusted: float = 0  # the share of auto's runs
    widest: float = math.inf  # of auto's trusted intervals, to each side
    groups: tuple[str, ...] = ()  # the order of the table's lines, where they are not models


def own_cases(_: pathlib.Path, method: str, seed: int) -> Iterator[Case]:
    for model in MODELS:
        if method in model.methods:
            truth = functools.partial(float, model.exact)
            yield Case(method, model.name, seed, model.command, truth, (model.name,), model.row)


def mixed_cases(programs: pathlib.Path, method: str, seed: int) -> Iterator[Case]:
    script = mixed.draw_script(seed)
    truth = functools.partial(script.exact, programs)
    yield Case(method, f"script{seed}", seed, script.command(), truth, tuple(script.habits))


def counted_cases(_: pathlib.Path, method: str, seed: int) -> Iterator[Case]:
    for name, count in counted.read_counts().items():
        truth = functools.partial(float, count.value)
        yield Case(method, name, seed, counted.command_of(name), truth, (name,), truth_error=count.error)


FAMILIES = {
    "own": Family(own_cases, ("auto", "tilt", "split", "plain", "online"), 100, 0.1, None, 0.95, 0.1),
    "mixed": Family(mixed_cases, ("auto",), 600, 0.2, 60, 0.85, groups=tuple(mixed.HABITS)),
    # A method that is asked for by name makes no ordinary runs but those of the survey.
    "counted": Family(counted_cases, ("tilt", "split"), 5, 0.2),
}
