"""Any of Optuna's distributions as a range of numbers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

# The server's limits. Conditions are formulas, which compute in doubles.
_LARGEST_INTEGER = 2**53
_LARGEST_REAL = 1e300


@dataclass(frozen=True)
class Axis:
    """A value's coordinate is its index among choices or even steps, or else the value itself."""

    distribution: BaseDistribution
    low: float
    high: float
    is_whole: bool
    is_log: bool = False

    @classmethod
    def of(cls, distribution: BaseDistribution) -> Self:
        match distribution:
            case CategoricalDistribution(choices=choices):
                return cls(distribution, 0, len(choices) - 1, is_whole=True)
            case IntDistribution(low=first, high=last, log=True):
                return cls(distribution, first, last, is_whole=True, is_log=True)
            case IntDistribution(low=first, high=last, step=stride):
                return cls(distribution, 0, (last - first) // stride, is_whole=True)
            case FloatDistribution(low=low, high=high, step=None, log=log):
                return cls(distribution, low, high, is_whole=False, is_log=log)
            case FloatDistribution(low=low, high=high, step=step) if step:
                return cls(distribution, 0, round((high - low) / step), is_whole=True)
        raise TypeError(f"Physarum cannot sample from a {type(distribution).__name__}")

    @property
    def is_choice(self) -> bool:
        return isinstance(self.distribution, CategoricalDistribution)

    @property
    def levels(self) -> float:
        return self.high - self.low + 1 if self.is_whole or self.low == self.high else math.inf

    @property
    def is_within_limits(self) -> bool:
        largest = _LARGEST_INTEGER if self.is_whole else _LARGEST_REAL
        return (1 / largest if self.is_log else -largest) <= self.low and self.high <= largest

    def coordinate_of(self, value: Any) -> float | None:
        """None if the distribution does not have that value."""
        distribution = self.distribution
        try:
            number = distribution.to_internal_repr(value)
        except ValueError:
            return None
        if not distribution._contains(number):
            return None
        if isinstance(distribution, IntDistribution) and not self.is_log:
            return (int(value) - distribution.low) // distribution.step
        if isinstance(distribution, FloatDistribution) and distribution.step:
            return round((number - distribution.low) / distribution.step)
        return int(number) if self.is_whole else number

    def value_at(self, coordinate: float) -> Any:
        distribution = self.distribution
        if isinstance(distribution, CategoricalDistribution):
            return distribution.choices[int(coordinate)]
        if isinstance(distribution, IntDistribution) and not self.is_log:
            return distribution.low + int(coordinate) * distribution.step
        if isinstance(distribution, FloatDistribution) and distribution.step:
            low, step = Decimal(str(distribution.low)), Decimal(str(distribution.step))
            return min(float(low + int(coordinate) * step), distribution.high)
        return coordinate

    def place_of(self, coordinate: float) -> float:
        """From 0 to 1, along its own scale."""
        start, end = self._ends()
        # Halved, since the widest ranges overflow.
        return (self._warp(coordinate) / 2 - start / 2) / (end / 2 - start / 2 or 1)

    def coordinate_at(self, place: float) -> float:
        start, end = self._ends()
        warped = start * (1 - place) + end * place
        coordinate = math.exp(warped) if self.is_log else warped
        return min(max(round(coordinate) if self.is_whole else coordinate, self.low), self.high)

    def _warp(self, coordinate: float) -> float:
        return math.log(coordinate) if self.is_log else coordinate

    def _ends(self) -> tuple[float, float]:
        margin = 0.5 if self.is_whole else 0  # Gives the end levels their fair share.
        return self._warp(self.low - margin), self._warp(self.high + margin)
