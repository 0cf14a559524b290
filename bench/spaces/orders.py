"""Permutations: against NSGA-II, and against brute force."""

import itertools
from functools import partial

import moocore
import numpy as np

from bench.quality.problem import Reals
from bench.spaces import nsga2, sequencing
from bench.spaces.runs import Columns, Product, cached, print_table

BUDGETS = (1_000, 10_000)
SMALL_JOBS = 8
SMALL_BUDGET = 2_000

_ORDER_CROSSOVER = list(itertools.product(["OX"], nsga2.MUTATIONS, [10, 30, 100]))
_EDGE_CROSSOVER = [("ERX", "inversion", 20), ("ERX", "inversion", 60)]  # Meant for tours.

PROBLEMS = {
    "salesman-20": (sequencing.salesman(20), _ORDER_CROSSOVER + _EDGE_CROSSOVER),
    "salesman-50": (sequencing.salesman(50), _ORDER_CROSSOVER + _EDGE_CROSSOVER),
    "flow-shop-20x10": (sequencing.flow_shop(20, 10), _ORDER_CROSSOVER),
    "flow-shop-30x5": (sequencing.flow_shop(30, 5), _ORDER_CROSSOVER),
    "flow-shop-50x10": (sequencing.flow_shop(50, 10), _ORDER_CROSSOVER),
}


def _our_runs(
    product: Product, name: str, problem: sequencing.Sequencing, budget: int
) -> list[Reals]:
    def evaluate(columns: Columns) -> Reals:
        return problem.evaluate(np.column_stack(list(columns.values())) - 1)

    return product.runs(name, [{"name": "order", "permutation": problem.items}], evaluate, budget)


def peer_runs(name: str, seeds: range) -> dict[nsga2.Setting, list[Reals]]:
    problem, settings = PROBLEMS[name]
    return {
        setting: [
            cached(
                f"nsga2-{'-'.join(map(str, setting))}/{name}.{seed}",
                partial(nsga2.run, problem, setting, seed, BUDGETS[-1]),
            )
            for seed in seeds
        ]
        for setting in settings
    }


def _median_igd_plus(runs: list[Reals], budget: int, reference: Reals) -> float:
    span = np.maximum(np.ptp(reference, axis=0), 0.01 * reference.max(axis=0))  # It may be a point.
    fronts = (moocore.filter_dominated(run[:budget]) for run in runs)
    return float(np.median([moocore.igd_plus(front / span, reference / span) for front in fronts]))


def against_nsga2(product: Product) -> None:
    rows = []
    for name, (problem, _) in PROBLEMS.items():
        ours = _our_runs(product, name, problem, BUDGETS[-1])
        theirs = peer_runs(name, product.seeds)
        annealed = cached(f"annealed/{name}", partial(sequencing.annealed_front, problem))
        pooled = np.concatenate([annealed, *ours, *itertools.chain(*theirs.values())])
        reference = moocore.filter_dominated(pooled)
        for budget in BUDGETS:
            own = _median_igd_plus(ours, budget, reference)
            best, setting = min(
                (_median_igd_plus(runs, budget, reference), setting)
                for setting, runs in theirs.items()
            )
            scores = [f"{own:.4f}", f"{best:.4f}", f"{own / best:.2f}"]
            rows.append([name, f"{budget:,}", *scores, ", ".join(map(str, setting))])
    print_table(["problem", "evaluations", "ours", "NSGA-II", "ratio", "its best setting"], rows)


def against_brute_force(product: Product) -> None:
    problems = {
        f"one-machine-{SMALL_JOBS}-{i}": sequencing.one_machine(SMALL_JOBS, i) for i in (1, 2, 3)
    } | {f"flow-shop-{SMALL_JOBS}x{m}": sequencing.flow_shop(SMALL_JOBS, m) for m in (5, 10)}
    every_order = np.array(list(itertools.permutations(range(SMALL_JOBS))))
    rows = []
    for name, problem in problems.items():
        exact = set(map(tuple, moocore.filter_dominated(problem.evaluate(every_order))))
        runs = _our_runs(product, name, problem, SMALL_BUDGET)
        shares = [len(exact & set(map(tuple, run))) / len(exact) for run in runs]
        rows.append([name, str(len(exact)), f"{np.median(shares):.0%}", f"{min(shares):.0%}"])
    print_table(["problem", "exact points", "found, median", "found, worst seed"], rows)
