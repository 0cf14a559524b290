"""Where Physarum stands on one problem, from the stored runs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bench.quality import bayesian, evolutionary, runs, scoring, suite
from bench.quality.problem import Cells, Problem, Reals

BUDGETS = [200, 1000, 10_000]
SAMPLER_BUDGETS = [100, 200]
# Sixteen to a factor of ten, with the budgets among them.
COUNTS = sorted({round(10 ** (step / 16)) for step in range(21, 65)} - {205} | set(BUDGETS))


@dataclass(frozen=True)
class Standing:
    """Every score is the median IGD+ over the seeds."""

    name: str
    reference: Reals
    ours: Reals  # At each of COUNTS.
    best_peer: dict[int, str]  # The best evolutionary one at each budget.
    curves: dict[str, Reals]  # Of those peers and of Optuna's samplers, at each of COUNTS.
    seeds: dict[str, list[int]]  # For each optimiser, its runs that reach each budget.

    def best_score(self, budget: int) -> float:
        return float(self.curves[self.best_peer[budget]][COUNTS.index(budget)])

    def ratio(self, budget: int, peer: str | None = None) -> float:
        """Our score over a peer's: by default the best evolutionary one's."""
        at = COUNTS.index(budget)
        return ratio(self.ours[at], self.curves[peer or self.best_peer[budget]][at])

    def saving(self, budget: int) -> float:
        """The evaluations that the best peer took to reach its score at `budget`, over ours.

        It is 0 if we never reach that score.
        """
        target = self.best_score(budget)
        if not np.isfinite(target):
            return np.nan
        theirs, ours = (
            min((n for n, score in zip(COUNTS, curve, strict=True) if score <= target), default=0)
            for curve in (self.curves[self.best_peer[budget]], self.ours)
        )
        return theirs / ours if ours else 0


def ratio(ours: float, theirs: float) -> float:
    """Two exact fronts tie, as do two runs with nothing feasible."""
    if ours == theirs:
        return 1
    with np.errstate(divide="ignore"):
        return float(np.divide(ours, theirs))


def median_curve(
    problem: Problem, histories: Sequence[Cells], reference: Reals, counts: Sequence[int]
) -> Reals:
    """At each count, over the runs that are long enough. NaN if none is."""
    scores = np.array([scoring.igd_plus(problem, cells, reference, counts) for cells in histories])
    columns = [column[~np.isnan(column)] for column in scores.reshape(-1, len(counts)).T]
    return np.array([np.median(column) if len(column) else np.nan for column in columns])


def assess(name: str, product: str) -> Standing:
    """`product` is the name under which Physarum's runs are stored."""
    problem = suite.load(name)
    optimisers = [product, *evolutionary.ALGORITHMS, *bayesian.SAMPLERS]
    histories = {optimiser: runs.load(optimiser, name) for optimiser in optimisers}
    reference = scoring.reference_front(problem, [run for of in histories.values() for run in of])
    peers = list(evolutionary.ALGORITHMS)
    scores = np.array([median_curve(problem, histories[p], reference, BUDGETS) for p in peers])
    best = {budget: peers[scores[:, i].argmin()] for i, budget in enumerate(BUDGETS)}
    curves = {
        optimiser: median_curve(problem, histories[optimiser], reference, COUNTS)
        for optimiser in {product, *best.values(), *bayesian.SAMPLERS}
    }
    seeds = {
        optimiser: [sum(len(run) >= min(budget, problem.size) for run in of) for budget in BUDGETS]
        for optimiser, of in histories.items()
    }
    return Standing(name, reference, curves.pop(product), best, curves, seeds)
