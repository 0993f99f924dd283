# SPDX-License-Identifier: GPL-2.0-only
"""What the five papers print, and the commands that estimate the same quantities.

doc/papers.rst explains each model, and each figure that is marked as off.
"""

import dataclasses
import decimal

from models import REFERENCE

Z_95 = 1.96  # standard errors to each side of a 95% interval


@dataclasses.dataclass(frozen=True)
class Printed:
    """A figure of a paper."""

    text: str  # with the paper's digits
    half_width: float = 0.0  # of its interval, as a share of the figure; 0 if the paper gives none
    off: str = ""  # why the figure is known to be off, if it is

    @property
    def value(self) -> float:
        return float(self.text)

    @property
    def interval(self) -> tuple[float, float]:
        """The paper's interval, widened by the rounding of the figure's last digit."""
        rounding = 0.5 * 10.0 ** int(decimal.Decimal(self.text).as_tuple().exponent)
        return (self.value - rounding) * (1 - self.half_width), (self.value + rounding) * (1 + self.half_width)


@dataclasses.dataclass(frozen=True)
class Row:
    """One estimate of a report, and what it is compared with."""

    label: str
    printed: Printed | None = None
    exact: float | None = None
    level: float | None = None  # picks the estimate, where the report has several levels
    measure: str | None = None  # picks the estimate, where the report has several measures


@dataclasses.dataclass(frozen=True)
class Run:
    """One start of a program."""

    command: str  # the arguments of utils/run
    rows: list[Row]
    counted: bool = False  # whether the same model is also counted in ordinary runs, for comparison


@dataclasses.dataclass(frozen=True)
class Part:
    """A table, figure or example of a paper."""

    name: str  # the paper's first author, a hyphen, and the part
    title: str
    runs: list[Run]
    headline: bool = False  # whether it is run if no part is named


def kobayashi() -> list[Part]:
    def tail(case: int, rates: str, load: float) -> Run:
        levels = [1000, 2000, 4000]
        return Run(
            f"online --byteRates={rates} --backlog=departure --levels={','.join(map(str, levels))}",
            [
                Row(f"load {load}, {q} B", None, REFERENCE[f"kobayashi.case{case}.q{q}.departure"], level=q)
                for q in levels
            ],
        )

    # The paper gives the variances of its two estimates, 1.47e-14 and 5.01e-15.
    off = "No usual definition of the backlog gives this value."
    counting, isql = Printed("3.03e-6", Z_95 * 0.040, off), Printed("2.67e-6", Z_95 * 0.027, off)
    exact = REFERENCE["kobayashi.case2.q2000.departure"]
    case_2 = tail(2, "1430,48600", 0.4)
    return [
        Part(
            "kobayashi-table4",
            "Kobayashi and Nakagawa, Table IV: the chance of a backlog over 2,000 B at a load of 0.4",
            [
                Run(case_2.command, [Row("their count", counting, exact, 2000), Row("their ISQL", isql, exact, 2000)]),
                Run(f"{case_2.command} --estimator=published", [Row("ISQL as published", isql, exact, 2000)]),
            ],
            headline=True,
        ),
        Part(
            "kobayashi-figure3",
            "Kobayashi and Nakagawa, Figure 3: the chance that the backlog exceeds a level",
            [tail(1, "714,24300", 0.2), case_2, tail(3, "2140,72900", 0.6), tail(4, "2860,97100", 0.8)],
            headline=True,
        ),
    ]


def kesidis() -> list[Part]:
    # Each of the paper's runs ended at a relative standard error of 10%.
    figures = {"direct": ["2.44e-4", "2.42e-4", "2.12e-4"], "quick": ["2.16e-4", "2.28e-4", "2.20e-4"]}
    rows = [
        Row(f"{method}, run {number}", Printed(text, Z_95 * 0.1), REFERENCE["kesidis.B7.overflow_per_cycle"])
        for method, texts in figures.items()
        for number, text in enumerate(texts, 1)
    ]
    return [
        Part(
            "kesidis-tables",
            "Kesidis and Walrand, Tables 1 and 2: the chance that the buffer overflows in a busy cycle",
            [Run("fluid --sources=1:1:0.7:1,1:2:0.5:1 --rate=1.9 --buffer=7 --measure=overflow", rows)],
            headline=True,
        )
    ]


