"""A space as a problem for the server. Its names and labels are numbered, never the user's own."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from physarum.optuna._conditions import Among, Cell, Condition, Test
from physarum.optuna._outputs import Outputs
from physarum.optuna._space import Space


def problem_of(space: Space, outputs: Outputs) -> dict[str, Any]:
    return {
        "variables": [_variable(space, place) for place in range(len(space.parameters))],
        "objectives": [{"name": name} for name in outputs.objectives],
        "constraints": [{"name": name, "max": 0} for name in outputs.constraints],
    }


def design_of(space: Space, cell: Cell) -> dict[str, float | str]:
    return {_name(place): _value(space, place, x) for place, x in enumerate(cell) if x is not None}


def cell_of(space: Space, design: Mapping[str, Any]) -> Cell:
    values = (design.get(_name(place)) for place in range(len(space.parameters)))
    return tuple(int(value[1:]) if isinstance(value, str) else value for value in values)


def _name(place: int) -> str:
    return f"x{place}"


def _value(space: Space, place: int, coordinate: float) -> float | str:
    return f"c{coordinate}" if space.parameters[place].axis.is_choice else coordinate


def _variable(space: Space, place: int) -> dict[str, Any]:
    axis, condition = space.parameters[place].axis, space.parameters[place].condition
    variable: dict[str, Any] = {"name": _name(place)}
    if axis.is_choice:
        variable["choices"] = [_value(space, place, index) for index in range(int(axis.levels))]
    else:
        variable |= {"min": axis.low, "max": axis.high, "scale": "log" if axis.is_log else "linear"}
    if not axis.is_whole:
        variable["type"] = "real"
    if condition:
        variable["when"] = _formula(space, condition)
    return variable


def _formula(space: Space, condition: Condition) -> str:
    joint = " && " if condition.needs_all else " || "
    return joint.join(f"({_test(space, test)})" for test in condition.tests)


def _test(space: Space, test: Test) -> str:
    name = _name(test.parent)
    if not isinstance(test, Among):
        return f"{name} {'>' if test.sign > 0 else '<'} {test.bound!r}"
    values = (_value(space, test.parent, x) for x in sorted(test.coordinates))
    return " || ".join(
        f'{name} == "{x}"' if isinstance(x, str) else f"{name} == {x}" for x in values
    )
