"""Evaluating and steering a job without a worker."""

from __future__ import annotations

import os
import uuid
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from physarum._client.sheets import Told, write_sheet
from physarum._errors import InvalidInputError
from physarum._evaluations.columns import Columns
from physarum._evaluations.evaluation import Evaluation
from physarum._evaluations.story import word_of
from physarum._evaluations.tables import table_bytes
from physarum._problem.search import set_fields
from physarum._results.status import Status
from physarum._transport.connection import Connection, log, worker_name
from physarum._worker.extras import extra_messages, value_message
from physarum._worker.outputs import result_of
from physarum.v1 import job_pb2, problem_pb2
from physarum.v1 import optimizer_pb2 as api

_SHEET_LEASE_SECONDS = 30 * 24 * 3600


@dataclass(frozen=True)
class Candidate(Mapping[str, Any]):
    """A cell to evaluate, which reads as a dict of its active variables.

    Its id outlasts restarts.
    """

    id: str
    variables: dict[str, Any]
    _proposed: dict[str, Any] | None = field(default=None, compare=False, repr=False)

    def _changes(self) -> dict[str, Any]:
        """The variables that the user may have set in place."""
        proposed = self._proposed or {}
        return {name: x for name, x in self.variables.items() if x is not proposed.get(name)}

    def __getitem__(self, name: str) -> Any:
        return self.variables[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.variables)

    def __len__(self) -> int:
        return len(self.variables)

    def __hash__(self) -> int:
        return hash(self.id)


@dataclass(frozen=True)
class Receipt:
    """What became of a result."""

    disposition: str
    """"recorded" (it is on disk), "failed" or "duplicate"."""
    detail: str


Which: TypeAlias = Evaluation | Candidate | str | int
"""An evaluation, its candidate, the candidate's id, or its number."""


def _id_of(candidate: Candidate | str) -> str:
    return candidate if isinstance(candidate, str) else candidate.id


def _id_and_number(which: Which) -> tuple[str, int]:
    if isinstance(which, Candidate | str):
        return _id_of(which), 0
    number = which.number if isinstance(which, Evaluation) else int(which)
    if not 0 < number < 2**63:
        raise InvalidInputError(f"there is no evaluation {number}: they are numbered from 1")
    return "", number