def nicola() -> list[Part]:
    def run(flags: str, label: str, row: str, text: str) -> Run:
        printed = Printed(text, REFERENCE[f"nicola.{row}.gamma_n.width"])
        exact = REFERENCE[f"nicola.{row}.gamma_n"]
        return Run(f"leaky-bucket {flags}", [Row(label, printed, exact, measure="burst-loss-probability")])

    def by_losses(table: int, queue: str, flags: str, figures: dict[int, str]) -> Part:
        return Part(
            f"nicola-table{table}",
            f"Nicola and Hagesteijn, Table {table}: the chance of n losses in a row in a busy cycle of {queue}",
            [run(f"{flags} --losses={n}", f"n = {n}", f"t{table}.n{n}", text) for n, text in figures.items()],
            headline=table == 3,
        )

    def by_burstiness(alpha: float, text: str) -> Run:
        # The mean gap between cells, 1 + alpha / beta, stays 50.
        flags = f"--source=tpbs --alpha={alpha} --beta={alpha / 49:.6g} --interval=25 --capacity=100 --losses=5"
        return run(flags, f"alpha = {alpha}", f"t4.a{alpha:.2f}", text)

    table_1 = {0: "9.45e-4", 1: "7.69e-4", 4: "1.58e-4", 8: "7.12e-6", 16: "1.09e-8", 32: "2.53e-14", 64: "1.36e-25"}
    table_2 = {0: "9.92e-3", 1: "6.38e-3", 4: "8.20e-5", 8: "9.68e-9", 12: "2.15e-13", 16: "1.49e-18"}
    table_3 = {0: "6.15e-3", 1: "5.19e-3", 2: "4.36e-3", 4: "2.99e-3", 8: "1.31e-3"}
    table_3 |= {16: "2.23e-4", 32: "5.70e-6", 64: "2.76e-9"}
    table_4 = {0.1: "1.53e-3", 0.2: "2.18e-6", 0.3: "1.34e-9", 0.4: "2.86e-13"}
    return [
        by_losses(1, "M/M/1/25", "--service=exponential --load=0.8 --capacity=25", table_1),
        by_losses(2, "M/D/1/10", "--load=0.8 --capacity=10", table_2),
        by_losses(3, "TPBS/D/1/30", "--source=tpbs --alpha=0.2 --beta=0.0005 --interval=100 --capacity=30", table_3),
        Part(
            "nicola-table4",
            "Nicola and Hagesteijn, Table 4: the chance of 5 losses in a row in a busy cycle of TPBS/D/1/100",
            [by_burstiness(alpha, text) for alpha, text in table_4.items()],
        ),
    ]


def goerg() -> list[Part]:
    waits = [10, 40, 80, 115]
    # The paper's error measure, 10% for this figure, is a relative standard error.
    loss = Printed("2.9e-11", Z_95 * 0.1, "The stated rates and times give the exact value beside it.")
    full = REFERENCE["goerg.fig10"]
    occupancy = "atm-connection --measure=occupancy --precision=0.2"
    delay = "atm-connection --measure=reference --precision=0.3"
    return [
        Part(
            "goerg-figure7",
            "Goerg et al., Figure 7: the chance that the wait in M/M/1/100 exceeds a time",
            [
                Run(
                    f"tandem --lambda=0.5 --mu=1 --capacity=100 --event=wait --level={','.join(map(str, waits))}",
                    [Row(f"{t} services", None, REFERENCE[f"goerg.fig7.t{t}.wait"], level=t) for t in waits],
                )
            ],
            headline=True,
        ),
        Part(
            "goerg-figure10",
            "Goerg et al., Figure 10: the loss ratio of the first switch, by switching stage",
            [
                Run(occupancy, [Row("*/M/1", loss, full, level=100)]),
                Run(f"{occupancy} --switching=infinite", [Row("infinite server", None, full, level=100)]),
            ],
            headline=True,
        ),
        Part(
            "goerg-figure11",
            "Goerg et al., Figure 11: the seconds of delay that one cell in 1e8 exceeds, by switching stage",
            [
                Run(delay, [Row("*/M/1", Printed("3.4e-4"), measure="delay-quantile")]),
                Run(
                    f"{delay} --switching=infinite",
                    [Row("infinite server", None, REFERENCE["goerg.fig11.infinite.seconds"], measure="delay-quantile")],
                ),
            ],
            headline=True,
        ),
    ]


