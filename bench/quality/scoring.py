"""IGD+ of all the points that a run has evaluated, against a reference front."""

from collections.abc import Sequence

import moocore
import numpy as np

from bench.quality.problem import Cells, Problem, Reals

REFERENCE_POINTS = 1000


def _nondominated(values: Reals) -> Reals:
    return np.asarray(moocore.filter_dominated(values)) if len(values) > 1 else values


def front(problem: Problem, cells: Cells) -> Reals:
    """The non-dominated objective vectors of the feasible cells."""
    values, excess = problem.evaluate(cells)
    return _nondominated(values[(excess <= 0).all(axis=1)])


def spread_evenly(points: Reals, count: int) -> Reals:
    """Farthest-point sampling, so that no optimiser's favourite region weighs more."""
    if len(points) <= count:
        return points
    columns = np.ascontiguousarray((points / np.maximum(np.ptp(points, axis=0), 1e-300)).T)
    distance = np.full(len(points), np.inf)
    chosen = [0]
    while len(chosen) < count:
        distance = np.minimum(distance, ((columns - columns[:, chosen[-1:]]) ** 2).sum(axis=0))
        chosen.append(int(distance.argmax()))
    return points[chosen]


def _without_outliers(points: Reals) -> Reals:
    """Drops points that give up 1,000 times what they gain: a few would set the whole scale."""
    low, high = np.quantile(points, [0.05, 0.95], axis=0)
    scaled = points / np.maximum(high - low, 1e-300)
    kept: Reals = points[moocore.is_nondominated(scaled + 1e-3 * scaled.sum(axis=1, keepdims=True))]
    return kept


def reference_front(problem: Problem, runs: Sequence[Cells]) -> Reals:
    """The exact front where it is known, otherwise the pooled front of `runs`."""
    if problem.exact_front is not None:
        return problem.exact_front
    pooled = _nondominated(np.concatenate([front(problem, cells) for cells in runs]))
    return spread_evenly(_without_outliers(pooled), REFERENCE_POINTS)


def igd_plus(problem: Problem, cells: Cells, reference: Reals, counts: Sequence[int]) -> Reals:
    """IGD+ after each of `counts` evaluations, with the reference scaled to the unit cube.

    It is infinite while nothing feasible has been found, and NaN past the end of the run.
    """
    values, excess = problem.evaluate(cells)
    feasible = np.asarray((excess <= 0).all(axis=1))
    span = np.ptp(reference, axis=0)
    span[span == 0] = 1
    found, scores, start = values[:0], [], 0
    for count in counts:
        if len(cells) < min(count, problem.size):
            scores.append(np.nan)
            continue
        found = _nondominated(np.concatenate([found, values[start:count][feasible[start:count]]]))
        scores.append(moocore.igd_plus(found / span, reference / span) if len(found) else np.inf)
        start = count
    return np.round(scores, 12)  # So that two exact fronts tie.
