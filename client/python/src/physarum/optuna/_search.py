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
from physarum.optuna._job import Knowledge, Results, StudyJob
from physarum.optuna._outputs import Outputs
from physarum.optuna._space import Parameter, Space

Plan: TypeAlias = dict[str, tuple[Parameter, float]]
"""What a trial is to get: each active parameter by name, with its coordinate."""

# A new job reads every trial. Waiting for this growth keeps the cost for each trial constant.
_GROWTH_BETWEEN_JOBS = 0.1
_SPARE_WIDTH = 0.125  # So that a large batch does not outgrow its job at every trial.
_MOST_TWINS = 100  # For one trial. A design may stand for any number of cells.


class Search:
    """It starts its server when first it has a space. News that a job cannot take needs another."""

    def __init__(self, directions: Sequence[StudyDirection], seed: int) -> None:
        self._directions = directions
        self._seed = seed
        self._connection: Connection | None = None
        self._job: StudyJob | None = None
        self._trials_before_job = 0
        self._space = Space()
        self._outputs = Outputs(directions, [])
        self._examined: dict[int, tuple[TrialState, int]] = {}  # How each trial then stood.
        self._known = Knowledge()
        self._finished: set[int] = set()  # The trials that are in `_known`.
        self._demands: list[int] = []  # How many of its trials were running, as each began.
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
        self._learn(others)
        cell = self._propose(number, others)
        if cell is None:
            if not self._has_said_exhausted:
                log.warning("Every design has had a trial, so further trials repeat them.")
            self._has_said_exhausted = True
            return {}
        self._known.own[number] = cell
        pairs = zip(self._space.parameters, cell, strict=True)
        return {parameter.name: (parameter, x) for parameter, x in pairs if x is not None}

    def _revise(self, trials: Sequence[FrozenTrial]) -> None:
        """Drops the job if the trials have shown its problem to be wrong."""
        changed = [t for t in trials if self._examined.get(t.number) != _stage_of(t)]
        self._examined.update((trial.number, _stage_of(trial)) for trial in changed)
        space = self._space if all(map(self._space.explains, changed)) else Space.of(trials)
        if space != self._space or not all(map(self._outputs.explains, changed)):
            self._drop_job()
            self._space, self._outputs = space, Outputs(self._directions, trials)
            self._known, self._finished = Knowledge(), set()

    def _learn(self, trials: Sequence[FrozenTrial]) -> None:
        known = self._known
        known.foreign = []
        answers: Results = {}
        for trial in trials:
            if trial.number in self._finished:
                continue
            if trial.state.is_finished():
                self._finished.add(trial.number)
                outputs = self._outputs.of(trial)
                # An enqueued trial may take only some of its proposal. The job must still have
                # an answer to that, until the next job learns what was really run.
                if proposal := known.own.pop(trial.number, None):
                    answers[proposal] = outputs
                is_as_proposed = proposal and self._space.agrees_with(trial, proposal)
                if cell := proposal if is_as_proposed else self._space.cell_of(trial):
                    known.results[cell] = known.results.get(cell) or outputs
            elif trial.number not in known.own:
                cell = self._space.cell_of(trial)
                if cell and self._space.has_asked_for_all(trial, cell):
                    known.foreign.append(cell)
        if self._job:
            self._job.tell(answers | known.results)

    def _propose(self, number: int, trials: Sequence[FrozenTrial]) -> Cell | None:
        known, trial_count = self._known, len(trials)
        self._demands.append(len(known.own) + 1)
        width = self._width()
        if job := self._job:
            is_due = trial_count >= self._trials_before_job * (1 + _GROWTH_BETWEEN_JOBS)
            is_stale = is_due and (width < job.width or job.lags_behind(known))
            if self._demands[-1] <= job.width and not is_stale:
                cell = self._next_new_cell(job, trials)
                if cell not in known.foreign and (cell or not job.lags_behind(known)):
                    return cell
        self._drop_job()
        self._connection = self._connection or Connection(None, {}, private=True)
        # Processes that share a study and a seed must not propose alike.
        seed = random.Random(f"{self._seed} {number}").getrandbits(64)
        self._trials_before_job = trial_count
        self._job = StudyJob(
            self._connection, self._space, self._outputs, known, width=width, seed=seed
        )
        return self._next_new_cell(self._job, trials)

    def _next_new_cell(self, job: StudyJob, trials: Sequence[FrozenTrial]) -> Cell | None:
        """Answers, at no cost in trials, the proposals whose designs have had one."""
        results = self._known.results
        twins = 0
        while cell := job.propose():
            if cell not in results:
                twin = self._space.twin_of(cell, trials) if twins < _MOST_TWINS else None
                if twin is None:
                    break
                twins += 1
                results[cell] = self._outputs.of(twin)
            job.tell(results)
        return cell

    def _width(self) -> int:
        """Enough for the last two rounds of trials. More would have cells proposed too early."""
        peak = max(self._demands[-2 * (self._job.width if self._job else 1) :])
        return peak + int(peak * _SPARE_WIDTH)

    def _drop_job(self) -> None:
        if self._job:
            self._job.delete()
        self._job = None


def _snapshot_of(trial: FrozenTrial) -> FrozenTrial:
    """Another thread may still be adding parameters to it."""
    snapshot = copy.copy(trial)
    snapshot.params = dict(trial.params)
    snapshot.distributions = {name: trial.distributions[name] for name in snapshot.params}
    return snapshot


def _stage_of(trial: FrozenTrial) -> tuple[TrialState, int]:
    return trial.state, len(trial.distributions)
