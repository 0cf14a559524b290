"""Feeds a job's candidates to the user's function."""

from __future__ import annotations

import contextlib
import functools
import math
import numbers
import queue
import re
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from typing import Any, TypeAlias

import grpc

from physarum._errors import Infeasible, InvalidInputError
from physarum._evaluations.columns import Columns
from physarum._results.result import EvaluationError
from physarum._transport.connection import Connection, log, worker_name
from physarum._worker import executors
from physarum._worker.outputs import Batch, result_of, split_batch
from physarum._worker.stream import StreamEvent, WorkerStream
from physarum.v1 import job_pb2
from physarum.v1 import optimizer_pb2 as api

Evaluate: TypeAlias = Callable[[Any], Any]

_RECEIPT_GRACE_SECONDS = 5.0
_MOST_FAILURES_SHOWN = 10
_LEAST_PATIENCE_SECONDS = 10.0
_ENDS_THAT_DO_NOT_WAIT = {job_pb2.END_REASON_CANCELLED, job_pb2.END_REASON_TOO_MANY_FAILURES}


class Evaluator:
    """The user's function, with how it is to be run."""

    def __init__(
        self,
        function: Evaluate,
        executor: executors.ExecutorLike | None,
        workers: int | None,
        batch_size: int | None,
        evaluation_timeout: float | None,
    ) -> None:
        if not callable(function):
            raise TypeError(f"evaluate must be a function, not {type(function).__name__}")
        for name, count in ("workers", workers), ("batch_size", batch_size):
            is_whole = isinstance(count, numbers.Integral) and not isinstance(count, bool)
            if count is not None and not (is_whole and 0 < count < 2**31):
                raise InvalidInputError(f"{name} must be a whole number above 0, not {count!r}")
        if evaluation_timeout is not None:
            if not 0 < evaluation_timeout < math.inf:
                raise InvalidInputError(f"evaluation_timeout cannot be {evaluation_timeout!r}")
            function = functools.partial(executors.call_within, evaluation_timeout, function)
        self.function = function
        self.batch_size = batch_size
        self.is_borrowed = executor is not None  # Only the user's executor can break.
        self.executor: Executor
        self.workers: int | None  # None leaves it to the job's parallelism.
        if executor is None:
            self.workers = workers or 1
            serial = self.workers == 1
            self.executor = executors.CallingThread() if serial else executors.DaemonThreads()
        else:
            self.executor = executors.as_executor(executor)
            self.workers = workers or executors.width_of(self.executor)

    @property
    def cells_at_once(self) -> int:
        return int((self.workers or 1) * (self.batch_size or 1))


class _Call:
    """One call of the function. It is timed from here, so that executors need not import us."""

    def __init__(self, group: list[job_pb2.Candidate]) -> None:
        self.group = group
        self.start_nanoseconds = time.time_ns()
        self.seconds = 0.0
        self._began = time.perf_counter()

    def end(self, *_: object) -> None:
        self.seconds = self.seconds or time.perf_counter() - self._began


