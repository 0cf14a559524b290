"""A handle on one job of a server."""

from __future__ import annotations

import contextlib
from collections.abc import Generator, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Self, Unpack

import grpc

from physarum._client.by_hand import ByHand
from physarum._client.dashboard import Dashboard
from physarum._client.progress import progress_bar
from physarum._evaluations.columns import Columns
from physarum._evaluations.rows import Evaluations
from physarum._problem.search import set_fields
from physarum._problem.source import Objects
from physarum._results.choosing import PickOptions, ask_to_pick, pick_request
from physarum._results.result import Result
from physarum._results.status import Status
from physarum._transport.connection import Backoff, Connection
from physarum._transport.credentials import environment_token
from physarum._worker.executors import ExecutorLike
from physarum._worker.worker import Evaluate, Evaluator, Worker
from physarum.v1 import job_pb2
from physarum.v1 import optimizer_pb2 as api


@dataclass(frozen=True)
class Update:
    """The front as it now stands, and how it differs from the last update's."""

    status: Status
    front: Evaluations
    added: Evaluations
    removed: Evaluations
    final: bool


def _not_in(
    others: Mapping[int, job_pb2.Evaluation], rows: Mapping[int, job_pb2.Evaluation]
) -> Iterator[job_pb2.Evaluation]:
    """A corrected solution keeps its number, but leaves and enters."""
    return (row for n, row in rows.items() if others.get(n) is not row and others.get(n) != row)