class ByHand:
    """The part of `Job` by which a person evaluates and steers."""

    def __init__(self, connection: Connection, job_id: str, columns: Columns) -> None:
        self.id = job_id
        self._connection = connection
        self._stub = connection.stub
        self._columns = columns
        self._shortfalls_shown: set[str] = set()

    def ask(self, count: int = 1, *, lease_seconds: float | None = None) -> list[Candidate]:
        """Takes up to `count` candidates, which are yours for a day unless you say otherwise.

        The list is empty if the job has ended, or needs results for its open cells first. If the
        job's parallelism is what keeps it short, a warning says so.
        """
        return self._candidates(self._lease(count, lease_seconds))

    def ask_sheet(
        self, path: str | os.PathLike[str], count: int, *, lease_seconds: float | None = None
    ) -> list[Candidate]:
        """Like `ask`, but for 30 days, and writes them as CSV with empty columns to fill in.

        It does not overwrite a sheet that holds results which the job lacks.
        """
        target = Path(path).expanduser()
        if target.is_file() and target.stat().st_size:
            try:
                is_spent = not self.tell_sheet(target, dry_run=True).recorded
            except InvalidInputError:
                is_spent = False
            if not is_spent:
                raise InvalidInputError(
                    f"{path} holds something that the job lacks, so it is not overwritten; "
                    "tell it first, or choose another name"
                )
        target.touch()  # Fails now, if it is going to.
        leased = self._lease(count, lease_seconds or _SHEET_LEASE_SECONDS)
        write_sheet(target, self._columns, leased.candidates)
        return self._candidates(leased)

    def renew(self, *candidates: Candidate | str, lease_seconds: float | None = None) -> None:
        """Starts the leases of candidates from `ask` afresh."""
        request = api.LeaseCandidatesRequest(
            job_id=self.id, max_candidates=0, renew_candidate_ids=map(_id_of, candidates)
        )
        set_fields(request, {"lease_seconds": lease_seconds})
        self._connection.call(self._stub.LeaseCandidates, request)

    def tell(self, candidate: Candidate | str | Mapping[str, Any], outputs: Any) -> Receipt:
        """Reports whatever an evaluation may return, or the exception that it raised.

        If you ran a variable at another value, give that among the outputs. In place of a
        candidate or its id, a dict of variables is a design of your own, which costs no budget.
        """
        if not isinstance(candidate, Candidate | str):
            return self._tell_own_design(candidate, outputs)
        design = candidate._changes() if isinstance(candidate, Candidate) else {}
        result = result_of(_id_of(candidate), outputs, self._columns)
        for name, value in extra_messages(design, self._columns).items():
            if name not in result.extras:
                result.extras[name].CopyFrom(value)
        request = api.ReportResultsRequest(job_id=self.id, results=[result], worker=worker_name())
        (receipt,) = self._connection.call(self._stub.ReportResults, request).receipts
        if receipt.disposition == job_pb2.DISPOSITION_REFUSED:
            raise InvalidInputError(receipt.detail)
        if result.error and not isinstance(outputs, BaseException):
            log.warning("The evaluation of %s failed: %s", candidate, result.error)
        return Receipt(word_of(job_pb2.Disposition, receipt.disposition), receipt.detail)

    def tell_sheet(
        self, table: Any, *, correct: bool = False, reason: str = "", dry_run: bool = False
    ) -> Told:
        """Reads results from a file, a data frame or a list of dicts: all of them, or none.

        Rows with no outputs stay open, and rows with no id are designs of your own. Telling a
        row twice changes nothing. With `correct`, a row that differs replaces its result.
        """
        sheet = table_bytes(table, self._columns.objects)
        told = self._tell(sheet=sheet, correct=correct, reason=reason, validate_only=dry_run)
        return Told(told.recorded, told.corrected, told.unchanged, told.left_open, list(told.notes))

    def correct(self, which: Which, values: Mapping[str, Any], *, reason: str = "") -> Status:
        """Changes the outputs, variables or extras that you name. It restores a withdrawn result.

        The front follows, and the evaluation's `revisions` keep what it said before.
        """
        candidate_id, number = _id_and_number(which)
        result = job_pb2.Result(candidate_id=candidate_id)
        observation = api.Observation(result=result, number=number)
        for name, value in self._values(values).items():
            if name in self._columns.variables:
                observation.variables[name].CopyFrom(value)
            elif name not in self._columns.worker_outputs:
                observation.result.extras[name].CopyFrom(value)
            elif value.WhichOneof("kind") in ("integer", "real", "flag"):
                observation.result.outputs[name] = float(values[name])
            else:
                raise InvalidInputError(f"output {name!r} is {values[name]!r}, not a number")
        told = self._tell(observations=[observation], correct=True, reason=reason)
        return Status.from_proto(told.job)

    def withdraw(self, *which: Which, reason: str = "") -> Status:
        """Takes results back. They stay in the history, and their budget is returned."""
        named = [_id_and_number(one) for one in which]
        request = api.WithdrawResultsRequest(
            job_id=self.id,
            numbers=[number for _, number in named if number],
            candidate_ids=[candidate_id for candidate_id, number in named if not number],
            reason=reason,
            worker=worker_name(),
        )
        return Status.from_proto(self._connection.call(self._stub.WithdrawResults, request).job)

    def queue(self, *designs: Mapping[str, Any]) -> list[str]:
        """Has these evaluated next, from the budget. Returns their candidates' ids."""
        if not designs:
            return []
        messages = [api.Design(variables=self._values(design)) for design in designs]
        request = api.QueueDesignsRequest(job_id=self.id, designs=messages)
        queued = self._connection.call(self._stub.QueueDesigns, request)
        for note in queued.notes:
            log.warning("%s", note)
        return list(queued.candidate_ids)

    def _lease(self, count: int, seconds: float | None) -> api.LeaseCandidatesResponse:
        request = api.LeaseCandidatesRequest(
            job_id=self.id, request_id=uuid.uuid4().hex, worker=worker_name()
        )
        set_fields(request, {"max_candidates": count, "lease_seconds": seconds})
        leased = self._connection.call(self._stub.LeaseCandidates, request)
        if "parallelism" in leased.detail and leased.detail not in self._shortfalls_shown:
            self._shortfalls_shown.add(leased.detail)
            log.warning(
                "Only %d of %d candidates, since %s, as with Job.update.",
                *(len(leased.candidates), count, leased.detail),
            )
        return leased

    def _candidates(self, leased: api.LeaseCandidatesResponse) -> list[Candidate]:
        cells = {one.id: self._columns.cell(one) for one in leased.candidates}
        return [Candidate(key, cell, dict(cell)) for key, cell in cells.items()]

    def _values(self, values: Mapping[str, Any]) -> dict[str, problem_pb2.Value]:
        labelled = self._columns.labelled
        return {str(name): value_message(labelled(name, value)) for name, value in values.items()}

    def _tell(self, **fields: Any) -> api.TellResultsResponse:
        request = api.TellResultsRequest(job_id=self.id, worker=worker_name(), **fields)
        return self._connection.call(self._stub.TellResults, request)

    def _tell_own_design(self, design: Mapping[str, Any], outputs: Any) -> Receipt:
        result = result_of("", outputs, self._columns)
        if result.error and not isinstance(outputs, BaseException):
            raise InvalidInputError(result.error.partition("\n")[0])
        observation = api.Observation(result=result, variables=self._values(design))
        told = self._tell(observations=[observation])
        return Receipt("recorded" if told.recorded else "duplicate", "; ".join(told.notes))
