"""A finished trial's objectives and constraints, as finite numbers to minimise."""

from __future__ import annotations

import math
from collections.abc import Sequence

from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

_CONSTRAINTS = "constraints"


def constraints_of(trial: FrozenTrial) -> dict[str, float]:
    """Those of a `constraints_func`, and those of `set_constraint`, which Optuna 4 lacks."""
    attributes = trial.system_attrs if trial.state == TrialState.COMPLETE else {}
    listed = {str(place): x for place, x in enumerate(attributes.get(_CONSTRAINTS) or ())}
    named = {key: x for key, x in attributes.items() if key.startswith(f"{_CONSTRAINTS}:")}
    return listed | named


class Outputs:
    def __init__(self, directions: Sequence[StudyDirection], trials: Sequence[FrozenTrial]) -> None:
        self._signs = [-1 if one == StudyDirection.MAXIMIZE else 1 for one in directions]
        self._keys = dict.fromkeys(key for trial in trials for key in constraints_of(trial))
        self.objectives = [f"f{place}" for place in range(len(self._signs))]
        self.constraints = [f"g{place}" for place in range(len(self._keys))]
        self._least = dict.fromkeys(self.constraints, 0.0)
        for trial in trials:
            self._read(trial)

    def explains(self, trial: FrozenTrial) -> bool:
        return constraints_of(trial).keys() <= self._keys.keys()

    def of(self, trial: FrozenTrial) -> dict[str, float] | None:
        """None for a wall. An infinitely good value counts as the best that has been seen."""
        outputs = self._read(trial)
        if not outputs or not all(x < math.inf for x in outputs.values()):
            return None
        return {name: max(x, self._least.get(name, 0.0)) for name, x in outputs.items()}

    def _read(self, trial: FrozenTrial) -> dict[str, float]:
        if trial.state != TrialState.COMPLETE:
            return {}
        stated = constraints_of(trial)
        numbers = [sign * x for sign, x in zip(self._signs, trial.values, strict=True)]
        numbers += [stated.get(key, 0) for key in self._keys]  # To Optuna, one that is unset holds.
        outputs = dict(zip(self.objectives + self.constraints, map(float, numbers), strict=True))
        for name, x in outputs.items():
            if math.isfinite(x):
                self._least[name] = min(x, self._least.get(name, x))
        return outputs
