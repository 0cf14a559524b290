"""A connection to one server."""

from __future__ import annotations

import copy
import hashlib
import os
import re
import uuid
from collections.abc import Mapping
from typing import Any, Self, Unpack

from physarum._client.job import Job
from physarum._client.tables import WarmStart, warm_start_message
from physarum._errors import InvalidInputError
from physarum._problem.search import SearchOptions, search_message
from physarum._problem.source import Objects, ProblemLike, request_for
from physarum._results.status import Status
from physarum._transport.connection import CONNECT_SECONDS, RECONNECT_SECONDS, Connection, log
from physarum._transport.credentials import Credentials
from physarum._transport.wording import in_python_terms
from physarum.v1 import optimizer_pb2 as api


def _fingerprint(request: api.CreateJobRequest) -> str:
    """The same for two runs that differ at most in their limits and their worker count."""
    settings = copy.deepcopy(request)
    settings.ClearField("local_workers")
    settings.search.ClearField("max_evaluations")
    settings.search.ClearField("max_seconds")
    return hashlib.sha256(settings.SerializeToString(deterministic=True)).hexdigest()[:32] + "-"


class Submission:
    """A problem and its settings, ready to be sent."""

    def __init__(
        self,
        problem: ProblemLike,
        search: Mapping[str, Any],
        local_workers: int = 0,
        warm_start: WarmStart | None = None,
        skip_bad_rows: bool = False,
        assume: Mapping[str, Any] | None = None,
    ):
        self.request, self.objects = request_for(problem)
        self.request.search.CopyFrom(search_message(search))
        if warm_start is not None:
            tables = warm_start_message(warm_start, self.objects, skip_bad_rows, assume or {})
            self.request.warm_start.CopyFrom(tables)
        elif assume:
            raise InvalidInputError("assume says what earlier results lack, so it needs warm_start")
        self.fingerprint = _fingerprint(self.request)
        self.request.request_id = self.fingerprint + uuid.uuid4().hex
        self.request.local_workers = min(local_workers, 2**31 - 1)

    def send(self, connection: Connection, *, validate_only: bool = False) -> api.CreateJobResponse:
        self.request.validate_only = validate_only
        try:
            response = connection.call(connection.stub.CreateJob, self.request)
        except InvalidInputError as error:
            if not self.request.HasField("problem_text"):
                raise
            # The line is one of JSON that the user never saw.
            raise InvalidInputError(re.sub(r"^line 1: | \(line 1\)", "", str(error))) from None
        response.notes[:] = [in_python_terms(note) for note in response.notes]
        return response


class Client:
    """Talks to the server at `server`, such as "localhost:50551", or else starts a private one.

    Of a list, such as "a:50551,b:50551", it uses whichever leads.
    With neither `server` nor `data_dir`, $PHYSARUM_SERVER is used if it is set.
    A private server stops when the client is closed, and keeps its jobs only in `data_dir`.
    A server has `connect_seconds` to answer at first, and `reconnect_seconds` to come back.
    `token`, and the PEM files `tls_ca`, `tls_cert` and `tls_key`, default to $PHYSARUM_TOKEN,
    $PHYSARUM_TLS_CA, $PHYSARUM_CLIENT_CERT and $PHYSARUM_CLIENT_KEY.
    """

    def __init__(
        self,
        server: str | None = None,
        *,
        data_dir: str | os.PathLike[str] | None = None,
        connect_seconds: float = CONNECT_SECONDS,
        reconnect_seconds: float = RECONNECT_SECONDS,
        **credentials: Unpack[Credentials],
    ) -> None:
        if unknown := credentials.keys() - Credentials.__annotations__.keys():
            raise TypeError(f"Client has no argument {min(unknown)!r}")
        self._connection = Connection(
            server, credentials, data_dir, connect_seconds, reconnect_seconds
        )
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
        assume: Mapping[str, Any] | None = None,
        **search: Unpack[SearchOptions],
    ) -> Job:
        """Starts a new job, and returns at once."""
        return self._start(Submission(problem, search, 0, warm_start, skip_bad_rows, assume))

    def validate(
        self,
        problem: ProblemLike,
        *,
        warm_start: WarmStart | None = None,
        skip_bad_rows: bool = False,
        assume: Mapping[str, Any] | None = None,
        **search: Unpack[SearchOptions],
    ) -> list[str]:
        """Raises InvalidInputError, or returns notes on what is valid but may be a surprise."""
        submission = Submission(problem, search, 0, warm_start, skip_bad_rows, assume)
        return list(submission.send(self._connection, validate_only=True).notes)

    def job(self, job_id: str, problem: ProblemLike | None = None) -> Job:
        """An existing job, by its id, the start of that, or its name.

        Give its problem to get your own objects in place of their labels.
        """
        return self._job(job_id, {} if problem is None else request_for(problem)[1])

    def jobs(self) -> list[Status]:
        """Every job, the newest first."""
        pages = self._connection.pages(self._stub.ListJobs, api.ListJobsRequest())
        return [Status.from_proto(job) for page in pages for job in page.jobs]

    def _job(self, job_id: str, objects: Objects) -> Job:
        job = self._connection.call(self._stub.GetJob, api.GetJobRequest(job_id=job_id)).job
        return Job(self._connection, job, objects)

    def _start(self, submission: Submission) -> Job:
        response = submission.send(self._connection)
        for note in response.notes:
            log.warning("%s", note)
        return Job(self._connection, response.job, submission.objects)
