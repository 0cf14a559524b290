"""Linear 0/1 programs with two objectives and many constraints."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bench.quality.combinatorial import DATA
from bench.quality.problem import Cells

Front = set[tuple[int, int]]


@dataclass(frozen=True)
class Instance:
    """Minimises `costs @ x`, where each row of `matrix @ x` keeps `bound`."""

    costs: Cells
    matrix: Cells
    bound: dict[str, int]
    published_front: Front | None = None

    def description(self) -> dict[str, Any]:
        """The problem as a user would write it, with a formula for each row."""

        def formula(row: Cells) -> str:
            return " + ".join(
                f"x[{j + 1}]" if row[j] == 1 else f"{row[j]} * x[{j + 1}]"
                for j in np.flatnonzero(row)
            )

        return {
            "variables": [{"name": "x", "type": "bool", "count": self.costs.shape[1]}],
            "data": {"cost": self.costs},
            "objectives": [{"name": f"f{i}", "formula": f"dot(cost[{i}], x)"} for i in (1, 2)],
            "constraints": [
                {"name": f"row{i}", "formula": formula(row), **self.bound}
                for i, row in enumerate(self.matrix)
            ],
        }


def _words(name: str) -> list[int]:
    return [int(float(word)) for word in (DATA / "voptlib" / name).read_text().split()]


def _points(numbers: list[int], sign: int) -> Front:
    return {(sign * a, sign * b) for a, b in zip(numbers[::2], numbers[1::2], strict=True)}


def voptlib_packing() -> Instance:
    words = iter(_words("2spp101_300A.dat"))
    matrix = np.zeros((next(words), next(words)), dtype=np.int64)
    profits = np.array([[next(words) for _ in matrix.T] for _ in range(2)])
    for row in matrix:
        row[[next(words) - 1 for _ in range(next(words))]] = 1
    return Instance(-profits, matrix, {"max": 1}, _points(_words("2spp101_300A.01"), -1))


def voptlib_partitioning() -> Instance:
    words = iter(_words("biosppnw40.txt"))
    matrix = np.zeros((next(words), next(words)), dtype=np.int64)
    costs = []
    for column in matrix.T:
        costs.append([next(words), next(words)])
        column[[next(words) - 1 for _ in range(next(words))]] = 1
    front = _points(_words("Y_N_sppnw40.txt")[2:], 1)
    return Instance(np.array(costs).T, matrix, {"equals": 1}, front)


def with_reversed_costs(instance: Instance) -> Instance:
    """How vOptLib makes class B from class A: the second costs are the first, backwards."""
    first = instance.costs[0]
    return replace(instance, costs=np.array([first, first[::-1]]), published_front=None)


def _subsets(random: np.random.Generator, count: int, among: int, sizes: range) -> Cells:
    subsets = np.zeros((count, among), dtype=np.int64)
    for subset in subsets:
        subset[random.choice(among, random.choice(sizes), replace=False)] = 1
    return subsets


def packing(seed: int, columns: int, rows: int, longest_row: int, plateau: int = 1) -> Instance:
    """After vOptLib's class A or, where `plateau` columns share a profit, class C."""
    random = np.random.default_rng(seed)
    profits = random.integers(1, 101, (2, columns))[:, np.arange(columns) // plateau]
    matrix = _subsets(random, rows, columns, range(2, longest_row + 1))
    return Instance(-profits, matrix, {"max": 1})


def covering(seed: int, columns: int, rows: int) -> Instance:
    random = np.random.default_rng(seed)
    matrix = _subsets(random, rows, columns, range(3, 9))
    return Instance(random.integers(1, 101, (2, columns)), matrix, {"min": 1})


def partitioning(seed: int, columns: int, rows: int) -> Instance:
    """Each row is a flight, and each column a crew's duty. One is planted for each flight alone."""
    random = np.random.default_rng(seed)
    duties = np.vstack(
        [np.eye(rows, dtype=np.int64), _subsets(random, columns - rows, rows, range(2, 8))]
    )
    first = 500 * duties.sum(axis=1) + random.integers(500, 4000, columns)
    return Instance(np.array([first, random.permutation(first)]), duties.T, {"equals": 1})


def assignment(seed: int, size: int) -> Instance:
    costs = np.random.default_rng(seed).integers(0, 21, (2, size * size))
    each, every = np.eye(size, dtype=np.int64), np.ones(size, dtype=np.int64)
    return Instance(costs, np.vstack([np.kron(each, every), np.kron(every, each)]), {"equals": 1})


def knapsacks(seed: int, columns: int, rows: int) -> Instance:
    random = np.random.default_rng(seed)
    weights = random.integers(1, 101, (rows, columns))
    return Instance(-random.integers(1, 101, (2, columns)), weights, {"max": 15 * columns})


# The search was tuned on the first two, and on other seeds of the generators.
INSTANCES: dict[str, Callable[[], Instance]] = {
    "2spp101_300A": voptlib_packing,
    "biosppnw40": voptlib_partitioning,
    "2spp101_300B": lambda: with_reversed_costs(voptlib_packing()),
    "biosppnw40-reversed": lambda: with_reversed_costs(voptlib_partitioning()),
    "packing-pairs": lambda: packing(101, 100, 300, 2),
    "packing-plateaus": lambda: packing(102, 100, 300, 4, plateau=5),
    "covering": lambda: covering(103, 100, 200),
    "partitioning": lambda: partitioning(104, 1000, 22),
    "assignment": lambda: assignment(105, 15),
    "knapsacks": lambda: knapsacks(106, 40, 5),
}
