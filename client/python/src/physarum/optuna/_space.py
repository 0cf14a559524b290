"""The search space that a study's trials have shown so far."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from optuna.distributions import BaseDistribution, FloatDistribution
from optuna.trial import FrozenTrial, TrialState

from physarum.optuna._axis import Axis
from physarum.optuna._conditions import Cell, Condition, find_condition

_UNIT_AXIS = Axis.of(FloatDistribution(0, 1))


@dataclass(frozen=True)
class Parameter:
    name: str
    axis: Axis
    is_relative: bool = False
    """What is searched is the place within each trial's own range."""
    condition: Condition | None = None
    is_erratic: bool = False
    """Some trials lack it, and no condition says which. It counts as always active."""

    @classmethod
    def of(cls, name: str, history: Sequence[BaseDistribution]) -> Self:
        """`history` has its distribution in each trial that asked for it."""
        stretches = [(one, len(list(same))) for one, same in itertools.groupby(history)]
        # By their text, since choices such as lists have no hash.
        axes = list({repr(one): Axis.of(one) for one, _ in stretches}.values())
        # A range that the user edits lasts a while, and seldom comes back.
        keeps_changing = len(stretches) > len(axes) + 1 or any(n == 1 for _, n in stretches[1:-1])
        axis = max(axes, key=lambda one: one.levels) if keeps_changing else Axis.of(history[-1])
        if not axis.is_within_limits or (keeps_changing and not axis.is_whole):
            return cls(name, _UNIT_AXIS, is_relative=True)
        return cls(name, axis, is_relative=keeps_changing)

    def is_active(self, cell: Cell) -> bool:
        return self.condition is None or self.condition.holds(cell)

    def suits(self, distribution: BaseDistribution) -> bool:
        if self.is_relative:
            return Axis.of(distribution).levels <= self.axis.levels
        return distribution == self.axis.distribution

    def coordinate_in(self, trial: FrozenTrial) -> float | None:
        """The middle if the trial never asked for it. None if its value is out of range."""
        if self.name not in trial.params:
            return self.axis.coordinate_at(0.5)
        axis = Axis.of(trial.distributions[self.name]) if self.is_relative else self.axis
        coordinate = axis.coordinate_of(trial.params[self.name])
        if coordinate is None or axis == self.axis:
            return coordinate
        return self.axis.coordinate_at(axis.place_of(coordinate))

    def value_for(self, distribution: BaseDistribution, coordinate: float) -> Any:
        asked = Axis.of(distribution)
        if asked == self.axis:
            return asked.value_at(coordinate)
        same = None if self.is_relative else asked.coordinate_of(self.axis.value_at(coordinate))
        if same is None:
            return asked.value_at(asked.coordinate_at(self.axis.place_of(coordinate)))
        return asked.value_at(same)


@dataclass(frozen=True)
class Space:
    parameters: tuple[Parameter, ...] = ()
    """A condition reads only those before its own."""

    @classmethod
    def of(cls, trials: Sequence[FrozenTrial]) -> Self:
        found = [
            Parameter.of(name, [t.distributions[name] for t in trials if name in t.distributions])
            for name in _in_order_of_asking(trials)
        ]
        found = [parameter for parameter in found if parameter.axis.levels > 1]
        usable = [t for t in trials if all(p.coordinate_in(t) is not None for p in found)]
        parameters: list[Parameter] = []
        cells: list[tuple[FrozenTrial, list[float | None]]] = [(trial, []) for trial in usable]
        for parameter in found:
            having = [cell for trial, cell in cells if parameter.name in trial.params]
            lacking = [cell for trial, cell in cells if _did_without(trial, parameter.name)]
            if lacking:
                condition = find_condition([p.axis for p in parameters], having, lacking)
                parameter = replace(parameter, condition=condition, is_erratic=not condition)
            parameters.append(parameter)
            for trial, cell in cells:
                cell.append(parameter.coordinate_in(trial) if parameter.is_active(cell) else None)
        return cls(tuple(parameters))

    def cell_of(self, trial: FrozenTrial) -> Cell | None:
        """None if one of its values is out of range, or it has none."""
        if not trial.params:
            return None
        cell: list[float | None] = []
        for parameter in self.parameters:
            if (coordinate := parameter.coordinate_in(trial)) is None:
                return None
            cell.append(coordinate if parameter.is_active(cell) else None)
        return tuple(cell)

    def explains(self, trial: FrozenTrial) -> bool:
        """Whether it asked for what this space says that it would."""
        known = {parameter.name: parameter for parameter in self.parameters}
        for name, distribution in trial.distributions.items():
            if not (known[name].suits(distribution) if name in known else distribution.single()):
                return False
        if (cell := self.cell_of(trial)) is None:
            return True
        return all(
            parameter.name not in trial.params
            if coordinate is None
            else parameter.is_erratic or not _did_without(trial, parameter.name)
            for parameter, coordinate in zip(self.parameters, cell, strict=True)
        )

    def agrees_with(self, trial: FrozenTrial, cell: Cell) -> bool:
        """Whether each value that the trial has is the one that the cell stands for."""
        return all(
            parameter.value_for(trial.distributions[name], coordinate) == trial.params[name]
            for parameter, coordinate in zip(self.parameters, cell, strict=True)
            if coordinate is not None and (name := parameter.name) in trial.params
        )

    def twin_of(self, cell: Cell, trials: Sequence[FrozenTrial]) -> FrozenTrial | None:
        """A finished trial with the cell's design: in a narrow range, places share values."""
        active = [p for p, x in zip(self.parameters, cell, strict=True) if x is not None]
        if not any(parameter.is_relative and parameter.axis.is_whole for parameter in active):
            return None
        names = {parameter.name for parameter in active}
        twins = (
            trial
            for trial in reversed(trials)
            if trial.state.is_finished()
            and names <= trial.params.keys()
            and self.agrees_with(trial, cell)
            and all(one.suits(trial.distributions[one.name]) for one in active)
        )
        return next(twins, None)

    def has_asked_for_all(self, trial: FrozenTrial, cell: Cell) -> bool:
        return all(
            coordinate is None or parameter.is_erratic or parameter.name in trial.params
            for parameter, coordinate in zip(self.parameters, cell, strict=True)
        )


def _did_without(trial: FrozenTrial, name: str) -> bool:
    """A trial that is not complete may have stopped short of asking."""
    return trial.state == TrialState.COMPLETE and name not in trial.params


def _in_order_of_asking(trials: Sequence[FrozenTrial]) -> list[str]:
    order: list[str] = []
    for names in dict.fromkeys(tuple(trial.distributions) for trial in trials):
        place = 0
        for name in names:
            if name not in order:
                order.insert(place, name)
            place = max(place, order.index(name) + 1)
    return order
