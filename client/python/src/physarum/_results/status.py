"""How a job stands."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import UTC, datetime

from physarum._evaluations.story import word_of
from physarum._transport.wording import in_python_terms
from physarum.v1 import job_pb2


@dataclass(frozen=True)
class Status:
    """How a job stands. The counts are those of `Progress` in the API."""

    job_id: str
    name: str
    running: bool
    end_reason: str | None
    """Such as "budget", "space_exhausted" or "cancelled", or a newer word. None while it runs."""
    detail: str
    """Why it ended, or what holds it up, in words."""
    exact: bool
    """Every cell was evaluated or ruled out, so the front is the true one."""
    black_box: bool
    evaluations: int
    max_evaluations: int
    parallelism: int
    infeasible: int
    failed: int
    screened: int
    undefined: int
    imported: int
    front_size: int
    elapsed_seconds: float
    workers: int
    open_candidates: int
    idle_for_parallelism: int
    last_error: str
    hypervolume: float | None
    """None until there is a reference point, which `proto.progress.hypervolume` states."""
    hypervolume_is_estimate: bool
    create_time: datetime
    proto: job_pb2.Job = field(repr=False, compare=False)
    """The message that all this came from."""
    withdrawn: int = 0
    advice: tuple[str, ...] = ()
    """Once it has ended: what its settings cost it, and which would help."""

    @classmethod
    def from_proto(cls, job: job_pb2.Job) -> Status:
        reason = job.other_end_reason or word_of(job_pb2.EndReason, job.end_reason)
        volume = job.progress.hypervolume
        return cls(
            job_id=job.id,
            name=job.name,
            running=job.state == job_pb2.JOB_STATE_RUNNING,
            end_reason=reason if job.end_reason else None,
            detail=job.detail,
            exact=job.exact,
            black_box=job.black_box,
            evaluations=job.progress.evaluations,
            max_evaluations=job.search.max_evaluations,
            parallelism=job.search.parallelism,
            infeasible=job.progress.infeasible,
            failed=job.progress.failed,
            screened=job.progress.screened,
            undefined=job.progress.undefined,
            imported=job.progress.imported,
            front_size=job.progress.front_size,
            elapsed_seconds=job.progress.elapsed_seconds,
            workers=job.progress.workers,
            open_candidates=job.progress.open_candidates,
            idle_for_parallelism=job.progress.idle_for_parallelism,
            last_error=job.progress.last_error,
            hypervolume=volume.value if volume.reference_point else None,
            hypervolume_is_estimate=volume.estimated,
            create_time=job.create_time.ToDatetime(UTC),
            proto=job,
            withdrawn=job.progress.withdrawn,
            advice=tuple(map(in_python_terms, job.advice)),
        )
