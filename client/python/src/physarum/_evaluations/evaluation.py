"""One evaluation as Python values."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from physarum._evaluations.story import Attempt, Revision, uncertainty_names


@dataclass(frozen=True)
class Evaluation:
    """A cell and what it gave, in your own units and signs.

    Index it by the name of any column or extra. Equality leaves out how it came about, which
    differs between repeats of a run.
    """

    number: int
    variables: dict[str, Any]
    """Without those that are inactive."""
    objectives: dict[str, float]
    constraints: dict[str, float]
    status: str
    """"ok", "infeasible", "failed" or "withdrawn"."""
    error: str
    imported: bool
    """It came from the warm start, or is a design of your own, and cost no budget."""
    id: str = field(default="", compare=False, repr=False)
    """Its candidate's."""
    extras: dict[str, Any] = field(default_factory=dict, compare=False)
    """What it gave besides the problem's outputs."""
    attempts: tuple[Attempt, ...] = field(default=(), compare=False, repr=False)
    """In order. The last gave the result."""
    proposed: dict[str, Any] | None = field(default=None, compare=False, repr=False)
    """The design that was proposed, if another was run."""
    revisions: tuple[Revision, ...] = field(default=(), compare=False, repr=False)
    """What it said before each correction or withdrawal, the oldest first."""
    standard_errors: dict[str, float] = field(default_factory=dict, compare=False)
    """By objective, on a noisy job's front, whose objectives are estimates. NaN if unknown."""
    measurements: int | None = None
    """How often its cell was measured, on a noisy job's front."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Release 0.1 pickled neither.
        vars(self).update({"extras": {}, "standard_errors": {}, **state})

    @property
    def worker(self) -> str | None:
        return self.attempts[-1].worker if self.attempts else None

    @property
    def started(self) -> datetime | None:
        return self.attempts[-1].started if self.attempts else None

    @property
    def seconds(self) -> float | None:
        return self.attempts[-1].seconds if self.attempts else None

    def to_dict(self) -> dict[str, Any]:
        return self.variables | self.objectives | self.constraints

    def __getitem__(self, name: str) -> Any:
        own = self.to_dict()
        if name in own:
            return own[name]
        return (self.extras | self._uncertainty())[name]

    def _uncertainty(self) -> dict[str, Any]:
        """Under the names of result files: NAME_se and `measurements`. Empty unless estimated."""
        if self.measurements is None:
            return {}
        errors = [self.standard_errors.get(name, math.nan) for name in self.objectives]
        names = uncertainty_names(self.to_dict(), self.objectives)
        return dict(zip(names, [*errors, self.measurements], strict=True))
