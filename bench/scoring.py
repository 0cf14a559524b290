"""Hypervolume regret, of every feasible design that a run has evaluated."""

from collections.abc import Sequence

import moocore
import numpy as np
from numpy.typing import ArrayLike

from bench.quality.problem import Outputs, Reals

CHECKPOINTS = (30, 60, 100)
BUDGET = CHECKPOINTS[-1]
LEAST_REGRET = 0.001  # Keeps a ratio of two tiny regrets from counting for much.
REFERENCE_MARGIN = 0.1  # Of the front's range, so that its ends add volume too.


def reference_point(front: Reals, sample: Outputs) -> Reals:
    """Past the front's worst values, and no better than the median feasible design of `sample`.

    Some fronts are one point, or so small that runs would all score nothing within their range.
    """
    objectives, constraints = sample
    typical = objectives[(constraints <= 0).all(axis=1)]
    point: Reals = front.max(axis=0) + REFERENCE_MARGIN * np.ptp(front, axis=0)
    return np.maximum(point, np.median(typical, axis=0)) if len(typical) else point


def hypervolume(objectives: Reals, reference: ArrayLike) -> float:
    return float(moocore.hypervolume(objectives, ref=reference)) if len(objectives) else 0.0


def hypervolumes(
    run: Outputs, reference: ArrayLike, checkpoints: Sequence[int] = CHECKPOINTS
) -> list[float]:
    """After each number of evaluations. An infeasible design costs one, and adds nothing."""
    objectives, constraints = run
    feasible = np.asarray((constraints <= 0).all(axis=1))
    return [hypervolume(objectives[:count][feasible[:count]], reference) for count in checkpoints]


def regret(runs: Sequence[Sequence[float]], best_hypervolume: float) -> Reals:
    """At each checkpoint, the median over runs of the share of the best hypervolume missing."""
    missing = np.maximum(1 - np.array(runs) / best_hypervolume, 0)
    median: Reals = np.median(missing, axis=0)
    return median + LEAST_REGRET


def geometric_mean(rows: ArrayLike) -> Reals:
    mean: Reals = np.exp(np.log(rows).mean(axis=0))
    return mean
