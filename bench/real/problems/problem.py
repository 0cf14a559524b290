"""A black box over natively stated variables."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bench.quality.problem import Outputs, Reals
from bench.real.problems.space import Space, Variable


@dataclass(frozen=True)
class Problem:
    """`evaluate` maps rows of designs to minimised objectives and to constraints (<= 0 holds)."""

    variables: list[Variable]
    evaluate: Callable[[Reals], Outputs]
    is_table: bool = False  # Every design was measured, once, and they are few enough to list.

    @cached_property
    def space(self) -> Space:
        return Space(self.variables)

    @cached_property
    def output_counts(self) -> tuple[int, int]:
        """The number of objectives and of constraints."""
        centre = self.space.designs_at(np.full((1, len(self.variables)), 0.5))
        objectives, constraints = self.evaluate(centre)
        return objectives.shape[1], constraints.shape[1]


def real(name: str, low: float, high: float) -> Variable:
    return {"name": name, "type": "real", "min": float(low), "max": float(high)}


def integer(name: str, low: float, high: float) -> Variable:
    return {"name": name, "min": int(low), "max": int(high)}
