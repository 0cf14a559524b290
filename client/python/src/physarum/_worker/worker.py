"""Feeds a job's candidates to the user's function."""

from __future__ import annotations

import functools
import math
import numbers
import queue
import re
from collections import deque
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from typing import Any, TypeAlias

from physarum._errors import InvalidInputError
from physarum._evaluations.rows import Columns
from physarum._results.result import EvaluationError
from physarum._transport.connection import Connection, log
from physarum._worker import executors
from physarum._worker.outputs import Batch, result_of, split_batch
from physarum._worker.stream import StreamEvent, WorkerStream
from physarum.v1 import job_pb2

Evaluate: TypeAlias = Callable[[Any], Any]

_RECEIPT_GRACE_SECONDS = 5.0
_MOST_FAILURES_SHOWN = 10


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
        self._running: dict[Future[Any], list[job_pb2.Candidate]] = {}
        self._failures_shown: set[str] = set()
        self._has_shown_its_layout = False

    def run(self, connection: Connection) -> job_pb2.Job:
        """Returns the job once it has ended."""
        capacity = int(self._width * self._group_size)
        if connection.private and self._job.progress.workers == 0:
            # No other worker goes short, so hold the whole window and save the round trips.
            capacity = max(capacity, self._job.search.parallelism)
        stream = WorkerStream(connection, self._job, capacity, self._events.put)
        try:
            while True:
                if self._events.empty() and self._start_next():
                    continue
                event = self._events.get()
                if isinstance(event, Future):
                    stream.send(self._finish(event))
                elif isinstance(event, list):
                    self._waiting.extend(event)
                elif isinstance(event, Exception):
                    raise event
                else:
                    return event
        finally:
            for future in self._running:
                future.cancel()
            stream.close(_RECEIPT_GRACE_SECONDS)

    def _start_next(self) -> bool:
        if len(self._running) >= self._width or not (self._halves or self._waiting):
            return False
        if self._halves:
            group = self._halves.pop()
        else:
            size = min(self._group_size, len(self._waiting))
            group = [self._waiting.popleft() for _ in range(size)]
        # A square answer reads as rows or as columns, so one that is not square must come first.
        if 1 < len(group) == len(self._columns.worker_outputs) and not self._has_shown_its_layout:
            self._halves.append([group.pop()])
        cells = [self._columns.cell(candidate) for candidate in group]
        argument = Batch.from_cells(cells) if self._evaluator.batch_size else cells[0]
        try:
            future = self._evaluator.executor.submit(self._evaluator.function, argument)
        except RuntimeError as error:
            raise EvaluationError(f"the executor takes no more work: {error}") from error
        self._running[future] = group
        future.add_done_callback(self._events.put)
        return True

    def _finish(self, future: Future[Any]) -> list[job_pb2.Result]:
        group = self._running.pop(future)
        outputs = self._columns.worker_outputs
        try:
            answers = [future.result()]
        except Exception as error:
            if isinstance(error, BrokenExecutor | CancelledError) and self._evaluator.is_borrowed:
                # No fault of these cells, so they stay open for another worker or a later run.
                raise EvaluationError(f"the executor has stopped: {error!r}") from error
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
        for candidate, answer in zip(group, answers, strict=True):
            results.append(result_of(candidate.id, answer, outputs))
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
