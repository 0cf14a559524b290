"""A job that starts from what a study knows, and then hears only of its own candidates."""

from __future__ import annotations

import uuid
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from physarum._client.client import Submission
from physarum._evaluations.columns import Columns
from physarum._transport.connection import Connection
from physarum.optuna import _problem
from physarum.optuna._conditions import Cell
from physarum.optuna._outputs import Outputs
from physarum.optuna._space import Space
from physarum.v1 import job_pb2
from physarum.v1 import optimizer_pb2 as api

Results: TypeAlias = dict[Cell, dict[str, float] | None]
"""The outputs at each cell, or None for a wall."""

_UNLIMITED = 10**9  # The study decides when to stop, and when a trial is lost.


@dataclass
class Knowledge:
    """A study's trials, as cells."""

    results: Results = field(default_factory=dict)
    own: dict[int, Cell] = field(default_factory=dict)
    """What was proposed for this sampler's running trials, by their numbers."""
    foreign: list[Cell] = field(default_factory=list)
    """The cells of the other running trials."""


class StudyJob:
    """`width` is how many of this sampler's trials can run at once."""

    def __init__(
        self,
        connection: Connection,
        space: Space,
        outputs: Outputs,
        known: Knowledge,
        *,
        width: int,
        seed: int,
    ) -> None:
        self.width = width
        self._connection = connection
        self._space = space
        self._results = dict(known.results)
        own = [cell for cell in known.own.values() if cell not in known.results]
        # These stay open for good, so that their places in the window go to no early proposal.
        self._foreign = dict.fromkeys(c for c in known.foreign if c not in known.results)
        under_way = dict.fromkeys(own) | self._foreign
        search = {
            "seed": seed,
            "parallelism": len(under_way) - len(own) + width,
            "unordered": True,
            "max_evaluations": _UNLIMITED,
            "max_consecutive_failures": _UNLIMITED,
        }
        problem = _problem.problem_of(space, outputs)
        rows = self._rows(problem, under_way) or None
        self._job = Submission(problem, search, warm_start=rows).send(connection).job
        self._columns = Columns(self._job.columns, {})
        leased = self._lease(len(under_way))
        self._awaited = {cell: leased[cell] for cell in own}  # With their candidates' ids.

    def tell(self, results: Results) -> None:
        """Passes on those that its candidates await. Any other would restart its search."""
        request = api.TellResultsRequest(job_id=self._job.id)
        for cell in [cell for cell in self._awaited if cell in results]:
            outputs = self._results[cell] = results[cell]
            error = "" if outputs else "the trial gave no finite result"
            result = job_pb2.Result(
                candidate_id=self._awaited.pop(cell), outputs=outputs, error=error
            )
            request.observations.add(result=result)
        if request.observations:
            self._connection.call(self._connection.stub.TellResults, request)

    def lags_behind(self, known: Knowledge) -> bool:
        return self._results != known.results or any(
            cell not in self._foreign and cell not in self._awaited and cell not in self._results
            for cell in known.foreign
        )

    def propose(self) -> Cell | None:
        """None if no cell is left."""
        leased = self._lease(1)
        self._awaited |= leased
        return next(iter(leased), None)

    def delete(self) -> None:
        request = api.DeleteJobRequest(job_id=self._job.id)
        self._connection.call(self._connection.stub.DeleteJob, request)

    def _rows(self, problem: Mapping[str, Any], under_way: Collection[Cell]) -> list[Any]:
        """Those with no outputs become the first candidates."""
        blanks = dict.fromkeys(entry["name"] for entries in problem.values() for entry in entries)

        def row(cell: Cell, outputs: Mapping[str, Any]) -> dict[str, Any]:
            return {**blanks, **_problem.design_of(self._space, cell), **outputs}

        finished = [row(cell, got or {"status": "failed"}) for cell, got in self._results.items()]
        return finished + [row(cell, {}) for cell in under_way]

    def _lease(self, count: int) -> dict[Cell, str]:
        ids: dict[Cell, str] = {}
        while len(ids) < count:
            request = api.LeaseCandidatesRequest(
                job_id=self._job.id,
                max_candidates=count - len(ids),
                lease_seconds=_UNLIMITED,
                request_id=uuid.uuid4().hex,
            )
            leased = self._connection.call(self._connection.stub.LeaseCandidates, request)
            if not leased.candidates:
                break
            for candidate in leased.candidates:
                ids[_problem.cell_of(self._space, self._columns.cell(candidate))] = candidate.id
        return ids
