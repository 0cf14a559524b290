"""A job that proposes each cell only when it is wanted, and so from every result."""

from __future__ import annotations

import uuid
from collections.abc import Collection, Mapping
from typing import Any, TypeAlias

from physarum._client.client import Submission
from physarum._evaluations.columns import Columns
from physarum._transport.connection import Connection
from physarum._worker.extras import value_message
from physarum.optuna import _problem
from physarum.optuna._conditions import Cell
from physarum.optuna._outputs import Outputs
from physarum.optuna._space import Space
from physarum.v1 import job_pb2, problem_pb2
from physarum.v1 import optimizer_pb2 as api

Results: TypeAlias = Mapping[Cell, Mapping[str, float] | None]
"""The outputs at each cell, or None for a wall."""

_UNLIMITED = 10**9  # The study decides when to stop, and when a trial is lost.


class OnDemandJob:
    """A job proposes whenever its window has room, so that is kept to one more than is open."""

    def __init__(self, connection: Connection, space: Space, outputs: Outputs, seed: int) -> None:
        self._connection = connection
        self._stub = connection.stub
        self._space = space
        self._outputs = outputs
        self._seed = seed
        self._job: job_pb2.Job | None = None
        self._window = 0
        self._open: dict[Cell, str] = {}  # With its candidate's id, once that is leased.
        self._closed: dict[Cell, bool] = {}  # With whether it has outputs.

    def propose(self, results: Results, under_way: Collection[Cell]) -> Cell | None:
        """Takes in the news, and returns a new cell if any is left."""
        results = {cell: outputs for cell, outputs in results.items() if self._adds(cell, outputs)}
        self._closed |= {cell: bool(outputs) for cell, outputs in results.items()}
        begun = dict.fromkeys(
            (cell for cell in under_way if cell not in self._closed and cell not in self._open), ""
        )
        told_ids = {cell: self._open.pop(cell, "") for cell in results}
        self._open |= begun
        window = len(self._open) + 1
        if self._job is None:
            self._job = self._create(results, begun, window)
        else:
            # In this order, only the last call makes room in the window.
            self._queue(self._job.id, begun)
            if window < self._window:
                self._resize(self._job.id, window)
            self._tell(self._job.id, results, told_ids)
            if window > self._window:
                self._resize(self._job.id, window)
        self._window = window
        return self._lease(self._job, len(begun) + 1)

    def delete(self) -> None:
        if self._job is not None:
            self._connection.call(self._stub.DeleteJob, api.DeleteJobRequest(job_id=self._job.id))

    def _adds(self, cell: Cell, outputs: Mapping[str, float] | None) -> bool:
        """A cell's first result counts, unless that was a wall and a retry has got through."""
        return cell not in self._closed or bool(outputs and not self._closed[cell])

    def _create(self, results: Results, under_way: Collection[Cell], window: int) -> job_pb2.Job:
        problem = _problem.problem_of(self._space, self._outputs)
        blanks = dict.fromkeys(entry["name"] for entries in problem.values() for entry in entries)

        def row(cell: Cell, outputs: Mapping[str, Any]) -> dict[str, Any]:
            return {**blanks, **_problem.design_of(self._space, cell), **outputs}

        rows = [row(cell, outputs or {"status": "failed"}) for cell, outputs in results.items()]
        rows += [row(cell, {}) for cell in under_way]
        search = {
            "seed": self._seed,
            "parallelism": window,
            "unordered": True,
            "max_evaluations": _UNLIMITED,
            "max_consecutive_failures": _UNLIMITED,
        }
        request = Submission(problem, search, warm_start=rows or None).request
        return self._connection.call(self._stub.CreateJob, request).job

    def _queue(self, job_id: str, cells: Collection[Cell]) -> None:
        if cells:
            designs = [api.Design(variables=self._values(cell)) for cell in cells]
            request = api.QueueDesignsRequest(job_id=job_id, designs=designs)
            self._connection.call(self._stub.QueueDesigns, request)

    def _resize(self, job_id: str, window: int) -> None:
        request = api.UpdateJobRequest(job_id=job_id, parallelism=window)
        self._connection.call(self._stub.UpdateJob, request)

    def _tell(self, job_id: str, results: Results, ids: Mapping[Cell, str]) -> None:
        request = api.TellResultsRequest(job_id=job_id, correct=True)
        for cell, outputs in results.items():
            error = "" if outputs else "the trial gave no finite result"
            result = job_pb2.Result(candidate_id=ids[cell], outputs=outputs, error=error)
            request.observations.add(
                result=result, variables={} if ids[cell] else self._values(cell)
            )
        if results:
            self._connection.call(self._stub.TellResults, request)

    def _lease(self, job: job_pb2.Job, count: int) -> Cell | None:
        """The cells that were queued come first, and then the proposal."""
        columns, proposal = Columns(job.columns, {}), None
        while count > 0:
            request = api.LeaseCandidatesRequest(
                job_id=job.id,
                max_candidates=count,
                lease_seconds=_UNLIMITED,
                request_id=uuid.uuid4().hex,
            )
            leased = self._connection.call(self._stub.LeaseCandidates, request)
            if not leased.candidates:
                break
            count -= len(leased.candidates)
            for candidate in leased.candidates:
                cell = _problem.cell_of(self._space, columns.cell(candidate))
                proposal = proposal if cell in self._open else cell
                self._open[cell] = candidate.id
        return proposal

    def _values(self, cell: Cell) -> dict[str, problem_pb2.Value]:
        design = _problem.design_of(self._space, cell)
        return {name: value_message(value) for name, value in design.items()}
