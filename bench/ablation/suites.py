"""The problems on which a change to the engine is scored."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from bench import scoring
from bench.ablation.pipe import Engine
from bench.quality import runs
from bench.quality import scoring as grid_scoring
from bench.quality import suite as grids
from bench.quality.problem import Reals
from bench.real.problems import suite as real_problems
from bench.real.records import Records
from bench.real.runs import Course

REFERENCE_SEEDS = (1001, 1002)
REFERENCE_BUDGET = 50_000


@dataclass(frozen=True)
class Suite:
    tuning: Sequence[str]
    held_out: Sequence[str]  # Never to choose a mechanism or a constant.
    available: Callable[[list[str]], list[str]]  # Those whose data is here.
    # From an engine, a problem, a seed and rising budgets to a score at each. Lower is better.
    score: Callable[[Engine, str, int, Sequence[int]], Reals]
    budgets: Sequence[int]
    open_cells: int
    ablations: Mapping[str, str]  # The setting that takes out each mechanism.


@cache
def _course(name: str) -> Course:
    problem = real_problems.EVERY_PROBLEM[name]()
    return Course(problem, Records().yardstick(name, problem))


def _regret(engine: Engine, name: str, seed: int, budgets: Sequence[int]) -> Reals:
    course = _course(name)
    volumes = course.score(engine.run(course.problem, seed, budgets[-1]), budgets)
    return scoring.regret([volumes], course.yardstick.best_hypervolume)


@cache
def _reference_front(name: str) -> Reals:
    path = runs.CACHE / f"ablation-reference-{name}.npy"
    if not path.exists():
        problem, engine = grids.load(name), Engine(64, ["scent=0"])
        histories = [engine.run_on_grid(problem, s, REFERENCE_BUDGET) for s in REFERENCE_SEEDS]
        path.parent.mkdir(parents=True, exist_ok=True)
        np.save(path, grid_scoring.reference_front(problem, histories))
    front: Reals = np.load(path)
    return front


def _igd_plus(engine: Engine, name: str, seed: int, budgets: Sequence[int]) -> Reals:
    problem = grids.load(name)
    cells = engine.run_on_grid(problem, seed, budgets[-1])
    return grid_scoring.igd_plus(problem, cells, _reference_front(name), budgets)


SUITES = {
    "real": Suite(
        list(real_problems.TUNING),
        list(real_problems.HELD_OUT),
        lambda names: list(real_problems.load(names)),
        _regret,
        scoring.CHECKPOINTS,
        open_cells=1,
        ablations={
            "global models": "global_until=0",
            "a first design to suit": "fewest_first_cells=12 first_cells_per_variable=0",
            "learning the length scales": "kernel_steps=0",
            "skews": "skew_width=0",
            "likeness of labels": "flag_width=0",
            "kinks": "kinks=0",
            "warps": "warp=0",
            "climbing": "climb_rounds=0",
            "a far reference point": "least_reference_margin=0.1 most_reference_margin=0.1",
            "forecasts of open cells": "heed_open_cells=0",
        },
    ),
    "grids": Suite(
        list(grids.TUNING),
        list(grids.HELD_OUT),
        grids.available,
        _igd_plus,
        (200, 1000),
        open_cells=8,
        ablations={
            "all that release 1 lacked": "as_release_1=1",
            "kinks": "kinks=0",
            "scent": "scent=0",
            "local climbing": "max_climb_steps=0",
            "learning the variogram": "learning_rate=0",
            "constraint models": "modelled_constraints=0",
            "the linear model": "linear_walk_steps=0",
            "wide neighbourhoods": "wide_factor=1",
            "optimism": "optimism_until=0",
            "warps": "warp=0",
            "forecasts of open cells": "heed_open_cells=0",
            "shares that follow gain": "uniform_share=1",
            "momentum and grafts": "success_count=0",
            "chains of grafts": "graft_chain=0",
            "leaders as partners": "leader_share=0",
            "leaving a stagnant front": "stagnation=1e18",
            "the tilt": "tilt=0",
            "the start at the centre": "start_at_centre=0",
        },
    ),
}
