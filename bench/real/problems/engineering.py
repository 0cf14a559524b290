"""Design problems with black-box constraints, or with three or four objectives."""

import numpy as np
from pymoo.problems import get_problem

from bench.quality import engineering
from bench.quality.problem import Outputs, Reals, outputs
from bench.real.problems.problem import Problem, integer, real
from bench.real.problems.space import Variable


def _from_pymoo(name: str) -> Problem:
    source = get_problem(name)

    def evaluate(designs: Reals) -> Outputs:
        objectives, constraints = source.evaluate(designs, return_values_of=["F", "G"])
        return objectives, constraints

    bounds = zip(source.xl, source.xu, strict=True)
    return Problem([real(f"x{i}", *ends) for i, ends in enumerate(bounds)], evaluate)


def welded_beam() -> Problem:
    """Cost against deflection, under four constraints."""
    return _from_pymoo("welded_beam")


def car_side_impact() -> Problem:
    """Three objectives, and the summed violation of ten safety limits as a fourth."""
    constrained = _from_pymoo("carside")

    def evaluate(designs: Reals) -> Outputs:
        objectives, limits = constrained.evaluate(designs)
        return outputs([*objectives.T, np.maximum(limits, 0).sum(axis=1)])

    return Problem(constrained.variables, evaluate)


def stepped_beam() -> Problem:
    """Mass, cost and deflection of five segments, under two constraints."""
    grid = engineering.stepped_beam()
    variables: list[Variable] = [
        {"name": f"x{i}", "choices": [f"kind{level}" for level in range(levels)]}
        if i in grid.unordered
        else integer(f"x{i}", 0, levels - 1)
        for i, levels in enumerate(grid.levels)
    ]
    return Problem(variables, lambda designs: grid.evaluate(designs.astype(np.int64)))


def pressure_vessel() -> Problem:
    """Cost against volume, under three constraints. Plates come in sixteenths of an inch."""
    variables = [
        integer("shell", 1, 100),
        integer("head", 1, 100),
        real("radius", 10, 200),
        real("length", 10, 240),
    ]
    # The grid's step is one unit of each variable, and its formulas hold between the steps.
    grid, origin = engineering.pressure_vessel(), np.array([v["min"] for v in variables])
    return Problem(variables, lambda designs: grid.evaluate(designs - origin))


def vehicle_crash() -> Problem:
    """Liao et al.'s response surfaces of five thicknesses: mass, deceleration and intrusion."""

    def evaluate(designs: Reals) -> Outputs:
        a, b, c, d, e = designs.T
        mass = 1640.2823 + designs @ [2.3573285, 2.3220035, 4.5688768, 7.7213633, 4.4559504]
        deceleration = (
            6.5856
            + a * (1.15 - 0.3695 * d + 0.0861 * e - 0.1106 * a)
            + b * (0.3628 * d - 1.0427)
            + c * (0.9738 - 0.3437 * c)
            + d * (0.8364 + 0.1764 * d)
        )
        intrusion = (
            -0.0551
            + a * (0.0181 - 0.0073 * b)
            + b * (0.1024 + 0.024 * c - 0.0118 * d - 0.0241 * b)
            + c * (0.0421 - 0.0204 * d - 0.008 * e)
            + 0.0109 * d**2
        )
        return outputs([mass, deceleration, intrusion])

    return Problem([real(f"thickness{i}", 1, 3) for i in range(5)], evaluate)