class Job(ByHand):
    """Comes from `physarum.submit` or a `Client`. Any thread may call it."""

    def __init__(self, connection: Connection, job: job_pb2.Job, objects: Objects) -> None:
        super().__init__(connection, job.id, Columns(job.columns, objects))
        self._owns_connection = False

    def __repr__(self) -> str:
        return f"<physarum.Job {self.id} at {self._connection.address}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes the connection that `physarum.submit` made, and stops its private server."""
        if self._owns_connection:
            self._connection.close()

    def status(self) -> Status:
        request = api.GetJobRequest(job_id=self.id)
        return self._status_of(self._connection.call(self._stub.GetJob, request).job)

    def front(self) -> Evaluations:
        """The front as it stands."""
        with contextlib.closing(self.watch()) as updates:
            return next(updates).front

    def pick(self, **options: Unpack[PickOptions]) -> Evaluations:
        """Chooses from the front as it stands: by default, its knee. See `physarum.pick`."""
        request = pick_request(options)
        request.job_id, request.include_details = self.id, True
        picked = ask_to_pick(self._connection, request)
        return Evaluations(picked.solutions, Columns(picked.columns, self._columns.objects))

    def history(self) -> Evaluations:
        """Every evaluation so far, in order."""
        request = api.ListEvaluationsRequest(job_id=self.id, include_details=True)
        pages = self._connection.pages(self._stub.ListEvaluations, request)
        rows = [row for page in pages for row in page.evaluations]
        return Evaluations(rows, self._columns, with_status=True)

    def watch(self) -> Generator[Update, None, None]:
        """Yields the front as it stands, then as it changes, and last the final one."""
        before: dict[int, job_pb2.Evaluation] = {}
        front: dict[int, job_pb2.Evaluation] = {}
        status = job_pb2.Job()
        with contextlib.closing(self._chunks()) as chunks:
            for chunk in chunks:
                if chunk.clear:
                    front = {}
                for number in chunk.removed:
                    front.pop(number, None)
                front.update((row.number, row) for row in chunk.added)
                status = chunk.job if chunk.HasField("job") else status
                if chunk.more:
                    continue
                yield Update(
                    status=self._status_of(status),
                    front=self._evaluations(front.values()),
                    added=self._evaluations(_not_in(before, front)),
                    removed=self._evaluations(_not_in(front, before)),
                    final=chunk.kind == api.UPDATE_KIND_FINAL,
                )
                before = dict(front)

    def result(self, *, progress: bool | None = None, history: bool = True) -> Result:
        """Waits for the job to end. By default, shows progress in a terminal or notebook."""
        status = self.status()
        with progress_bar(self._connection, status.proto, progress if status.running else False):
            for update in self.watch():
                status, front = update.status, update.front
        nearest: list[job_pb2.Evaluation] = []
        if not front:
            request = api.ListSolutionsRequest(job_id=self.id, least_violating=True)
            pages = self._connection.pages(self._stub.ListSolutions, request)
            nearest = [row for page in pages for row in page.solutions]
        evaluations = self.history() if history else self._evaluations([])
        server = None if self._connection.private else self._connection.address
        with_problem = api.GetJobRequest(job_id=self.id, include_problem=True)
        problem = self._connection.call(self._stub.GetJob, with_problem).problem
        return Result(status, front, evaluations, self._evaluations(nearest), server, problem)

    def work(
        self,
        evaluate: Evaluate,
        *,
        executor: ExecutorLike | None = None,
        workers: int | None = None,
        batch_size: int | None = None,
        evaluation_timeout: float | None = None,
        progress: bool | None = None,
    ) -> Status:
        """Evaluates candidates until the job ends. The arguments are those of `solve`."""
        evaluator = Evaluator(evaluate, executor, workers, batch_size, evaluation_timeout)
        return self._work(evaluator, progress)

    def dashboard(self, *, listen: str | None = None, open_browser: bool = True) -> Dashboard:
        """Shows the job live in a browser, and returns at once. `listen` is on loopback."""
        return Dashboard(self._connection, self.id, listen, open_browser)

    def cancel(self) -> Status:
        """Ends the job, which keeps its front."""
        request = api.CancelJobRequest(job_id=self.id)
        return self._status_of(self._connection.call(self._stub.CancelJob, request).job)

    def resume(
        self, *, max_evaluations: int | None = None, max_seconds: float | None = None
    ) -> Status:
        """Starts an ended job again. The limits are totals, with what is already spent."""
        request = api.ResumeJobRequest(job_id=self.id)
        set_fields(request, {"max_evaluations": max_evaluations, "max_seconds": max_seconds})
        return self._status_of(self._connection.call(self._stub.ResumeJob, request).job)

    def update(
        self,
        *,
        max_evaluations: int | None = None,
        max_seconds: float | None = None,
        parallelism: int | None = None,
        thresholds: Mapping[str, float | None] | None = None,
    ) -> Status:
        """Changes settings of a running job. The limits are totals. None removes a threshold."""
        request = api.UpdateJobRequest(job_id=self.id)
        limits = {"max_evaluations": max_evaluations, "max_seconds": max_seconds}
        set_fields(request, {**limits, "parallelism": parallelism})
        for name, threshold in (thresholds or {}).items():
            if threshold is None:
                request.cleared_thresholds.append(name)
            else:
                request.thresholds[name] = float(threshold)
        return self._status_of(self._connection.call(self._stub.UpdateJob, request).job)

    def delete(self) -> None:
        """Removes the job with all its results."""
        self._connection.call(self._stub.DeleteJob, api.DeleteJobRequest(job_id=self.id))

    def _work(self, evaluator: Evaluator, progress: bool | None) -> Status:
        job = self.status().proto
        with progress_bar(self._connection, job, progress), environment_token.hidden():
            return Status.from_proto(Worker(evaluator, job, self._columns).run(self._connection))

    def _status_of(self, job: job_pb2.Job) -> Status:
        """Also takes in its thresholds, which any client may have changed."""
        self._columns = self._columns.with_thresholds(dict(job.thresholds))
        return Status.from_proto(job)

    def _evaluations(self, rows: Iterable[job_pb2.Evaluation]) -> Evaluations:
        return Evaluations(list(rows), self._columns)

    def _chunks(self) -> Generator[api.WatchJobResponse, None, None]:
        """After a reconnection these begin again with a snapshot, which clears the front."""
        backoff = Backoff(self._connection)
        while True:
            self._connection.check_open()
            call = self._stub.WatchJob(api.WatchJobRequest(job_id=self.id, include_details=True))
            error = None
            try:
                for chunk in call:
                    backoff.reset()
                    yield chunk
                    if chunk.kind == api.UPDATE_KIND_FINAL and not chunk.more:
                        return
            except grpc.RpcError as broken:
                error = broken
            finally:
                call.cancel()
            backoff.pause_or_raise(error)
