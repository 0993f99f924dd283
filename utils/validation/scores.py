# SPDX-License-Identifier: GPL-2.0-only
"""How often some runs were trusted and right."""

import dataclasses
import math
import statistics

from runs import Z_95, Run

HEADING = "   truth  runs trusted   cover           bias  worst   CPU s  from"


def binomial_at_most(hits: int, count: int, chance: float) -> float:
    return sum(
        math.exp(
            math.lgamma(count + 1)
            - math.lgamma(k + 1)
            - math.lgamma(count - k + 1)
            + k * math.log(chance)
            + (count - k) * math.log(1 - chance)
        )
        for k in range(hits + 1)
    )


@dataclasses.dataclass
class Score:
    runs: list[Run]

    @property
    def trusted(self) -> list[Run]:
        return [run for run in self.runs if run.trusted]

    @property
    def covered(self) -> int:
        return sum(run.covers for run in self.trusted)

    @property
    def worst(self) -> float:
        return max((run.errors_off for run in self.trusted), default=0.0)

    def line(self, name: str) -> str:
        ratios = [run.value / run.truth - 1 for run in self.trusted]
        bias = "-"
        if len(ratios) > 1:
            bias = f"{statistics.mean(ratios):+.1%} +-{Z_95 * statistics.stdev(ratios) / math.sqrt(len(ratios)):.1%}"
        coverage = f"{self.covered / len(ratios):.1%}" if ratios else "-"
        seconds = statistics.mean(run.seconds for run in self.runs)
        one_model = len({run.model for run in self.runs}) == 1
        truth = f"{self.runs[0].truth:.1e}" if one_model else ""
        used = "/".join(sorted({run.used for run in self.runs})) if one_model else ""
        return (
            f"{name:<31}{truth:>8}{len(self.runs):>6}{len(ratios) / len(self.runs):>8.1%}{coverage:>8}"
            f"{bias:>15}{self.worst:>7.1f}{seconds:>8.2f}  {used}"
        ).rstrip()

    def faults(self, least_trusted: float = 0, widest: float = math.inf) -> list[str]:
        """Besides those two limits, what honest 95% intervals would show less than once in 10,000 times."""
        count = len(self.trusted)
        width = max((run.half_width for run in self.trusted), default=0.0)
        # Runs that are held against one count share its error, so they miss together.
        independent = not any(run.truth_error for run in self.runs)
        return [
            fault
            for fault, found in [
                (
                    f"only {self.covered} of {count} trusted intervals cover",
                    independent and binomial_at_most(self.covered, count, 0.95) < 1e-4,
                ),
                (f"a trusted value is off by {self.worst:.1f} standard errors", self.worst > 5),
                (f"only {count} of {len(self.runs)} runs are trusted", count < least_trusted * len(self.runs)),
                (f"a trusted interval is {width:.0%} wide to each side", width > widest),
            ]
            if found
        ]
