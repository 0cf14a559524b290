"""Physarum, as a black-box job on a real server, through the Python package."""

from typing import Any

import numpy as np
import physarum

from bench.quality.problem import Reals
from bench.real.problems.problem import Problem


def run(problem: Problem, seed: int, budget: int, *, server: str, open_cells: int) -> Reals:
    objectives, constraints = problem.output_counts
    description = {
        "variables": problem.variables,
        "objectives": [{"name": f"f{i}"} for i in range(objectives)],
        "constraints": [{"name": f"g{i}", "max": 0} for i in range(constraints)],
    }

    def answer(cell: dict[str, Any]) -> Any:
        return np.hstack(problem.evaluate(problem.space.design_of(cell)[None]))[0].tolist()

    with physarum.Client(server) as client:
        job = client.submit(description, seed=seed, max_evaluations=budget, parallelism=open_cells)
        job.work(answer, progress=False)
        history = job.history()
        job.delete()
    if errors := [evaluation.error for evaluation in history if evaluation.error]:
        raise RuntimeError(f"an evaluation failed: {errors[0]}")
    return np.array([problem.space.design_of(evaluation.variables) for evaluation in history])
