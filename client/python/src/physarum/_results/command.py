"""Runs the `physarum` command on a result, for a report or an explanation.

The command reads a job from a server, and a result outlasts its own. So for as long as the command
runs, the result answers it over a private socket.
"""

from __future__ import annotations

import os
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import grpc

from physarum._errors import Error, InvalidInputError
from physarum._transport.credentials import command_environment
from physarum._transport.programs import find_physarum
from physarum.v1 import job_pb2, optimizer_pb2_grpc, problem_pb2
from physarum.v1 import optimizer_pb2 as api

_PAGE_BYTES = 1 << 20
_BAD_INPUT_STATUS = 2
_LONGEST_SOCKET_DIRECTORY = 70  # A socket's whole path has at most 107 bytes.


@dataclass(frozen=True)
class EndedJob:
    """The part of the API that those commands call, for one job."""

    job: job_pb2.Job
    problem: problem_pb2.Problem | None
    front: Sequence[job_pb2.Evaluation]
    history: Sequence[job_pb2.Evaluation]

    def ListJobs(self, *_: object) -> api.ListJobsResponse:
        return api.ListJobsResponse(jobs=[self.job])

    def GetJob(self, *_: object) -> api.GetJobResponse:
        return api.GetJobResponse(job=self.job, problem=self.problem)

    def WatchJob(self, *_: object) -> Iterator[api.WatchJobResponse]:
        start = 0
        while page := _page(self.front, start):
            yield api.WatchJobResponse(kind=api.UPDATE_KIND_FINAL, added=page, more=True)
            start += len(page)
        yield api.WatchJobResponse(kind=api.UPDATE_KIND_FINAL, job=self.job)

    def ListSolutions(self, *_: object) -> api.ListSolutionsResponse:
        """Asked only for the cells nearest to feasible, which a report does not show."""
        return api.ListSolutionsResponse()

    def ListEvaluations(
        self, request: api.ListEvaluationsRequest, _: object
    ) -> api.ListEvaluationsResponse:
        start = int(request.page_token or 0)
        page = _page(self.history, start)
        token = str(start + len(page)) if page else ""
        return api.ListEvaluationsResponse(evaluations=page, next_page_token=token)


def _page(rows: Sequence[job_pb2.Evaluation], start: int) -> Sequence[job_pb2.Evaluation]:
    end, size = start, 0
    while end < len(rows) and size < _PAGE_BYTES:
        size += rows[end].ByteSize()
        end += 1
    return rows[start:end]


class _Servicer:
    """Refuses every call that the job does not answer."""

    def __init__(self, job: EndedJob) -> None:
        self._job = job

    def __getattr__(self, method: str) -> Any:
        def refuse(_: object, context: grpc.ServicerContext) -> None:
            context.abort(grpc.StatusCode.UNIMPLEMENTED, f"a result does not answer {method}")

        return getattr(self._job, method, refuse)


@contextmanager
def _serving(job: EndedJob) -> Iterator[str]:
    """Yields the address, which only this user can reach."""
    is_short = len(os.fsencode(tempfile.gettempdir())) <= _LONGEST_SOCKET_DIRECTORY
    with (
        tempfile.TemporaryDirectory(prefix="physarum-", dir=None if is_short else "/tmp") as folder,
        ThreadPoolExecutor(1) as pool,
    ):
        address = f"unix:{folder}/socket"
        server = grpc.server(pool)
        servicer: Any = _Servicer(job)
        optimizer_pb2_grpc.add_OptimizerServicer_to_server(servicer, server)
        server.add_insecure_port(address)
        server.start()
        try:
            yield address
        finally:
            server.stop(None).wait()


def run_command(name: str, job: EndedJob, *flags: str) -> str:
    """Returns its standard output."""
    program = find_physarum()
    with _serving(job) as address:
        run = subprocess.run(
            [program, name, "result", "--server", address, *flags],
            cwd=os.path.dirname(address.removeprefix("unix:")),  # Where no file is called "result".
            env=command_environment(None),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
    if run.returncode != 0:
        cause = run.stderr.strip().removeprefix("physarum: ")
        kind = InvalidInputError if run.returncode == _BAD_INPUT_STATUS else Error
        raise kind(cause or f"{program} ended with status {run.returncode}")
    return run.stdout
