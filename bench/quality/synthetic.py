"""Test functions from the literature, on grids."""

from typing import Any

import numpy as np
from pymoo.problems import get_problem

from bench.quality.problem import Outputs, Problem, Reals, on_grid, outputs


def from_pymoo(name: str, levels: int = 101, **options: Any) -> Problem:
    source = get_problem(name, **options)

    def function(x: Reals) -> Outputs:
        with np.errstate(all="ignore"):
            objectives, constraints = source.evaluate(x, return_values_of=["F", "G"])
        return objectives, constraints

    return on_grid(function, source.xl, source.xu, [levels] * source.n_var)


def shifted_zdt(name: str, variables: int) -> Problem:
    """ZDT with each distance variable's optimum moved from its bound to the interior."""
    source = get_problem(name, n_var=variables)
    optimum = np.random.default_rng(variables).integers(15, 86, variables - 1) / 100

    def function(x: Reals) -> Outputs:
        moved = np.column_stack([x[:, 0], np.abs(x[:, 1:] - optimum)])
        return outputs(list(source.evaluate(moved).T))

    return on_grid(function, 0, 1, [101] * variables)


def off_centre(name: str, variables: int, **options: Any) -> Problem:
    """A function whose distance variables are best at mid-range, with that optimum moved away."""
    source = get_problem(name, n_var=variables, **options)
    random = np.random.default_rng(variables)
    offset = random.integers(8, 31, variables) * random.choice([-1, 1], variables) / 100
    offset[: source.n_obj - 1] = 0
    offset *= source.xu - source.xl
    return on_grid(
        lambda x: outputs(list(source.evaluate(x - offset).T)),
        source.xl,
        source.xu,
        [101] * variables,
    )


def mop1() -> Problem:
    """Liu, Gu and Zhang's MOP1: a curved Pareto set whose ends are far easier than its middle."""

    def function(x: Reals) -> Outputs:
        t = np.abs(x[:, 1:] - np.sin(0.5 * np.pi * x[:, :1]))
        g = 1 + 2 * np.sin(np.pi * x[:, 0]) * (t**0.6 - 0.9 * t**2).sum(axis=1)
        return outputs([g * x[:, 0], g * (1 - np.sqrt(x[:, 0]))])

    return on_grid(function, 0, 1, [101] * 10)


def glt3() -> Problem:
    """Gu, Liu and Tan's GLT3: a winding Pareto set and a front with a sharp knee."""
    phase = np.arange(2, 11) * np.pi / 10

    def function(x: Reals) -> Outputs:
        g = 1 + ((x[:, 1:] - np.sin(2 * np.pi * x[:, :1] + phase)) ** 2).sum(axis=1)
        first = g * x[:, 0]
        return outputs([first, g * np.where(first <= 0.05, 1 - 19 * x[:, 0], (1 - x[:, 0]) / 19)])

    return on_grid(function, [0] + [-1] * 9, 1, [101] * 10)


def ellipsoids(variables: int, objectives: int) -> Problem:
    """Rotated ellipsoids of condition 100, one for each objective: no variable acts alone."""
    random = np.random.default_rng(variables)
    centres = random.uniform(0.2, 0.8, (objectives, variables))
    stretch = np.logspace(0, 1, variables)
    maps = [np.linalg.qr(random.normal(size=(variables, variables)))[0] * stretch for _ in centres]

    def function(x: Reals) -> Outputs:
        return outputs(
            [(((x - c) @ m) ** 2).sum(axis=1) for c, m in zip(centres, maps, strict=True)]
        )

    return on_grid(function, 0, 1, [101] * variables)
