"""Hypervolume regret: native tuning spaces against mapped ones, and thresholds against none."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import moocore
import numpy as np

from bench.quality import synthetic
from bench.quality.problem import Problem, Reals, outputs
from bench.quality.scoring import spread_evenly
from bench.scoring import CHECKPOINTS, LEAST_REGRET, geometric_mean, reference_point
from bench.spaces import yahpo
from bench.spaces.runs import Columns, Product, cached, print_table

SHARE_WITHIN_THRESHOLDS = 0.2
LEAST_POINTS_TO_DIVIDE = 25

Evaluate = Callable[[Columns], Reals]


def _median_regret(runs: list[Reals], budget: int, best: Reals, bound: Reals) -> float:
    """The share of the best front's hypervolume that a run lacks."""
    volumes = [moocore.hypervolume(run[:budget, : len(bound)], ref=bound) for run in runs]
    return float(1 - np.median(volumes) / moocore.hypervolume(best, ref=bound) + LEAST_REGRET)


def _pooled_front(runs: list[Reals], objectives: int) -> Reals:
    return np.asarray(moocore.filter_dominated(np.concatenate([r[:, :objectives] for r in runs])))


def _repeats(runs: list[Reals]) -> int:
    return sum(len(run) - len(np.unique(run[:, 2:], axis=0)) for run in runs)


def _sampled_front(task: yahpo.Task) -> Reals:
    return cached(f"sampled/{task.name}", lambda: _pooled_front([task.sample(100_000)], 2))


def native_against_mapped(product: Product) -> None:
    rows, ratios = [], []
    for task in yahpo.tasks():
        native = product.runs(task.name, task.native_variables(), task.evaluate, CHECKPOINTS[-1])
        mapped = product.runs(
            f"{task.name}-mapped", task.mapped_variables(), task.evaluate_mapped, CHECKPOINTS[-1]
        )
        best = _pooled_front([_sampled_front(task), *native, *mapped], 2)
        bound = reference_point(best, outputs(list(task.sample(1000).T)))
        regret = partial(_median_regret, best=best, bound=bound)
        ratios.append([regret(native, budget) / regret(mapped, budget) for budget in CHECKPOINTS])
        repeats = [str(_repeats(runs)) for runs in (native, mapped)]
        rows.append([task.name, *(f"{ratio:.2f}" for ratio in ratios[-1]), *repeats])
    if rows:
        rows.append(["geometric mean", *(f"{r:.2f}" for r in geometric_mean(ratios)), "", ""])
        print_table(["task", *map(str, CHECKPOINTS), "repeats, native", "repeats, mapped"], rows)


def _on_levels(problem: Problem) -> tuple[list[dict[str, Any]], Evaluate]:
    variables = [{"name": f"x{i}", "min": 0, "max": n - 1} for i, n in enumerate(problem.levels)]
    return variables, lambda columns: problem.evaluate(np.column_stack(list(columns.values())))[0]


def _threshold_problems(server: str) -> Iterator[tuple[str, list[dict[str, Any]], Evaluate, Reals]]:
    """Each with its best known front."""
    for name, problem in {
        "zdt1-shifted-6": synthetic.shifted_zdt("zdt1", 6),
        "zdt2-shifted-6": synthetic.shifted_zdt("zdt2", 6),
        "dtlz2-shifted-7": synthetic.off_centre("dtlz2", 7, n_obj=3),
        "kursawe": synthetic.from_pymoo("kursawe"),
        "ellipsoids-5": synthetic.ellipsoids(5, 2),
    }.items():
        variables, evaluate = _on_levels(problem)
        objectives = problem.output_counts[0]
        long = Product(server, range(1)).runs(name, variables, evaluate, 5000, [None] * objectives)
        yield name, variables, evaluate, _pooled_front(long, objectives)
    for task in yahpo.tasks():
        if len(front := _sampled_front(task)) >= LEAST_POINTS_TO_DIVIDE:
            yield task.name, task.native_variables(), task.evaluate, front


def _thresholds_around(front: Reals, place: float) -> Reals:
    """They leave a fifth of an evenly spread front, around its point at that share of the way."""
    points = spread_evenly(front, 200)
    centre = points[points[:, 0].argsort()[int(place * len(points))]]
    span = np.ptp(points, axis=0)
    room = np.quantile(((points - centre) / span).max(axis=1), SHARE_WITHIN_THRESHOLDS)
    thresholds: Reals = centre + room * span
    return thresholds


def thresholds_against_none(product: Product) -> None:
    budget, places = CHECKPOINTS[-1], (0.25, 0.5, 0.75)
    rows, ratios = [], []
    for name, variables, evaluate, front in _threshold_problems(product.server):
        objectives = front.shape[1]
        free = product.runs(name, variables, evaluate, budget, [None] * objectives)
        row = [name]
        for place in places:
            bound = _thresholds_around(front, place)
            steered = product.runs(f"{name}-within-{place}", variables, evaluate, budget, bound)
            best = _pooled_front([front, *free, *steered], objectives)
            within, without = (_median_regret(r, budget, best, bound) for r in (steered, free))
            ratios.append(within / without)
            row.append(f"{within:.3f} / {without:.3f} = {ratios[-1]:.2f}")
        rows.append(row)
    print_table(["problem", *(f"around {place:.0%}" for place in places)], rows)
    print(f"Geometric mean {geometric_mean(ratios):.2f}, median {np.median(ratios):.2f}\n")
