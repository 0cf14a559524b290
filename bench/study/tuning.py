"""Compares settings of the published variants over all problems, on seeds the study never uses."""

import itertools
from collections.abc import Sequence

import numpy as np
from scipy.stats import rankdata

from bench.study.programs import Program
from bench.study.runs import result_of
from bench.study.suite import Instance

SEEDS = range(1001, 1004)
INITIAL_MASS = 1000

COLONIES = (10, 30, 100, 300)
RESTART_ITERATIONS = (1, 2, 5)
# Of the mass that Eq. 4 moves from a new colony to a neighbour when no force acts.
THRESHOLD_SHARES = (2, 0.1, 1e-3, 1e-6)


def median_igd_plus(
    lab: Program, instance: Instance, algorithm: str, setting: tuple[int, int, float]
) -> float:
    colonies, restart_iterations, share = setting
    n = instance.variables
    threshold = share * INITIAL_MASS * 2 * (2**n - 1) / 10**n
    options = (
        f"colonies {colonies} restart_iterations {restart_iterations} "
        f"diffusion_threshold {threshold} repulsion_threshold {threshold}"
    )
    instance.select(lab)
    answers = [lab.ask("solve", instance.budget, algorithm, seed, options) for seed in SEEDS]
    return float(np.median([result_of(answer)["evaluated"]["igd_plus"] for answer in answers]))


def tune(lab: Program, suite: Sequence[Instance]) -> None:
    """Prints each setting's mean rank on IGD+, with restarts and without, best first."""
    for algorithm, restarts in (("pcas-lhs", RESTART_ITERATIONS), ("pca-lhs", (1,))):
        settings = list(itertools.product(COLONIES, restarts, THRESHOLD_SHARES))
        scores = [[median_igd_plus(lab, i, algorithm, s) for s in settings] for i in suite]
        ranks = rankdata(scores, axis=1).mean(axis=0)
        print(f"{algorithm}: mean rank, colonies, restart_iterations, threshold share")
        for rank, setting in sorted(zip(ranks, settings, strict=True)):
            print(f"{rank:6.1f}", *setting, flush=True)
