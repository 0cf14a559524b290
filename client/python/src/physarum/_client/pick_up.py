"""Going on with a run that was cut short in a data directory.

The `physarum` command has the same rules, in pick_up.cc.
"""

from __future__ import annotations

from physarum._client.client import Client, Submission
from physarum._client.job import Job
from physarum._errors import InvalidInputError
from physarum._results.status import Status
from physarum._transport.connection import log

_AS_GOOD_AS_NO_LIMIT = 1e9  # A limit on time can be raised, but not removed.


def _is_unfinished(status: Status) -> bool:
    return status.running or status.end_reason == "cancelled"


def pick_up(client: Client, submission: Submission) -> Job | None:
    """The newest job with the submission's fingerprint, unless it finished, under its limits."""
    jobs = client.jobs()
    same = (job for job in jobs if job.proto.request_id.startswith(submission.fingerprint))
    if (earlier := next(same, None)) is None:
        if jobs and _is_unfinished(jobs[0]) and jobs[0].evaluations > 0:
            log.warning(
                "Starting afresh, since the unfinished job %s had another problem or settings.",
                jobs[0].job_id,
            )
        return None
    if not _is_unfinished(earlier):
        log.warning("Starting afresh. Job.resume would extend the finished job %s.", earlier.job_id)
        return None
    wanted = submission.send(client._connection, validate_only=True).job.search
    had = earlier.proto.search
    job = client._job(earlier.job_id, submission.objects)
    log.warning("Picking up job %s at evaluation %d.", job.id, earlier.evaluations)
    seconds = wanted.max_seconds or (_AS_GOOD_AS_NO_LIMIT if had.max_seconds else 0)
    if (wanted.max_evaluations, seconds) != (had.max_evaluations, had.max_seconds):
        job.cancel()  # Only an ended job can be given new limits.
    try:
        job.resume(max_evaluations=wanted.max_evaluations, max_seconds=seconds or None)
    except InvalidInputError as enough:
        log.warning("No more is evaluated: %s.", enough)
    return job
