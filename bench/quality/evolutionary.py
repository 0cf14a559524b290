"""pymoo's algorithms as peers."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from pymoo.algorithms.moo.moead import ParallelMOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.survival import Survival
from pymoo.core.termination import NoTermination
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting
from pymoo.util.ref_dirs import get_reference_directions

from bench.quality.operators import Grid, GridCrossover, GridMutation, GridSampling
from bench.quality.problem import Cells, Problem, Reals


@cache
def _directions(objectives: int) -> Any:
    """About 100 evenly spread weight vectors."""
    partitions = {2: 99, 3: 12, 4: 6, 5: 4, 6: 4}[objectives]
    return get_reference_directions("das-dennis", objectives, n_partitions=partitions)


class _ConstrainedMoead(ParallelMOEAD):  # type: ignore[misc]
    """pymoo's MOEA/D refuses constraints and does not scale objectives. This one does both."""

    ideal: Reals

    def _setup(self, problem: Any, **options: Any) -> None:
        super()._setup(PymooProblem(n_obj=problem.n_obj), **options)

    def _advance(self, infills: Any = None, **_: Any) -> None:
        values, violations = self.pop.get("F"), self.pop.get("CV")[:, 0]
        self.ideal = np.minimum(self.ideal, infills.get("F").min(axis=0))
        scale = np.maximum(values.max(axis=0) - self.ideal, 1e-12)
        weights = np.maximum(self.ref_dirs, 1e-3) / scale
        for index, child in zip(self.indices, infills, strict=True):
            near = self.neighbors[index]
            held = (weights[near] * (values[near] - self.ideal)).max(axis=1)
            offered = (weights[near] * (child.F - self.ideal)).max(axis=1)
            violation = child.CV[0]
            better = np.where(
                violations[near] == violation, offered < held, violation < violations[near]
            )
            beaten = near[better]
            self.pop[beaten], values[beaten], violations[beaten] = child, child.F, violation


class _SampledHypervolumeSurvival(Survival):  # type: ignore[misc]
    """SMS-EMOA's survival with sampled contributions: exact ones take minutes past 3 objectives."""

    SAMPLES = 4096

    def __init__(self) -> None:
        super().__init__(filter_infeasible=True)

    def _do(self, problem: Any, pop: Any, *_: Any, n_survive: int, **options: Any) -> Any:
        values = pop.get("F")
        survivors: list[int] = []
        for rank, front in enumerate(NonDominatedSorting().do(values, n_stop_if_ranked=n_survive)):
            pop[front].set("rank", rank)
            room = n_survive - len(survivors)
            random = options["random_state"]
            survivors.extend(front[self._keep(values[front], room, random)])
        return pop[survivors]

    def _keep(self, values: Reals, room: int, random: np.random.Generator) -> Any:
        kept = np.ones(len(values), dtype=bool)
        if len(values) <= room:
            return kept
        scaled = (values - values.min(axis=0)) / np.maximum(np.ptp(values, axis=0), 1e-12)
        covers = np.ones((len(values), self.SAMPLES), dtype=bool)
        for column in scaled.T:
            covers &= column[:, None] <= 1.1 * random.random(self.SAMPLES)
        depth = covers.sum(axis=0)
        alone = covers[:, depth == 1].sum(axis=1) + random.random(len(values))
        for _ in range(len(values) - room):
            least = np.where(kept, alone, np.inf).argmin()
            kept[least] = False
            depth -= covers[least]
            alone += covers[:, covers[least] & (depth == 1)].sum(axis=1)
        return kept


def _sms_emoa(objectives: int, operators: dict[str, Any]) -> Any:
    if objectives > 3:
        return SMSEMOA(survival=_SampledHypervolumeSurvival(), **operators)
    return SMSEMOA(**operators)


def _moead(objectives: int, operators: dict[str, Any]) -> Any:
    del operators["eliminate_duplicates"]
    return _ConstrainedMoead(_directions(objectives), **operators)


ALGORITHMS: dict[str, Callable[[int, dict[str, Any]], Any]] = {
    "nsga2-24": lambda _, operators: NSGA2(pop_size=24, **operators),
    "nsga2-100": lambda _, operators: NSGA2(pop_size=100, **operators),
    "nsga3": lambda objectives, operators: NSGA3(_directions(objectives), **operators),
    "spea2": lambda _, operators: SPEA2(survival=SPEA2Survival(normalize=True), **operators),
    "sms-emoa": _sms_emoa,
    "moead": _moead,
}


def run(name: str, problem: Problem, seed: int, budget: int) -> Cells:
    """The cells that one run evaluates, in order. None is evaluated twice."""
    grid = Grid(problem)
    objectives, constraints = problem.output_counts
    operators = {
        "sampling": GridSampling(grid),
        "crossover": GridCrossover(grid),
        "mutation": GridMutation(grid),
        # Grid.make_new does this, against the whole run and not only the population.
        "eliminate_duplicates": False,
    }
    algorithm = ALGORITHMS[name](objectives, operators)
    shape = PymooProblem(len(grid.levels), objectives, constraints, xl=grid.low, xu=grid.high)
    algorithm.setup(shape, seed=seed, termination=NoTermination())
    budget = min(budget, problem.size)
    history: list[Cells] = []
    while sum(map(len, history)) < budget:
        offspring = algorithm.ask()
        cells = offspring.get("X").astype(np.int64)
        if history:
            cells = grid.make_new(cells, algorithm.random_state)
        for individual, cell, values, excess in zip(
            offspring, cells, *problem.evaluate(cells), strict=True
        ):
            individual.X, individual.F, individual.G = cell, values, excess
            individual.CV = np.array([excess[excess > 0].sum()])
        with np.errstate(all="ignore"):
            algorithm.tell(infills=offspring)
        history.append(cells)
    return np.concatenate(history)[:budget]
