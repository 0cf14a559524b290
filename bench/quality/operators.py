"""Variation operators that let pymoo's algorithms work on a grid of mixed variables."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.sampling import Sampling
from pymoo.operators.crossover.sbx import cross_sbx
from pymoo.operators.mutation.pm import mut_pm

from bench.quality.problem import Cells, Problem, Reals

CROSSOVER_INDEX = 15.0
MUTATION_INDEX = 20.0


class Grid:
    """The bounds of a problem, and the cells that one run has been given."""

    def __init__(self, problem: Problem) -> None:
        self.levels: Cells = np.array(problem.levels)
        # Half a level of margin gives the end levels their fair share after rounding.
        self.low: Reals = np.full(len(self.levels), -0.499)
        self.high: Reals = self.levels.astype(np.float64) - 0.501
        self.nominal: NDArray[np.bool_] = self.levels == 2
        self.nominal[list(problem.unordered)] = True
        self._size = problem.size
        self._seen: set[bytes] = set()

    def make_new(self, cells: Cells, random: np.random.Generator) -> Cells:
        """Mutates each repeated cell again until it is new, so no evaluation is wasted."""
        for cell in cells:
            while cell.tobytes() in self._seen and len(self._seen) < self._size:
                self._mutate_one_variable(cell, random)
            self._seen.add(cell.tobytes())
        return cells

    def _mutate_one_variable(self, cell: Cells, random: np.random.Generator) -> None:
        which, reach, side = random.random(3).tolist()
        axis = int(which * len(cell))
        levels = int(self.levels[axis])
        if self.nominal[axis]:
            cell[axis] = (cell[axis] + 1 + int(reach * (levels - 1))) % levels
            return
        step = max(1, round(levels * (1 - reach ** (1 / (MUTATION_INDEX + 1)))))
        cell[axis] = min(max(int(cell[axis]) + (step if side < 0.5 else -step), 0), levels - 1)


class GridSampling(Sampling):  # type: ignore[misc]
    def __init__(self, grid: Grid) -> None:
        super().__init__()
        self._grid = grid

    def _do(self, problem: Any, count: int, *_: Any, random_state: Any, **__: Any) -> Cells:
        cells = random_state.integers(0, self._grid.levels, (count, problem.n_var))
        return self._grid.make_new(cells, random_state)


class GridCrossover(Crossover):  # type: ignore[misc]
    """Simulated binary crossover on ordered variables, uniform crossover on the others."""

    def __init__(self, grid: Grid) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=0.9)
        self._grid = grid

    def _do(self, problem: Any, parents: Cells, *_: Any, random_state: Any, **__: Any) -> Cells:
        grid = self._grid
        ones = np.ones((parents.shape[1], 1))
        blended = cross_sbx(
            parents.astype(float),
            grid.low,
            grid.high,
            CROSSOVER_INDEX * ones,
            0.5 * ones,
            0.5 * ones,
            random_state=random_state,
        )
        swapped = np.where(random_state.random(parents.shape[1:]) < 0.5, parents, parents[::-1])
        return np.where(grid.nominal, swapped, np.rint(blended)).astype(np.int64)


class GridMutation(Mutation):  # type: ignore[misc]
    """Polynomial mutation on ordered variables, a change of value on the others."""

    def __init__(self, grid: Grid) -> None:
        super().__init__(prob=1.0)
        self._grid = grid

    def _do(self, problem: Any, cells: Cells, *_: Any, random_state: Any, **__: Any) -> Cells:
        grid = self._grid
        ones = np.ones(len(cells))
        rate = min(0.5, 1 / problem.n_var)
        moved = mut_pm(
            cells.astype(float),
            grid.low,
            grid.high,
            MUTATION_INDEX * ones,
            rate * ones,
            at_least_once=False,
            random_state=random_state,
        )
        other = (cells + random_state.integers(1, grid.levels, cells.shape)) % grid.levels
        changed = np.where(random_state.random(cells.shape) < rate, other, cells)
        return np.where(grid.nominal, changed, np.rint(moved)).astype(np.int64)
