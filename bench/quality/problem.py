"""A benchmark problem as every optimiser sees it: a grid of indices and a black box."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Cells = NDArray[np.int64]
Reals = NDArray[np.float64]
Outputs = tuple[Reals, Reals]


@dataclass(frozen=True)
class Problem:
    """`evaluate` maps rows of indices to minimised objectives and to constraints (<= 0 holds)."""

    levels: Sequence[int]
    evaluate: Callable[[Cells], Outputs]
    unordered: Sequence[int] = ()
    exact_front: Reals | None = None

    @property
    def size(self) -> int:
        return math.prod(self.levels)

    @property
    def output_counts(self) -> tuple[int, int]:
        """The number of objectives and of constraints."""
        objectives, constraints = self.evaluate(np.zeros((1, len(self.levels)), dtype=np.int64))
        return objectives.shape[1], constraints.shape[1]


def outputs(objectives: Sequence[Any], constraints: Sequence[Any] = ()) -> Outputs:
    """Stacks columns of objectives and constraints into two matrices."""
    stacked = np.column_stack([*objectives, *constraints]).astype(np.float64)
    return stacked[:, : len(objectives)], stacked[:, len(objectives) :]


def on_grid(
    function: Callable[[Reals], Outputs], low: ArrayLike, high: ArrayLike, levels: Sequence[int]
) -> Problem:
    """Samples a function of real variables on evenly spaced levels."""
    origin = np.asarray(low, dtype=np.float64)
    step = (np.asarray(high, dtype=np.float64) - origin) / (np.array(levels) - 1)
    return Problem(levels, lambda cells: function(origin + cells * step))
