"""A connection to one server."""

from __future__ import annotations

import hashlib
import os
import re
import uuid
from collections.abc import Mapping
from typing import Any, Self, Unpack

from physarum._connection import Connection, log
from physarum._credentials import Credentials
from physarum._errors import InvalidInputError
from physarum._job import Job
from physarum._results import Status
from physarum._search import SearchOptions, search_message
from physarum._source import ProblemLike, request_for
from physarum._tables import WarmStart, warm_start_message
from physarum.v1 import optimizer_pb2 as api


class Submission:
    """A problem and its settings, ready to be sent."""

    def __init__(
        self,
        problem: ProblemLike,
        search: Mapping[str, Any],
        local_workers: int = 0,
        warm_start: WarmStart | None = None,
        skip_bad_rows: bool = False,
    ):
        self.request, self.objects = request_for(problem)
        self.request.search.CopyFrom(search_message(search))
        if warm_start is not None:
            tables = warm_start_message(warm_start, self.objects, skip_bad_rows)
            self.request.warm_start.CopyFrom(tables)
        # Without the worker count, so that a run can go on with more workers or fewer.
        settings = self.request.SerializeToString(deterministic=True)
        self.fingerprint = hashlib.sha256(settings).hexdigest()[:32]
        self.request.request_id = f"{self.fingerprint}-{uuid.uuid4().hex}"
        self.request.local_workers = min(local_workers, 2**31 - 1)


class Client:
    """Talks to the server at `server`, such as "localhost:50551", or else starts a private one.

    With neither `server` nor `data_dir`, $PHYSARUM_SERVER is used if it is set.
    A private server stops when the client is closed, and keeps its jobs only in `data_dir`.
    Once a server has answered, calls wait up to `retry_seconds` for it to come back.
    `token`, and the PEM files `tls_ca`, `tls_cert` and `tls_key`, default to $PHYSARUM_TOKEN,
    $PHYSARUM_TLS_CA, $PHYSARUM_CLIENT_CERT and $PHYSARUM_CLIENT_KEY.
    """

    def __init__(
        self,
        server: str | None = None,
        *,
        data_dir: str | os.PathLike[str] | None = None,
        retry_seconds: float = 3600,
        **credentials: Unpack[Credentials],
    ) -> None:
        if unknown := credentials.keys() - Credentials.__annotations__.keys():
            raise TypeError(f"Client has no argument {min(unknown)!r}")
        self._connection = Connection(server, data_dir, retry_seconds, credentials)
        self._stub = self._connection.stub

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def address(self) -> str:
        """What other clients on this machine would give as `server`."""
        return self._connection.address

    def close(self) -> None:
        self._connection.close()

    def submit(
        self,
        problem: ProblemLike,
        *,
        warm_start: WarmStart | None = None,
        skip_bad_rows: bool = False,
        **search: Unpack[SearchOptions],
    ) -> Job:
        """Starts a new job, and returns at once."""
        return self._start(Submission(problem, search, 0, warm_start, skip_bad_rows))

    def validate(
        self,
        problem: ProblemLike,
        *,
        warm_start: WarmStart | None = None,
        skip_bad_rows: bool = False,
        **search: Unpack[SearchOptions],
    ) -> list[str]:
        """Raises InvalidInputError, or returns notes on what is valid but may be a surprise."""
        submission = Submission(problem, search, 0, warm_start, skip_bad_rows)
        return list(self._create(submission, validate_only=True).notes)

    def job(self, job_id: str, problem: ProblemLike | None = None) -> Job:
        """An existing job. Give its problem to get your own objects in place of their labels."""
        job = self._connection.call(self._stub.GetJob, api.GetJobRequest(job_id=job_id)).job
        return Job(self._connection, job, {} if problem is None else request_for(problem)[1])

    def jobs(self) -> list[Status]:
        """Every job, the newest first."""
        pages = self._connection.pages(self._stub.ListJobs, api.ListJobsRequest())
        return [Status.from_proto(job) for page in pages for job in page.jobs]

    def _create(self, submission: Submission, *, validate_only: bool) -> api.CreateJobResponse:
        request = submission.request
        request.validate_only = validate_only
        try:
            return self._connection.call(self._stub.CreateJob, request)
        except InvalidInputError as error:
            if not request.HasField("problem_text"):
                raise
            # The line is one of JSON that the user never saw.
            raise InvalidInputError(re.sub(r"^line 1: | \(line 1\)", "", str(error))) from None

    def _start(self, submission: Submission) -> Job:
        response = self._create(submission, validate_only=False)
        for note in response.notes:
            (log.warning if note.startswith("warm start") else log.info)("%s", note)
        return Job(self._connection, response.job, submission.objects)

    def _pick_up(self, submission: Submission) -> Job | None:
        """The newest unfinished job with this problem and these settings, running again."""
        for status in self.jobs():
            same = status.proto.request_id.startswith(f"{submission.fingerprint}-")
            if same and (status.running or status.end_reason == "cancelled"):
                log.warning(
                    "Picking up job %s at evaluation %d.", status.job_id, status.evaluations
                )
                request = api.GetJobRequest(job_id=status.job_id)
                found = self._connection.call(self._stub.GetJob, request).job
                job = Job(self._connection, found, submission.objects)
                if not status.running:
                    job.resume()
                return job
        return None
