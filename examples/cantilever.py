"""Sizes a hollow cantilever for low mass, sag and cost, with the model as a Python function.

python examples/cantilever.py
"""

from dataclasses import dataclass
from typing import Any

import physarum

LENGTH = 1.5  # m
LOAD = 2000.0  # N, at the free end


@dataclass(frozen=True)
class Material:
    """Round figures, for illustration."""

    density: float  # kg/m^3
    modulus: float  # Pa
    strength: float  # Pa
    price: float  # per kg


MATERIALS = {
    "steel": Material(7850, 200e9, 350e6, 1.0),
    "aluminium": Material(2700, 69e9, 240e6, 4.0),
    "titanium": Material(4430, 114e9, 880e6, 30.0),
}

PROBLEM = physarum.Problem(
    name="cantilever",
    variables=[
        physarum.Integer("width", 20, 100, step=5),  # mm, like the next two
        physarum.Integer("height", 40, 200, step=5),
        physarum.Ordered("wall", [1.5, 2, 3, 4, 5, 6.3]),
        physarum.Choice("material", MATERIALS),
    ],
    objectives=[physarum.Minimize("mass"), physarum.Minimize("sag"), physarum.Minimize("cost")],
    constraints=[
        physarum.Constraint("slenderness", "height / wall", max=40),  # Checked before `bend`.
        physarum.Constraint("safety", min=2),
    ],
)


def bend(x: dict[str, Any]) -> dict[str, float]:
    """Euler-Bernoulli beam theory for a rectangular tube."""
    material = x["material"]
    width, height, wall = x["width"] / 1000, x["height"] / 1000, x["wall"] / 1000
    inner_width, inner_height = width - 2 * wall, height - 2 * wall
    second_moment = (width * height**3 - inner_width * inner_height**3) / 12
    mass = material.density * LENGTH * (width * height - inner_width * inner_height)
    return {
        "mass": mass,
        "sag": 1000 * LOAD * LENGTH**3 / (3 * material.modulus * second_moment),
        "cost": mass * material.price,
        "safety": material.strength * second_moment / (LOAD * LENGTH * height / 2),
    }


if __name__ == "__main__":
    print(physarum.solve(PROBLEM, evaluate=bend, max_evaluations=500))
