"""pymoo's NSGA-II on permutations, in several settings."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.erx import EdgeRecombinationCrossover
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling

from bench.quality.problem import Reals
from bench.spaces.sequencing import Sequencing


class _InsertionMutation(Mutation):  # type: ignore[misc]
    """Moves one item elsewhere. It is the usual choice for schedules, and pymoo lacks it."""

    def _do(self, problem: Any, orders: Any, random_state: Any = None, **_: Any) -> Any:
        mutated = orders.tolist()
        for order in mutated:
            source, target = random_state.choice(len(order), 2, replace=False)
            order.insert(target, order.pop(source))
        return np.array(mutated)


CROSSOVERS = {"OX": OrderCrossover, "ERX": EdgeRecombinationCrossover}
MUTATIONS = {"inversion": InversionMutation, "insertion": _InsertionMutation}

Setting = tuple[str, str, int]  # A crossover, a mutation and a population.


def run(problem: Sequencing, setting: Setting, seed: int, budget: int) -> Reals:
    """The objectives of the first `budget` distinct orders: a repeat costs nothing."""
    crossover, mutation, population = setting
    seen: dict[bytes, Reals] = {}
    algorithm = NSGA2(
        pop_size=population,
        sampling=PermutationRandomSampling(),
        crossover=CROSSOVERS[crossover](),
        mutation=MUTATIONS[mutation](),
    )
    space = Problem(n_var=problem.items, n_obj=2, xl=0, xu=problem.items - 1, vtype=int)
    algorithm.setup(space, termination=NoTermination(), seed=seed)
    while len(seen) < budget:
        offspring = algorithm.ask()
        orders = offspring.get("X").astype(np.int64)
        values = problem.evaluate(orders)
        seen.update(zip((order.tobytes() for order in orders), values, strict=True))
        offspring.set("F", values)
        algorithm.tell(infills=offspring)
    return np.array(list(seen.values()))[:budget]
