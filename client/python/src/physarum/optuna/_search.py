"""Keeps a job in step with a study, whose trials are the only record."""

from __future__ import annotations

import copy
import random
from collections.abc import Sequence
from typing import TypeAlias

from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

from physarum._transport.connection import Connection, log
from physarum.optuna._conditions import Cell
from physarum.optuna._job import OnDemandJob, Results
from physarum.optuna._outputs import Outputs
from physarum.optuna._space import Parameter, Space

Plan: TypeAlias = dict[str, tuple[Parameter, float]]
"""What a trial is to get: each active parameter by name, with its coordinate."""


class Search:
    """It starts its server when first it has a space, and a new job whenever that changes."""

    def __init__(self, directions: Sequence[StudyDirection], seed: int) -> None:
        self._directions = directions
        self._seed = seed
        self._connection: Connection | None = None
        self._job: OnDemandJob | None = None
        self._space = Space()
        self._outputs = Outputs(directions, [])
        self._examined: dict[int, tuple[TrialState, int]] = {}  # How each trial then stood.
        self._told: set[int] = set()
        self._proposed: dict[int, Cell] = {}
        self._has_said_exhausted = False

    def close(self) -> None:
        if self._connection:
            self._connection.close()

    def plan(self, number: int, trials: Sequence[FrozenTrial]) -> Plan:
        """For the trial with that number. It is empty if there is nothing new to propose."""
        others = [
            trial if trial.state.is_finished() else _snapshot_of(trial)
            for trial in trials
            if trial.number != number and trial.state != TrialState.WAITING
        ]
        self._revise(others)
        if not self._space.parameters:
            return {}
        if self._job is None:
            self._connection = self._connection or Connection(None, {}, private=True)
            # Processes that share a study and a seed must not propose alike.
            seed = random.Random(f"{self._seed} {number}").getrandbits(64)
            self._job = OnDemandJob(self._connection, self._space, self._outputs, seed)
        cell = self._job.propose(*self._take_news(others))
        if cell is None:
            if not self._has_said_exhausted:
                log.warning("Every design has had a trial, so further trials repeat them.")
            self._has_said_exhausted = True
            return {}
        self._proposed[number] = cell
        pairs = zip(self._space.parameters, cell, strict=True)
        return {parameter.name: (parameter, x) for parameter, x in pairs if x is not None}

    def _revise(self, trials: Sequence[FrozenTrial]) -> None:
        """Drops the job if the trials have shown its problem to be wrong."""
        changed = [t for t in trials if self._examined.get(t.number) != _stage_of(t)]
        self._examined.update((trial.number, _stage_of(trial)) for trial in changed)
        space = self._space if all(map(self._space.explains, changed)) else Space.of(trials)
        is_sound = all(self._outputs.explains(t) and not self._was_overruled(t) for t in changed)
        if space == self._space and is_sound:
            return
        if self._job:
            self._job.delete()
        self._job, self._told, self._proposed = None, set(), {}
        self._space, self._outputs = space, Outputs(self._directions, trials)

    def _was_overruled(self, trial: FrozenTrial) -> bool:
        """An enqueued trial may take only some of its proposal, which then has no result."""
        return trial.number in self._proposed and bool(trial.system_attrs.get("fixed_params"))

    def _take_news(self, trials: Sequence[FrozenTrial]) -> tuple[Results, list[Cell]]:
        results: dict[Cell, dict[str, float] | None] = {}
        under_way = []
        for trial in trials:
            if trial.number in self._told:
                continue
            cell = self._proposed.get(trial.number) or self._space.cell_of(trial)
            if trial.state.is_finished():
                self._told.add(trial.number)
                self._proposed.pop(trial.number, None)
                if cell:
                    results[cell] = results.get(cell) or self._outputs.of(trial)
            elif cell and self._space.has_asked_for_all(trial, cell):
                under_way.append(cell)
        return results, under_way


def _snapshot_of(trial: FrozenTrial) -> FrozenTrial:
    """Another thread may still be adding parameters to it."""
    snapshot = copy.copy(trial)
    snapshot.params = dict(trial.params)
    snapshot.distributions = {name: trial.distributions[name] for name in snapshot.params}
    return snapshot


def _stage_of(trial: FrozenTrial) -> tuple[TrialState, int]:
    return trial.state, len(trial.distributions)
