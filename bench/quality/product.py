"""Runs through a real physarumd, by the Python client, with default settings."""

from typing import Any

import numpy as np
import physarum

from bench.quality.combinatorial import read_voptlib
from bench.quality.problem import Cells, Problem, Reals

BATCH_SIZE = 8  # The default number of open cells.


def _variable(problem: Problem, axis: int) -> dict[str, Any]:
    if axis in problem.unordered:
        return {"name": f"x{axis}", "choices": [str(i) for i in range(problem.levels[axis])]}
    return {"name": f"x{axis}", "min": 0, "max": problem.levels[axis] - 1}


def run(server: str, problem: Problem, seed: int, budget: int) -> Cells:
    """The cells of one black-box job, in order. Like a peer, it has no formula for a constraint."""
    objectives, constraints = problem.output_counts
    description = {
        "variables": [_variable(problem, axis) for axis in range(len(problem.levels))],
        "objectives": [{"name": f"f{i}", "goal": "minimize"} for i in range(objectives)],
        "constraints": [{"name": f"g{i}", "max": 0} for i in range(constraints)],
    }

    def evaluate(batch: Any) -> Reals:
        return np.hstack(problem.evaluate(np.asarray(batch, dtype=np.int64)))

    with physarum.Client(server) as client:
        job = client.submit(description, seed=seed, max_evaluations=budget)
        job.work(evaluate, batch_size=BATCH_SIZE, progress=False)
        cells = job.history().X.astype(np.int64)
        job.delete()
    return cells


def exact_points_found(server: str, knapsack: str, seed: int, budget: int) -> tuple[int, int]:
    """How many of a knapsack's exact points a formula job finds, and how many there are."""
    profits, weights, capacity, exact = read_voptlib(knapsack)
    description = {
        "variables": [{"name": "take", "type": "bool", "count": len(weights)}],
        "data": {"first": profits[0], "second": profits[1], "weight": weights},
        "objectives": [
            {"name": f"{name}_profit", "goal": "maximize", "formula": f"dot({name}, take)"}
            for name in ("first", "second")
        ],
        "constraints": [{"name": "load", "formula": "dot(weight, take)", "max": capacity}],
    }
    result = physarum.solve(
        description, server=server, history=False, progress=False, seed=seed, max_evaluations=budget
    )
    return len(set(map(tuple, result.front.F)) & set(map(tuple, exact))), len(exact)