def lecuyer_examples() -> list[Part]:
    def example(number: int, table: int, subject: str, runs: list[Run]) -> Part:
        title = f"L'Ecuyer and Champoux, Example {number}, Table {table}: the loss ratio {subject}"
        return Part(f"lecuyer-example{number}", title, runs, headline=number == 1)

    def by_buffer(flags: str, figures: dict[int, Printed]) -> list[Run]:
        rows = [Row(f"{size} cells", printed, level=size) for size, printed in figures.items()]
        return [Run(f"atm-switch {flags} --buffer={','.join(map(str, figures))}", rows)]

    def one_buffer(number: int, size: int, printed: Printed) -> list[Run]:
        return [Run(f"atm-switch --example={number} --precision=0.3 --buffer={size}", [Row(f"{size} cells", printed)])]

    def by_burst(flags: str, figures: dict[int, Printed]) -> list[Run]:
        return [Run(f"atm-switch {flags} --on={on}", [Row(f"{on} slots", printed)]) for on, printed in figures.items()]

    def tuned(number: int, label: str, printed: Printed, **attributes: str) -> Run:
        flags = "".join(f" --ns3::RareEventHelper::{name}={value}" for name, value in attributes.items())
        return Run(f"atm-switch --example={number} --precision=0.3{flags}", [Row(label, printed)])

    table_1 = {
        128: Printed("3.0e-5", 0.07),
        256: Printed("9.8e-7", 0.10),
        512: Printed("2.5e-9", 0.24),
        768: Printed("3.7e-11", 1.70, "An outlier, as the authors say; their five reruns give about 1.1e-11."),
        1024: Printed("5.6e-14", 0.28),
    }
    table_2 = {
        10: Printed("1.1e-39", 0.87, "An independent simulator gives 4.28e-39 +-1.4%."),
        100: Printed("7.2e-5", 0.06),
    }
    table_7 = {
        10: Printed("5.4e-20", 0.14),
        25: Printed("1.3e-10", 0.11, "With all lengths doubled this is Example 3, for which the paper has 3.4e-10."),
        100: Printed("4.1e-5", 0.16),
        150: Printed("1.7e-4", 0.15),
    }
    table_14 = {
        714: Printed("3.5e-7", 0.10),
        909: Printed("1.1e-7", 0.07),
        1050: Printed("5.8e-8", 0.07),
        1250: Printed("2.8e-8", 0.08),
    }
    factors = ",".join(str(off / 1000) for off in table_14)
    silences = [Row(f"{off} slots", printed, level=off / 1000) for off, printed in table_14.items()]
    return [
        example(1, 1, "at level 2, by buffer", by_buffer("--example=1", table_1)),
        example(2, 2, "at level 2, by mean burst", by_burst("--example=2 --precision=0.3", table_2)),
        example(3, 6, "at level 3", one_buffer(3, 512, Printed("3.4e-10", 0.13))),
        example(4, 7, "at level 3, by mean burst", by_burst("--example=4 --precision=0.3", table_7)),
        example(5, 8, "at level 4", one_buffer(5, 512, Printed("1.4e-7", 0.39))),
        example(
            6,
            9,
            "at level 3, by tilt",
            [
                tuned(6, "0.68 theta*", Printed("6.4e-7", 0.036), TiltFraction="0.68"),
                tuned(6, "theta*", Printed("5.2e-7", 0.204), TiltFraction="1"),
            ],
        ),
        example(7, 10, "at level 4", [tuned(7, "theta*", Printed("1.73e-11", 0.041), TiltFraction="1")]),
        # A slot lasts 1 ms.
        example(
            8,
            11,
            "at level 4, with a least cycle",
            [tuned(8, "150 slots", Printed("4.8e-5", 0.024), TiltFraction="0.8", MinCycleLength="150ms")],
        ),
        example(
            9,
            12,
            "at level 3, with a least cycle",
            [tuned(9, "100 slots", Printed("6.4e-7", 0.023), TiltFraction="0.8", MinCycleLength="100ms")],
        ),
        # The paper's rules for stopping early are not the module's, so both rows have the figure of its usual rule.
        example(
            10,
            13,
            "at level 4, by end of the tilt",
            [
                tuned(10, "at the overflow", Printed("4.71e-9", 0.091), EarlyStop="off"),
                tuned(10, "earlier", Printed("4.71e-9", 0.091), EarlyStop="on"),
            ],
        ),
        example(
            11,
            14,
            "at level 4, by mean silence",
            [Run(f"atm-switch --example=11 --factors={factors}", [*silences, Row("1000 slots", level=1)])],
        ),
    ]


