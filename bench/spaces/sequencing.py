"""Problems whose design is an order. Each maps rows of items, from 0, to two objectives."""

from collections.abc import Callable
from dataclasses import dataclass

import moocore
import numpy as np

from bench.quality.problem import Cells, Reals


@dataclass(frozen=True)
class Sequencing:
    items: int
    evaluate: Callable[[Cells], Reals]


def salesman(cities: int) -> Sequencing:
    """A closed tour's length on each of two random maps, as in the Krolak instances."""
    maps = np.random.default_rng(cities).uniform(0, 4000, (cities, 2, 2))
    distances = np.round(np.linalg.norm(maps[:, None] - maps[None, :], axis=-1))

    def evaluate(orders: Cells) -> Reals:
        lengths: Reals = distances[orders, np.roll(orders, 1, axis=1)].sum(axis=1)
        return lengths

    return Sequencing(cities, evaluate)


def flow_shop(jobs: int, machines: int) -> Sequencing:
    """Makespan and total tardiness, with times drawn as Taillard's and due dates as Minella's."""
    random = np.random.default_rng([jobs, machines])
    times = random.integers(1, 100, (machines, jobs))
    due = np.round(times.sum(axis=0) * (1 + 3 * random.uniform(size=jobs)))

    def evaluate(orders: Cells) -> Reals:
        finish = np.zeros(orders.shape)
        for on_machine in times[:, orders]:
            busy = on_machine.cumsum(axis=1)
            finish = busy + np.maximum.accumulate(finish - busy + on_machine, axis=1)
        return np.column_stack([finish[:, -1], np.maximum(finish - due[orders], 0).sum(axis=1)])

    return Sequencing(jobs, evaluate)


def one_machine(jobs: int, instance: int) -> Sequencing:
    """Weighted completion time and total tardiness, with a setup that depends on the last job."""
    random = np.random.default_rng([jobs, instance])
    times, weights = random.integers(1, 21, jobs), random.integers(1, 11, jobs)
    setups = random.integers(0, 11, (jobs, jobs))
    due = random.integers(times, times.sum())

    def evaluate(orders: Cells) -> Reals:
        spans = times[orders]
        spans[:, 1:] += setups[orders[:, :-1], orders[:, 1:]]
        finish = spans.cumsum(axis=1, dtype=float)
        late = np.maximum(finish - due[orders], 0)
        return np.column_stack([(weights[orders] * finish).sum(axis=1), late.sum(axis=1)])

    return Sequencing(jobs, evaluate)


def annealed_front(problem: Sequencing, chains: int = 64, steps: int = 40_000) -> Reals:
    """The front of many annealing runs, each on its own weights: far more than any rival gets."""
    random = np.random.default_rng(0)
    slots = np.arange(problem.items)
    orders = random.permuted(np.tile(slots, (chains, 1)), axis=1)
    values = problem.evaluate(orders)
    weights = np.linspace([0.001, 0.999], [0.999, 0.001], chains) / values.std(axis=0)
    found = [values]
    for step, temperature in enumerate(np.geomspace(0.2, 0.004, steps)):
        first, last = np.sort(random.integers(0, problem.items, (2, chains, 1)), axis=0)
        rotated = first + (slots - first + random.choice([-1, 1])) % (last - first + 1)
        swapped = np.where(slots == first, last, np.where(slots == last, first, slots))
        moved = (first + last - slots, rotated, swapped)[step % 3]
        sources = np.where((first <= slots) & (slots <= last), moved, slots)
        trials = np.take_along_axis(orders, sources, axis=1)
        found.append(problem.evaluate(trials))
        loss = (weights * (found[-1] - values)).sum(axis=1)
        taken = (loss < temperature * random.exponential(size=chains))[:, None]
        orders, values = np.where(taken, trials, orders), np.where(taken, found[-1], values)
    return np.asarray(moocore.filter_dominated(np.concatenate(found)))
