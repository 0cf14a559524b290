"""The sampler that Optuna calls."""

from __future__ import annotations

import numbers
import os
import random
import secrets
import threading
import weakref
from collections.abc import Callable, Hashable, Sequence
from typing import Any, Self

from optuna import Study
from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler
from optuna.samplers._base import _process_constraints_after_trial
from optuna.trial import FrozenTrial, TrialState

from physarum._errors import InvalidInputError, UnavailableError
from physarum.optuna._axis import Axis
from physarum.optuna._search import Plan, Search


class Sampler(BaseSampler):
    """Chooses a study's trials with Physarum's adaptive engine.

    The same `seed` gives the same study, if its trials begin and end in the same order.
    `constraints_func` gives a finished trial's constraints, each of which holds at 0 or below.
    The sampler's private server stops when it is closed or collected, or its process ends.
    """

    def __init__(
        self,
        *,
        seed: int | None = None,
        constraints_func: Callable[[FrozenTrial], Sequence[float]] | None = None,
    ) -> None:
        if not isinstance(seed, numbers.Integral | int | None):
            raise InvalidInputError(f"seed must be a whole number or None, not {seed!r}")
        if constraints_func is not None and not callable(constraints_func):
            raise TypeError(f"constraints_func must be a function, not {constraints_func!r}")
        self._seed = secrets.randbits(64) if seed is None else int(seed)
        self._constraints_func = constraints_func
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._lock = threading.RLock()  # Guards all that follows.
        self._search: Search | None = None
        self._searched: Hashable = None
        self._plans: dict[tuple[Hashable, int], Plan] = {}
        _samplers.add(self)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getstate__(self) -> dict[str, Any]:
        """A copy starts its own server, and catches up from its study."""
        return {**vars(self), "_lock": None, "_search": None, "_searched": None, "_plans": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._start_afresh()

    def close(self) -> None:
        """Stops the server. A further trial starts another."""
        with self._lock:
            search, self._search = self._search, None
            if search:
                search.close()

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        """Empty, so that each call shows its range. A trial's values are still chosen together."""
        return {}

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        return {
            name: self.sample_independent(study, trial, name, distribution)
            for name, distribution in search_space.items()
        }

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        if planned := self._plan_for(study, trial.number).get(param_name):
            parameter, coordinate = planned
            return parameter.value_for(param_distribution, coordinate)
        # Nothing here has a state, so threads and copies need no reseeding.
        place = random.Random(f"{self._seed} {trial.number} {param_name!a}").random()
        axis = Axis.of(param_distribution)
        return axis.value_at(axis.coordinate_at(place))

    def after_trial(
        self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> None:
        with self._lock:
            self._plans.pop((_identity_of(study), trial.number), None)
        if self._constraints_func is not None:
            _process_constraints_after_trial(self._constraints_func, study, trial, state)

    def _plan_for(self, study: Study, number: int) -> Plan:
        key = _identity_of(study), number
        with self._lock:
            if key not in self._plans:
                try:
                    self._plans[key] = self._make_plan(study, number)
                except UnavailableError:  # The server knew nothing that the study does not.
                    self._plans[key] = self._make_plan(study, number)
            return self._plans[key]

    def _make_plan(self, study: Study, number: int) -> Plan:
        # Under Hyperband, the study itself shows only one bracket.
        trials = study._storage.get_all_trials(study._study_id, deepcopy=False)
        # A study can be deleted, and another made in its place.
        searched = _identity_of(study), trials[0].datetime_start if trials else None
        if searched != self._searched:
            self.close()
        self._searched = searched
        self._search = self._search or Search(study.directions, self._seed)
        try:
            return self._search.plan(number, trials)
        except BaseException:  # After Ctrl-C, say, the job may have had only part of the news.
            self.close()
            raise


def _identity_of(study: Study) -> Hashable:
    return id(study._storage), study.study_name


_samplers: weakref.WeakSet[Sampler] = weakref.WeakSet()


def _leave_servers_to_parent() -> None:
    for sampler in list(_samplers):
        sampler._start_afresh()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_servers_to_parent)
