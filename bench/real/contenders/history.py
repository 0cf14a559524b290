"""The designs of one peer's run. Physarum never pays for a design twice, so no peer does."""

import numpy as np

from bench.quality.problem import Reals
from bench.real.problems.space import Space

FIRST_REACH = 0.05  # Of a variable's range.
REACH_GROWTH = 1.1  # Once the reach is the whole range, moves add up to a walk.
MOST_MOVES = 100_000


class History:
    def __init__(self, space: Space, seed: int) -> None:
        self.designs: Reals = np.empty((0, len(space.axes)))
        self._space = space
        self._random = np.random.default_rng(seed)

    def holds(self, design: Reals) -> bool:
        return bool((self.designs == design).all(axis=1).any())

    def add(self, wanted: Reals) -> Reals:
        """Adds and returns `wanted`, or a new design near it if it is a repeat."""
        design, reach = wanted, FIRST_REACH
        for _ in range(MOST_MOVES):
            if not self.holds(design):
                self.designs = np.vstack([self.designs, design])
                return design
            design = self._moved(wanted if reach < 1 else design, reach)
            reach = min(1, reach * REACH_GROWTH)
        raise ValueError("no design is left to evaluate")

    def _moved(self, design: Reals, reach: float) -> Reals:
        index = self._random.integers(len(design))
        axis, moved = self._space.axes[index], design.copy()
        step = self._random.normal(0, reach)
        place = self._random.random() if axis.unordered else axis.place_of(design[index]) + step
        moved[index] = axis.value_at(np.asarray(place))
        return self._space.canonical(moved)
