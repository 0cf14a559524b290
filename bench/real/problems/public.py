"""Measured tables, tuning surrogates and COCO's mixed-integer suite."""

import csv
from pathlib import Path

import numpy as np

from bench.quality.combinatorial import DATA
from bench.quality.problem import Outputs, Reals, outputs
from bench.real.problems.problem import Problem, integer, real
from bench.real.problems.space import Space, Variable

COCO_REAL_BOUND = 5  # Where COCO puts the optima of the single functions.


def _table(path: Path, inputs: slice, signs: list[int], labels: int = 0) -> Problem:
    """The first `labels` inputs are choices, and the last columns are the objectives."""
    with path.open(newline="") as file:
        header, *rows = csv.reader(file)
    names = header[inputs]
    cells = [[*row[inputs][:labels], *map(float, row[inputs][labels:])] for row in rows]
    variables: list[Variable] = [
        {"name": name, "choices" if i < labels else "values": sorted({cell[i] for cell in cells})}
        for i, name in enumerate(names)
    ]
    space = Space(variables)
    grid = np.full([*(len(axis.listed) for axis in space.axes), len(signs)], np.nan)
    for cell, row in zip(cells, rows, strict=True):
        index = tuple(axis.listed.index(v) for axis, v in zip(space.axes, cell, strict=True))
        grid[index] = np.array(row[-len(signs) :], dtype=np.float64) * signs
    if np.isnan(grid).any():
        raise ValueError(f"{path} is not a full grid")

    def evaluate(designs: Reals) -> Outputs:
        return outputs(list(grid[tuple(designs.astype(np.int64).T)].T))

    return Problem(variables, evaluate, is_table=True)


def arylation() -> Problem:
    """Direct arylations: yield against cost, by base, ligand, solvent and two conditions."""
    return _table(DATA / "edbo" / "experiments_yield_and_cost.csv", slice(1, -2), [-1, 1], labels=3)


def storm(name: str) -> Problem:
    """Apache Storm configurations: throughput against latency."""
    return _table(DATA / "moot" / f"{name}.csv", slice(-2), [-1, 1])


def yahpo(model: str, task: int) -> Problem:
    from bench.spaces.yahpo import Task  # It needs onnxruntime, which the tests lack.

    surrogate = Task(model, task)
    variables = surrogate.native_variables()
    space = Space(variables)

    def evaluate(designs: Reals) -> Outputs:
        return outputs(list(surrogate.evaluate(space.columns(designs))[:, :2].T))

    return Problem(variables, evaluate)


def bbob_mixint(function: int, dimension: int) -> Problem:
    """The first instance of a function of bbob-biobj-mixint."""
    import cocoex  # The tests lack it.

    suite = cocoex.Suite(
        "bbob-biobj-mixint", "instances:1", f"function_indices:{function} dimensions:{dimension}"
    )
    source = suite.get_problem(0)
    variables = [
        integer(f"x{i}", source.lower_bounds[i], source.upper_bounds[i])
        if i < source.number_of_integer_variables
        else real(f"x{i}", -COCO_REAL_BOUND, COCO_REAL_BOUND)
        for i in range(dimension)
    ]
    return Problem(variables, lambda designs: outputs(list(np.array([*map(source, designs)]).T)))
