"""A problem file's variables, as rows of numbers for the optimisers that cannot read one."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from bench.quality.problem import Reals

Variable = dict[str, Any]
Columns = Mapping[str, NDArray[Any]]


@dataclass(frozen=True)
class Axis:
    """One variable. If it lists its values or choices, a design holds an index into `listed`."""

    name: str
    low: float
    high: float
    integer: bool
    log: bool = False
    listed: Sequence[Any] = ()
    unordered: bool = False

    @classmethod
    def of(cls, variable: Variable) -> Self:
        name = variable["name"]
        if listed := variable.get("choices") or variable.get("values"):
            return cls(name, 0, len(listed) - 1, True, False, listed, "choices" in variable)
        integer, log = variable.get("type") != "real", variable.get("scale") == "log"
        return cls(name, variable["min"], variable["max"], integer, log)

    @property
    def levels(self) -> float:
        return self.high - self.low + 1 if self.integer else math.inf

    def _warp(self, values: Reals) -> Reals:
        return np.log(values) if self.log else values

    def _ends(self) -> Reals:
        margin = 0.5 * self.integer  # Gives the end levels their fair share after rounding.
        return self._warp(np.array([self.low - margin, self.high + margin]))

    def place_of(self, values: Reals) -> Reals:
        """From 0 to 1, along the variable's own scale."""
        start, end = self._ends()
        places: Reals = (self._warp(values) - start) / (end - start)
        return places

    def value_at(self, places: Reals) -> Reals:
        start, end = self._ends()
        warped = start + places * (end - start)
        values: Reals = np.clip(np.exp(warped) if self.log else warped, self.low, self.high)
        return values.round() if self.integer else values


@dataclass(frozen=True)
class Condition:
    """A variable is active when the choice on axis `parent` is one of `indices`."""

    parent: int
    indices: list[int]


class Space:
    """A design is a row with a number for each axis. An inactive variable holds its `low`."""

    def __init__(self, variables: list[Variable]) -> None:
        self.axes = [Axis.of(variable) for variable in variables]
        self.conditions = {
            index: self._condition(variable["when"])
            for index, variable in enumerate(variables)
            if "when" in variable
        }

    def _condition(self, formula: str) -> Condition:
        tests = [re.fullmatch(r'(\w+) == "([^"]*)"', test) for test in formula.split(" || ")]
        parents = {test and test[1] for test in tests}
        if None in parents or len(parents) != 1:
            raise ValueError(f"the peers can only be given tests of one choice, not: {formula}")
        parent = next(i for i, axis in enumerate(self.axes) if axis.name in parents)
        return Condition(parent, [self.axes[parent].listed.index(t[2]) for t in tests if t])

    def is_active(self, index: int, designs: Reals) -> NDArray[np.bool_]:
        if condition := self.conditions.get(index):
            return np.isin(designs[..., condition.parent], condition.indices)
        return np.ones(designs.shape[:-1], dtype=np.bool_)

    def canonical(self, designs: Reals) -> Reals:
        """Rounds integers and resets inactive variables, so that equal designs are equal rows."""
        designs = np.where([axis.integer for axis in self.axes], designs.round(), designs)
        for index in self.conditions:
            active = self.is_active(index, designs)
            designs[..., index] = np.where(active, designs[..., index], self.axes[index].low)
        return designs

    def designs_at(self, places: Reals) -> Reals:
        values = [axis.value_at(places[..., i]) for i, axis in enumerate(self.axes)]
        return self.canonical(np.stack(values, axis=-1))

    def places_of(self, designs: Reals) -> Reals:
        return np.stack([a.place_of(designs[..., i]) for i, a in enumerate(self.axes)], axis=-1)

    def every_design(self) -> Reals:
        """Only for a small space with no reals."""
        levels = [np.arange(axis.low, axis.high + 1, dtype=np.float64) for axis in self.axes]
        return np.unique(self.canonical(np.array(list(itertools.product(*levels)))), axis=0)

    def columns(self, designs: Reals) -> Columns:
        """The variables' own values, by name."""
        return {
            axis.name: np.array(axis.listed)[column.astype(np.int64)] if axis.listed else column
            for axis, column in zip(self.axes, designs.T, strict=True)
        }

    def design_of(self, cell: Mapping[str, Any]) -> Reals:
        """From the variables' own values, where an inactive one is absent or None."""

        def number(axis: Axis) -> float:
            value = cell.get(axis.name)
            if value is None:
                return axis.low
            return axis.listed.index(value) if axis.listed else float(value)

        return self.canonical(np.array([number(axis) for axis in self.axes], dtype=np.float64))