def lecuyer_checks() -> list[Part]:
    """The paper leaves the routes of Example 11 open. These parts tell their effect from a fault of the estimates."""
    one_node = "atm-switch --level=1 --m0=4 --m1=1 --off=1000 --buffer=500 --factors=0.714,0.909,1.25"
    exact = [
        Row(f"{off} slots", None, REFERENCE[f"lecuyer.ex11.direct.B500.off{off}"], level=off / 1000)
        for off in (714, 909, 1000, 1250)
    ]
    return [
        Part(
            "lecuyer-direct",
            "Example 11's four sources at a single node: the loss ratio, by mean silence",
            [Run(one_node, exact)],
        ),
        Part(
            "lecuyer-counted",
            "Example 11 with a buffer that is small enough to count: the loss ratio",
            [Run("atm-switch --example=11 --buffer=25 --precision=0.08 --method=tilt", [Row("25 cells")], True)],
        ),
        Part(
            "lecuyer-routes",
            "Example 11 where two of the four sources share a node of level 1: the loss ratio",
            [Run("atm-switch --example=11 --hot=0,1,24,48 --precision=0.3", [Row("1000 slots")])],
        ),
    ]


def lecuyer_variants() -> list[Part]:
    """The paper prints no figure for these, so each runs on a switch whose losses can also be counted."""

    def variant(letter: str, subject: str, cases: dict[str, str]) -> Part:
        small = f"atm-switch --example=3 --m2=3 --hot=0,2,6,12 --on=8 --off=60 --variant={letter}"
        return Part(
            f"lecuyer-variant{letter}",
            f"L'Ecuyer and Champoux, variant {letter}: the loss ratio with {subject}",
            [Run(f"{small} {flags}", [Row(label)], counted=True) for label, flags in cases.items()],
        )

    policies = {name: f"--buffer=10 --scheduling={name} --method=tilt" for name in ("round-robin", "longest-first")}
    return [
        variant("B", "a random destination for each cell", {"5 cells": "--buffer=5 --method=tilt"}),
        variant("C", "a random destination for each burst", {"25 cells": "--buffer=25 --method=split"}),
        variant("D", "two buffers in each node of level 3", policies),
        variant("E", "constant sources that have priority", {"12 cells": "--buffer=12 --method=tilt"}),
    ]


PARTS = kobayashi() + kesidis() + nicola() + goerg() + lecuyer_examples() + lecuyer_checks() + lecuyer_variants()
