"""Problems of binary and unordered variables, and look-ups in measured tables."""

import os
from pathlib import Path

import moocore
import numpy as np

from bench.quality.problem import Cells, Outputs, Problem, Reals, outputs

DATA = Path(os.environ.get("PHYSARUM_BENCH_DATA", Path(__file__).parents[3] / "shared" / "data"))


def placement() -> Problem:
    """Sixteen tasks on six machines: running cost and traffic against the heaviest load."""
    random = np.random.default_rng(16)
    price = random.uniform(1, 10, (16, 6))
    duration = random.uniform(1, 10, (16, 6))
    sender, receiver = random.integers(0, 16, (2, 24))
    traffic = random.uniform(1, 4, 24)
    task = np.arange(16)

    def evaluate(cells: Cells) -> Outputs:
        cost = price[task, cells].sum(axis=1) + (cells[:, sender] != cells[:, receiver]) @ traffic
        loads = (duration * (cells[:, :, None] == np.arange(6))).sum(axis=1)
        return outputs([cost, loads.max(axis=1)])

    return Problem([6] * 16, evaluate, unordered=range(16))


def nk_landscapes() -> Problem:
    """Two NK landscapes on 40 bits, each bit interacting with two others."""
    random = np.random.default_rng(40)
    bit = np.arange(40)
    partners = (bit[:, None] + random.integers(1, 40, (2, 40, 2))) % 40
    tables = random.random((2, 40, 8))

    def evaluate(cells: Cells) -> Outputs:
        return outputs(
            [
                -table[bit, 4 * cells + cells[:, others] @ [2, 1]].mean(axis=1)
                for table, others in zip(tables, partners, strict=True)
            ]
        )

    return Problem([2] * 40, evaluate)


def _knapsack(profits: Cells, weights: Cells, capacity: int, front: Reals) -> Problem:
    def evaluate(cells: Cells) -> Outputs:
        return outputs(list(-profits @ cells.T), [cells @ weights - capacity])

    return Problem([2] * len(weights), evaluate, exact_front=-front)


def read_voptlib(name: str) -> tuple[Cells, Cells, int, Reals]:
    """The profits, weights, capacity and exact front of a vOptLib knapsack."""
    lines = (DATA / "voptlib" / f"{name}.dat").read_text().splitlines()
    numbers = [int(word) for line in lines if not line.startswith("#") for word in line.split()]
    rows = np.array(numbers[3:-1]).reshape(3, numbers[0])
    return rows[:2], rows[2], numbers[-1], np.loadtxt(DATA / "voptlib" / f"{name}.min")


def voptlib_knapsack(name: str) -> Problem:
    return _knapsack(*read_voptlib(name))


def mobkp_knapsack(name: str) -> Problem:
    numbers = np.array((DATA / "mobkp" / f"{name}.in").read_text().split(), dtype=np.int64)
    items, objectives, capacity = numbers[:3]
    end = 3 + items * (objectives + 1)
    rows = numbers[3:end].reshape(items, objectives + 1).T
    front = numbers[end + 1 :].reshape(-1, objectives).astype(np.float64)
    return _knapsack(rows[1:], rows[0], capacity, front)


def storm_table(name: str) -> Problem:
    """Measured Apache Storm configurations: throughput against latency."""
    rows = np.loadtxt(DATA / "moot" / f"{name}.csv", delimiter=",", skiprows=1)
    indices = tuple(np.unique(column, return_inverse=True)[1] for column in rows[:, :-2].T)
    levels = [int(index.max()) + 1 for index in indices]
    measured = rows[:, -2:] * [-1, 1]
    table = np.empty((*levels, 2))
    table[indices] = measured
    return Problem(
        levels,
        lambda cells: outputs(list(table[tuple(cells.T)].T)),
        exact_front=moocore.filter_dominated(measured),
    )
