"""The adaptive engine with changed constants, at the other end of a pipe."""

import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from bench.quality import problem as grid
from bench.quality.problem import Cells, Outputs, Reals
from bench.real.problems import problem as native
from bench.real.problems.space import Space

INACTIVE = np.iinfo(np.int64).min


@dataclass(frozen=True)
class Engine:
    open_cells: int
    settings: Sequence[str] = ()  # Each is NAME=VALUE.

    def run_on_grid(self, problem: grid.Problem, seed: int, budget: int) -> Cells:
        axes = [
            f"{'choices' if axis in problem.unordered else 'levels'},{levels}"
            for axis, levels in enumerate(problem.levels)
        ]
        count = min(budget, problem.size)
        return self._run(axes, problem.output_counts, problem.evaluate, seed, count)

    def run(self, problem: native.Problem, seed: int, budget: int) -> Reals:
        space = problem.space

        def evaluate(cells: Cells) -> Outputs:
            return problem.evaluate(_designs(space, cells))

        axes = [_describe(space, index) for index in range(len(space.axes))]
        return _designs(space, self._run(axes, problem.output_counts, evaluate, seed, budget))

    def _run(
        self,
        axes: list[str],
        output_counts: tuple[int, int],
        evaluate: Callable[[Cells], Outputs],
        seed: int,
        count: int,
    ) -> Cells:
        numbers = map(str, [seed, self.open_cells, *output_counts])
        command = ["bench_ablation", *numbers, *axes, *self.settings]
        cells = np.empty((count, len(axes)), dtype=np.int64)
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as engine:
            assert engine.stdin and engine.stdout
            for first in range(0, count, self.open_cells):
                batch = cells[first : first + self.open_cells]
                batch.flat[:] = np.frombuffer(engine.stdout.read(batch.nbytes), dtype=np.int64)
                if first + self.open_cells < count:
                    engine.stdin.write(np.hstack(evaluate(batch)).tobytes())
                    engine.stdin.flush()
        return cells


def _describe(space: Space, index: int) -> str:
    axis, scale = space.axes[index], "log-" * space.axes[index].log
    if axis.unordered:
        text = f"choices,{axis.levels}"
    elif axis.integer:
        text = f"{scale}levels,{axis.levels},{axis.low}"
    else:
        text = f"{scale}real,{axis.low!r},{axis.high!r}"
    if condition := space.conditions.get(index):
        text += "@" + ",".join(map(str, [condition.parent, *condition.indices]))
    return text


def _designs(space: Space, cells: Cells) -> Reals:
    """A real's entry is the bits of its magnitude, with its sign."""
    lows = np.array([axis.low for axis in space.axes], dtype=np.float64)
    reals = np.sign(cells) * np.abs(cells).view(np.float64)
    values = np.where([axis.integer for axis in space.axes], lows + cells, reals)
    return np.where(cells == INACTIVE, lows, values)
