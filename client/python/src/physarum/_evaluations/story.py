"""How an evaluation came about, as Python values."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from physarum.v1 import job_pb2, problem_pb2


@dataclass(frozen=True)
class Attempt:
    """One try at a candidate."""

    worker: str
    started: datetime | None
    seconds: float | None
    error: str
    """Empty unless it failed."""

    @classmethod
    def from_proto(cls, attempt: job_pb2.Attempt) -> Attempt:
        return cls(
            worker=attempt.worker,
            started=attempt.start_time.ToDatetime(UTC) if attempt.HasField("start_time") else None,
            seconds=attempt.seconds if attempt.HasField("seconds") else None,
            error=attempt.error,
        )


@dataclass(frozen=True)
class Revision:
    """A result as it was before it was corrected or withdrawn."""

    values: dict[str, Any]
    """Its variables and outputs."""
    status: str
    replaced: datetime
    author: str
    reason: str


def word_of(enum: Any, number: int) -> str:
    """ "budget" for END_REASON_BUDGET. A newer server may send a number that has no name here."""
    prefix = enum.Name(0).removesuffix("UNSPECIFIED")
    known = enum.DESCRIPTOR.values_by_number.get(number)
    return str(known.name).removeprefix(prefix).lower() if known else "unknown"


_STATUS_WORDS = {
    number: word_of(job_pb2.EvaluationStatus, number)
    for number in job_pb2.EvaluationStatus.values()
}


def status_of(row: job_pb2.Evaluation) -> str:
    return "withdrawn" if row.withdrawn else _STATUS_WORDS.get(row.status, "unknown")


def unwrapped(value: problem_pb2.Value) -> Any:
    kind = value.WhichOneof("kind")
    return getattr(value, kind) if kind else None


def extras_of(row: job_pb2.Evaluation) -> dict[str, Any]:
    extras = row.details.extras
    return {name: unwrapped(extras[name]) for name in sorted(extras)}


def story_columns(rows: Sequence[job_pb2.Evaluation]) -> dict[str, list[Any]]:
    """Those of the command's --details, but for the error and the extras."""
    lasts = [
        Attempt.from_proto(tries[-1]) if (tries := row.details.attempts) else None for row in rows
    ]
    return {
        "attempts": [len(row.details.attempts) for row in rows],
        **{
            name: [getattr(last, name, None) for last in lasts]
            for name in ("worker", "started", "seconds")
        },
    }


def extra_columns(rows: Sequence[job_pb2.Evaluation]) -> dict[str, list[Any]]:
    extras = [extras_of(row) for row in rows]
    return {name: [row.get(name) for row in extras] for name in sorted(set().union(*extras))}


def name_beside(taken: Iterable[str], name: str) -> str:
    """With underscores before it, if it might be taken for another column."""
    folded = {other.lower() for other in taken}
    while name.lower() in folded:
        name = f"_{name}"
    return name


def uncertainty_names(own: Iterable[str], objectives: Iterable[str]) -> list[str]:
    """What a noisy front has besides its `own` columns, as in result files."""
    taken = list(own)
    start = len(taken)
    for name in [*(f"{objective}_se" for objective in objectives), "measurements"]:
        taken.append(name_beside(taken, name))
    return taken[start:]
