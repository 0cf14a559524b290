"""Adds noise to known functions, and compares the reported front with its designs' true values."""

import argparse
import statistics
from typing import Any

import moocore
import numpy as np
import physarum
from numpy.typing import NDArray
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

# The first five were used to tune the noisy search.
PROBLEMS: list[tuple[str, dict[str, int]]] = [
    ("zdt1", {"n_var": 6}),
    ("zdt2", {"n_var": 4}),
    ("zdt3", {"n_var": 4}),
    ("dtlz2", {"n_var": 5, "n_obj": 2}),
    ("dtlz2", {"n_var": 5, "n_obj": 3}),
    ("zdt1", {"n_var": 12}),
    ("zdt6", {"n_var": 3}),
    ("bnh", {}),
    ("zdt4", {"n_var": 2}),
]


class Subject:
    """Noise is a share of each objective's range over the true front. Constraints have none."""

    def __init__(self, name: str, sizes: dict[str, int]) -> None:
        self._problem = problem = get_problem(name, **sizes)
        if name.startswith("dtlz"):
            partitions = 300 if problem.n_obj == 2 else 60
            rays = get_reference_directions("das-dennis", problem.n_obj, n_partitions=partitions)
            front = problem.pareto_front(rays)
        else:
            front = problem.pareto_front()
        self._least, self._span = front.min(axis=0), np.ptp(front, axis=0)
        self.best = self.hypervolume(front)
        self.title = f"{name}, {problem.n_var} variables, {problem.n_obj} objectives"

    def hypervolume(self, points: NDArray[Any]) -> float:
        scaled = (points - self._least) / self._span
        return float(moocore.hypervolume(scaled, ref=1.1)) if len(points) else 0.0

    def solve(self, noise: float, **search: Any) -> tuple[float, float]:
        """The true hypervolume over the best, and the reported over the true."""
        problem, chance = self._problem, np.random.default_rng(search["seed"])
        stated = {
            "variables": [
                {"name": f"x{i}", "type": "real", "min": least, "max": most}
                for i, (least, most) in enumerate(zip(problem.xl, problem.xu, strict=True))
            ],
            "objectives": [{"name": f"f{j}"} for j in range(problem.n_obj)],
            "constraints": [{"name": f"g{j}", "max": 0} for j in range(problem.n_ieq_constr)],
        }

        def measure(cell: dict[str, float]) -> list[float]:
            f, g = problem.evaluate(np.array([*cell.values()]), return_values_of=["F", "G"])
            return [*(f + noise * self._span * chance.standard_normal(len(f))), *g]

        front = physarum.solve(stated, measure, history=False, **search).front
        f, g = problem.evaluate(front.X, return_values_of=["F", "G"])
        true = self.hypervolume(f[(g <= 1e-9).all(axis=1)])
        return true / self.best, self.hypervolume(front.F) / true if true else float("inf")


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench noise", description=__doc__)
    parser.add_argument("--seeds", type=int, default=11)
    parser.add_argument("--evaluations", type=int, default=300)
    parser.add_argument("--noise", type=float, default=0.1, help="as a share of the range")
    options = parser.parse_args()
    print("Median hypervolumes: true over best, and reported over true")
    print(f"{'':40}{'noisy: true':>16}{'without':>16}{'no noise':>10}")
    for name, sizes in PROBLEMS:
        subject = Subject(name, sizes)
        figures: list[float] = []
        for noise, noisy in (options.noise, True), (options.noise, False), (0, False):
            runs = [
                subject.solve(noise, noisy=noisy, seed=seed, max_evaluations=options.evaluations)
                for seed in range(1, options.seeds + 1)
            ]
            figures += map(statistics.median, zip(*runs, strict=True))
        print(f"{subject.title:40}" + "".join(f"{x:8.2f}" for x in figures[:5]), flush=True)


if __name__ == "__main__":
    main()
