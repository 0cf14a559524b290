"""Optuna's TPE and GP samplers, and Physarum's, one design at a time."""

import warnings
from typing import Any

import numpy as np
import optuna
from physarum.optuna import Sampler

from bench.quality.bayesian import MOST_GP_INTEGER_LEVELS
from bench.quality.problem import Reals
from bench.real.contenders.history import History
from bench.real.problems.problem import Problem
from bench.real.problems.space import Axis, Space


def tpe(problem: Problem, seed: int, budget: int, *, multivariate: bool) -> Reals:
    _silence()
    sampler = optuna.samplers.TPESampler(seed=seed, multivariate=multivariate, group=multivariate)
    return _run(sampler, _Suggester(problem.space), problem, seed, budget)


def gp(problem: Problem, seed: int, budget: int, *, flat: bool) -> Reals:
    """It draws conditional variables at random, unless `flat` presents them as always active."""
    _silence()
    # A table's measurements are noisy, though each look-up repeats exactly.
    sampler = optuna.samplers.GPSampler(seed=seed, deterministic_objective=not problem.is_table)
    suggester = _Suggester(problem.space, flat, MOST_GP_INTEGER_LEVELS)
    return _run(sampler, suggester, problem, seed, budget)


def physarum(problem: Problem, seed: int, budget: int) -> Reals:
    _silence()
    with Sampler(seed=seed) as sampler:
        return _run(sampler, _Suggester(problem.space), problem, seed, budget)


def _silence() -> None:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.simplefilter("ignore")


class _Suggester:
    """Asks a trial for a design. An integer with over `most_levels` is a real, rounded."""

    def __init__(self, space: Space, flat: bool = False, most_levels: float = np.inf) -> None:
        self._space = space
        self._flat = flat
        self._most_levels = most_levels

    def __call__(self, trial: optuna.Trial) -> Reals:
        space = self._space
        design = np.array([axis.low for axis in space.axes], dtype=np.float64)
        for index in sorted(range(len(design)), key=lambda i: i in space.conditions):
            if self._flat or space.is_active(index, design):
                design[index] = self._number(trial, space.axes[index])
        return space.canonical(design)

    def _number(self, trial: optuna.Trial, axis: Axis) -> Any:
        if axis.unordered:
            return trial.suggest_categorical(axis.name, range(len(axis.listed)))
        if axis.integer and axis.levels <= self._most_levels:
            return trial.suggest_int(axis.name, int(axis.low), int(axis.high), log=axis.log)
        return trial.suggest_float(axis.name, axis.low, axis.high, log=axis.log)


def _run(sampler: Any, suggest: _Suggester, problem: Problem, seed: int, budget: int) -> Reals:
    directions = [optuna.study.StudyDirection.MINIMIZE] * problem.output_counts[0]
    study = optuna.create_study(directions=directions, sampler=sampler)
    history = History(problem.space, seed)
    for _ in range(budget):
        trial = study.ask()
        wanted = suggest(trial)
        design = history.add(wanted)
        if not np.array_equal(design, wanted):
            study.tell(trial, state=optuna.trial.TrialState.FAIL)
            pairs = zip(problem.space.axes, design.tolist(), strict=True)
            study.enqueue_trial({axis.name: int(x) if axis.integer else x for axis, x in pairs})
            trial = study.ask()
            suggest(trial)
        objectives, constraints = problem.evaluate(design[None])
        for index, excess in enumerate(constraints[0]):
            trial.set_constraint(f"g{index}", excess)
        study.tell(trial, objectives[0].tolist())
    return history.designs
