"""Finds when a parameter is asked for, from the trials that have it and those that lack it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from physarum.optuna._axis import Axis

Cell: TypeAlias = Sequence[float | None]
"""A coordinate for each parameter, or None where that is inactive."""

_MOST_TESTS = 3  # With more, any trials would fit by chance.
_MOST_LEVELS_AS_CHOICES = 16  # A short range of integers may stand for choices.


@dataclass(frozen=True)
class Among:
    parent: int
    coordinates: frozenset[float]

    def holds(self, cell: Cell) -> bool:
        return cell[self.parent] in self.coordinates


@dataclass(frozen=True)
class Beyond:
    """Above the bound if `sign` is 1, and below it if that is -1."""

    parent: int
    sign: int
    bound: float

    def holds(self, cell: Cell) -> bool:
        coordinate = cell[self.parent]
        return coordinate is not None and self.sign * coordinate > self.sign * self.bound


Test: TypeAlias = Among | Beyond


@dataclass(frozen=True)
class Condition:
    tests: tuple[Test, ...]
    needs_all: bool

    def holds(self, cell: Cell) -> bool:
        return (all if self.needs_all else any)(test.holds(cell) for test in self.tests)


def find_condition(
    parents: Sequence[Axis], having: Sequence[Cell], lacking: Sequence[Cell]
) -> Condition | None:
    """A simple one that holds in every cell of `having` and in none of `lacking`, if any does."""
    # Programs mostly branch on choices, and seldom on reals, so ties go that way.
    ranked = dict(sorted(enumerate(parents), key=lambda p: (not p[1].is_choice, not p[1].is_whole)))
    tests = list(_possible_tests(ranked, having, lacking))
    necessary = [test for test in tests if all(map(test.holds, having))]
    sufficient = [test for test in tests if not any(map(test.holds, lacking))]
    found = [
        Condition(_cover(lacking, necessary, lambda test, cell: not test.holds(cell)), True),
        Condition(_cover(having, sufficient, lambda test, cell: test.holds(cell)), False),
    ]
    return min((one for one in found if one.tests), key=lambda one: len(one.tests), default=None)


def _possible_tests(
    parents: Mapping[int, Axis], having: Sequence[Cell], lacking: Sequence[Cell]
) -> Iterator[Test]:
    for parent, axis in parents.items():
        inside, outside = _coordinates(parent, having), _coordinates(parent, lacking)
        if not inside:
            continue
        if not axis.is_choice:
            for sign in 1, -1:
                bounds = _bounds({sign * x for x in inside}, {sign * x for x in outside})
                yield from (Beyond(parent, sign, sign * bound) for bound in bounds)
        if axis.is_choice or axis.levels <= _MOST_LEVELS_AS_CHOICES:
            yield from (Among(parent, some) for some in (inside, inside - outside) if some)


def _coordinates(parent: int, cells: Sequence[Cell]) -> frozenset[float]:
    return frozenset(x for cell in cells if (x := cell[parent]) is not None)


def _bounds(inside: set[float], outside: set[float]) -> Iterator[float]:
    """One below all that are inside, and one above all that are outside, each in mid-gap."""
    lowest, highest = min(inside), max(outside, default=None)
    if below := [x for x in outside if x < lowest]:
        yield (max(below) + lowest) / 2
    if highest is not None and (above := [x for x in inside if x > highest]):
        yield (highest + min(above)) / 2


def _cover(
    cells: Sequence[Cell], tests: Sequence[Test], explains: Callable[[Test, Cell], bool]
) -> tuple[Test, ...]:
    """A few tests that explain every cell between them, chosen greedily, or else none."""
    chosen: list[Test] = []
    while cells and tests and len(chosen) < _MOST_TESTS:
        best = max(tests, key=lambda test: sum(explains(test, cell) for cell in cells))
        chosen.append(best)
        cells = [cell for cell in cells if not explains(best, cell)]
    return () if cells else tuple(chosen)