class Worker:
    """One turn of an evaluator at a job. All but the stream runs on the calling thread."""

    def __init__(self, evaluator: Evaluator, job: job_pb2.Job, columns: Columns) -> None:
        self._evaluator = evaluator
        self._job = job
        self._columns = columns
        self._group_size = int(evaluator.batch_size or 1)
        self._width = evaluator.workers or math.ceil(job.search.parallelism / self._group_size)
        self._events: queue.SimpleQueue[StreamEvent | Future[Any]] = queue.SimpleQueue()
        self._waiting: deque[job_pb2.Candidate] = deque()
        self._halves: list[list[job_pb2.Candidate]] = []
        # Cells that were in a process when it died. They run alone, to find which killed it.
        self._suspect_ids: set[str] = set()
        self._suspects: deque[job_pb2.Candidate] = deque()
        self._running: dict[Future[Any], _Call] = {}
        self._longest_seconds = 0.0
        self._failures_shown: set[str] = set()
        self._has_shown_its_layout = False

    def run(self, connection: Connection) -> job_pb2.Job:
        """Returns the job once it has ended."""
        slots = int(self._width * self._group_size)
        prefetch = 0
        if connection.private and self._job.progress.workers == 0:
            # No other worker goes short, so hold the whole window and save the round trips.
            prefetch = max(self._job.search.parallelism - slots, 0)
        stream = WorkerStream(connection, self._job, slots, prefetch, self._events.put)
        is_interrupted = False
        try:
            ended = self._serve(stream)
            if ended.end_reason not in _ENDS_THAT_DO_NOT_WAIT:
                self._await_running()
        except KeyboardInterrupt:  # Any other way out, even SystemExit, may be a cell's doing.
            is_interrupted = True
            raise
        finally:
            latest = self._leave(stream, connection, by_choice=is_interrupted)
        return latest or ended

    def _serve(self, stream: WorkerStream) -> job_pb2.Job:
        while True:
            if self._events.empty() and self._start_next():
                continue
            event = self._events.get()
            if isinstance(event, Future):
                stream.send(self._finish(event))
            elif isinstance(event, list):
                for candidate in event:
                    is_suspect = candidate.id in self._suspect_ids
                    (self._suspects if is_suspect else self._waiting).append(candidate)
            elif isinstance(event, Exception):
                raise event
            else:
                return event

    def _await_running(self) -> None:
        """They have been paid for. But one that hangs must not defeat a limit on time."""
        patience = max(2 * self._longest_seconds, _LEAST_PATIENCE_SECONDS)
        deadline = time.monotonic() + patience
        while hanging := sum(not future.done() for future in self._running):
            if time.monotonic() > deadline:
                log.warning(
                    "Not waiting for %d evaluations, %.0f s after the end.", hanging, patience
                )
                return
            with contextlib.suppress(queue.Empty):
                self._events.get(timeout=0.1)

    def _leave(
        self, stream: WorkerStream, connection: Connection, *, by_choice: bool
    ) -> job_pb2.Job | None:
        """Delivers all that has finished, and has the rest delivered when it does."""

        def deliver(results: list[job_pb2.Result]) -> job_pb2.Job | None:
            if not results:
                return None
            request = api.ReportResultsRequest(
                job_id=self._job.id, results=results, worker=worker_name()
            )
            try:  # Once, since the worker is to stop.
                return connection.stub.ReportResults(request, timeout=_RECEIPT_GRACE_SECONDS).job
            except grpc.RpcError as error:
                log.warning("Finished results could not be delivered: %s", error.details())
            except ValueError:  # The user has closed the client, and waits for no more.
                pass
            return None

        for future in list(self._running):
            if future.done():
                stream.send(self._successes(future))
            elif not future.cancel():
                future.add_done_callback(lambda late: deliver(self._successes(late)))
        return deliver(stream.close(_RECEIPT_GRACE_SECONDS, by_choice=by_choice))

    def _successes(self, future: Future[Any]) -> list[job_pb2.Result]:
        """A failure at the end is likelier caused by that than by the cell."""
        if future.cancelled() or not isinstance(future.exception(), Infeasible | None):
            return []
        return [result for result in self._finish(future) if not result.error]

    def _next_group(self) -> list[job_pb2.Candidate]:
        """Empty if none can start now."""
        if self._suspects or self._is_running_a_suspect():
            return [] if self._running else [self._suspects.popleft()]
        if len(self._running) >= self._width or not (self._halves or self._waiting):
            return []
        if self._halves:
            group = self._halves.pop()
        else:
            size = min(self._group_size, len(self._waiting))
            group = [self._waiting.popleft() for _ in range(size)]
        # A square answer reads as rows or as columns, so one that is not square must come first.
        if 1 < len(group) == len(self._columns.worker_outputs) and not self._has_shown_its_layout:
            self._halves.append([group.pop()])
        return group

    def _is_running_a_suspect(self) -> bool:
        calls = self._running.values()
        return len(calls) == 1 and next(iter(calls)).group[0].id in self._suspect_ids

    def _start_next(self) -> bool:
        if not (group := self._next_group()):
            return False
        cells = [self._columns.cell(candidate) for candidate in group]
        is_batch = self._evaluator.batch_size
        argument = Batch.from_cells(cells, self._columns.variables) if is_batch else cells[0]
        call = _Call(group)
        try:
            future = self._evaluator.executor.submit(self._evaluator.function, argument)
        except RuntimeError as error:
            raise EvaluationError(f"the executor takes no more work: {error}") from error
        self._running[future] = call
        future.add_done_callback(call.end)
        future.add_done_callback(self._events.put)
        return True

    def _finish(self, future: Future[Any]) -> list[job_pb2.Result]:
        call = self._running.pop(future)
        call.end()
        group = call.group
        self._longest_seconds = max(self._longest_seconds, call.seconds)
        outputs = self._columns.worker_outputs
        try:
            answers = [future.result()]
        except Exception as error:
            if isinstance(error, BrokenExecutor | CancelledError) and self._evaluator.is_borrowed:
                # No fault of these cells, so they stay open for another worker or a later run.
                raise EvaluationError(f"the executor has stopped: {error!r}") from error
            if executors.lost_its_process(error) and group[0].id not in self._suspect_ids:
                self._suspect_ids.update(candidate.id for candidate in group)
                self._suspects.extend(group)
                return []
            if len(group) > 1:  # Find the cells to blame, so that the others keep their results.
                self._halves += [group[len(group) // 2 :], group[: len(group) // 2]]
                return []
            answers = [error]
        else:
            if self._evaluator.batch_size:
                try:
                    answers = split_batch(answers[0], len(group), outputs)
                    self._has_shown_its_layout = True
                except Exception as error:  # Converting the answer runs the user's code too.
                    answers = [error] * len(group)
        results = []
        timing = job_pb2.Result(seconds=call.seconds)
        timing.start_time.FromNanoseconds(call.start_nanoseconds)
        for candidate, answer in zip(group, answers, strict=True):
            results.append(result_of(candidate.id, answer, self._columns))
            results[-1].MergeFrom(timing)
            if results[-1].error:
                self._show_failure(candidate, results[-1].error)
        return results

    def _show_failure(self, candidate: job_pb2.Candidate, error: str) -> None:
        """Shows each kind once. The history keeps the error of every cell that failed."""
        summary, _, trace = error.partition("\n")
        kind = "".join(re.findall(r'File ".*", line \d+', trace)) or re.sub(r"\d+", "", summary)
        if kind not in self._failures_shown and len(self._failures_shown) < _MOST_FAILURES_SHOWN:
            self._failures_shown.add(kind)
            log.warning("The evaluation of %s failed: %s", self._columns.cell(candidate), error)
