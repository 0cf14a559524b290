"""The best known front: exact for a table, and otherwise from a long search by no contender."""

import moocore
import numpy as np

from bench.quality.problem import Reals
from bench.real.problems.problem import Problem

ISLANDS = 4  # Separate searches, later pooled, so that one bad basin does not decide the front.
FIRST_SAMPLE = 10_000
GENERATIONS = 60
CHILDREN = 500
CROWDING_BINS = 20


def best_front(problem: Problem, seed: int = 0) -> Reals:
    """The objectives of the non-dominated feasible designs."""
    if problem.is_table:
        archive = _Archive(problem)
        archive.add(problem.space.places_of(problem.space.every_design()))
        return archive.objectives
    random = np.random.default_rng(seed)
    pooled = _Archive(problem)
    for _ in range(ISLANDS):
        island = _Archive(problem)
        # Optima often lie on a bound, so many draws do.
        island.add(random.uniform(-0.1, 1.1, (FIRST_SAMPLE, len(problem.variables))).clip(0, 1))
        _evolve(island, random, GENERATIONS)
        pooled.add(island.places)
    _evolve(pooled, random, 3 * GENERATIONS)
    return pooled.objectives


class _Archive:
    """Feasible non-dominated designs, as places from 0 to 1 along each variable."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.places: Reals = np.empty((0, len(problem.variables)))
        self.objectives: Reals = np.empty((0, problem.output_counts[0]))

    def add(self, places: Reals) -> None:
        objectives, constraints = self._problem.evaluate(self._problem.space.designs_at(places))
        feasible = (constraints <= 0).all(axis=1)
        places = np.vstack([self.places, places[feasible]])
        objectives = np.vstack([self.objectives, objectives[feasible]])
        if not len(places):
            raise ValueError("the search for the best front drew no feasible design")
        kept = moocore.is_nondominated(objectives)
        self.places, self.objectives = places[kept], objectives[kept]


def _sparseness(objectives: Reals) -> Reals:
    """Chances that are equal for each occupied bin of the front, and not for each point."""
    scaled = (objectives - objectives.min(axis=0)) / np.maximum(np.ptp(objectives, axis=0), 1e-300)
    bins = np.floor(scaled * CROWDING_BINS) @ (CROWDING_BINS + 1) ** np.arange(scaled.shape[1])
    _, bin_of, crowds = np.unique(bins, return_inverse=True, return_counts=True)
    chances: Reals = 1 / (crowds[bin_of] * len(crowds))
    return chances


def _evolve(archive: _Archive, random: np.random.Generator, generations: int) -> None:
    """Each child mixes crossover, a differential step and mutation, at a scale of its own."""
    shape = (CHILDREN, archive.places.shape[1])

    def sometimes(chance: float) -> Reals:
        return (random.random((CHILDREN, 1)) < chance).astype(np.float64)

    for _ in range(generations):
        drawn = random.choice(len(archive.places), (3, CHILDREN), p=_sparseness(archive.objectives))
        parents, mates, others = archive.places[drawn]
        children = np.where(random.random(shape) < 0.5 * sometimes(0.3), mates, parents)
        children += sometimes(0.3) * random.random((CHILDREN, 1)) ** 2 * (mates - others)
        mutated = random.random(shape) < random.uniform(0.5 / shape[1], 0.6, (CHILDREN, 1))
        children += mutated * random.normal(size=shape) * 10 ** random.uniform(-3, 0, (CHILDREN, 1))
        archive.add(children.clip(0, 1))
