"""Optuna's samplers as peers."""

import warnings
from typing import Any

import numpy as np
import optuna

from bench.quality.operators import Grid
from bench.quality.problem import Cells, Problem

SAMPLERS = ("tpe", "gp")

# The GP sampler's line search over a long integer axis takes many minutes a run, so it gets such
# an axis as a real one, rounded.
MOST_GP_INTEGER_LEVELS = 32


def create_study(name: str, problem: Problem, seed: int) -> optuna.Study:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.simplefilter("ignore")
    objectives, constraints = problem.output_counts
    excess = (lambda trial: trial.user_attrs["excess"]) if constraints else None
    sampler: optuna.samplers.BaseSampler
    if name == "tpe":
        sampler = optuna.samplers.TPESampler(seed=seed, constraints_func=excess)
    else:
        sampler = optuna.samplers.GPSampler(
            seed=seed, constraints_func=excess, deterministic_objective=True
        )
    return optuna.create_study(directions=["minimize"] * objectives, sampler=sampler)


def distributions(name: str, problem: Problem) -> dict[str, Any]:
    def distribution(axis: int, levels: int) -> Any:
        if axis in problem.unordered or levels == 2:
            return optuna.distributions.CategoricalDistribution(range(levels))
        if name == "gp" and levels > MOST_GP_INTEGER_LEVELS:
            return optuna.distributions.FloatDistribution(0, levels - 1)
        return optuna.distributions.IntDistribution(0, levels - 1)

    return {f"x{axis}": distribution(axis, levels) for axis, levels in enumerate(problem.levels)}


def cell_of(trial: optuna.Trial) -> Cells:
    """As a matrix of one row."""
    return np.rint([list(trial.params.values())]).astype(np.int64)


def run(name: str, problem: Problem, seed: int, budget: int) -> Cells:
    """The cells that one run evaluates, in order, one at a time. None is evaluated twice."""
    study = create_study(name, problem, seed)
    space = distributions(name, problem)
    grid, random = Grid(problem), np.random.default_rng(seed)
    history = []
    for _ in range(min(budget, problem.size)):
        trial = study.ask(space)
        asked = cell_of(trial)
        cell = grid.make_new(asked.copy(), random)
        if not np.array_equal(cell, asked):
            study.tell(trial, state=optuna.trial.TrialState.FAIL)
            study.enqueue_trial(dict(zip(space, cell[0].tolist(), strict=True)))
            trial = study.ask(space)
        values, excess = problem.evaluate(cell)
        trial.set_user_attr("excess", excess[0].tolist())
        study.tell(trial, values[0].tolist())
        history.append(cell[0])
    return np.array(history)
