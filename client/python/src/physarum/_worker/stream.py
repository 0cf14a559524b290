"""A worker's Evaluate stream, kept up through restarts of the server."""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

import grpc

from physarum._transport.connection import Backoff, Connection, log, worker_name
from physarum.v1 import job_pb2
from physarum.v1.optimizer_pb2 import EvaluateRequest, EvaluateResponse, Join

# New candidates, the job once it has ended, or the error that stopped the stream for good.
StreamEvent: TypeAlias = list[job_pb2.Candidate] | job_pb2.Job | Exception

_RESEND_SECONDS = 1.0
_FAREWELL_SECONDS = 2.0
_MESSAGE_BYTES = 1 << 20


class WorkerStream:
    """Renews leases, and keeps each result until it has a receipt, on threads of its own."""

    def __init__(
        self,
        connection: Connection,
        job: job_pb2.Job,
        slots: int,
        prefetch: int,
        deliver: Callable[[StreamEvent], None],
    ) -> None:
        self._connection = connection
        self._job_id = job.id
        self._slots = slots
        self._prefetch = prefetch
        self._renewal_seconds = job.search.lease_seconds / 3
        self._deliver = deliver
        self._thread = threading.Thread(target=self._run, name="physarum-stream", daemon=True)

        self._changed = threading.Condition()  # Guards all that follows.
        self._evaluating: set[str] = set()
        self._unacknowledged: dict[str, job_pb2.Result] = {}
        self._offered_again: dict[str, job_pb2.Candidate] = {}  # While awaiting their receipts.
        self._outbox: deque[job_pb2.Result] = deque()
        self._not_stored: list[job_pb2.Result] = []
        self._resend_time = 0.0
        self._storage_failing = False
        self._remarks_shown: set[str] = set()
        self._attempt = 0  # Tells the sender of a broken stream to stop.
        self._cancel: Callable[[], object] = lambda: None
        self._has_joined = False
        self._leaving = False
        self._stopped = False
        self._thread.start()

    def send(self, results: Iterable[job_pb2.Result]) -> None:
        with self._changed:
            for result in results:
                self._evaluating.discard(result.candidate_id)
                self._unacknowledged[result.candidate_id] = result
                self._outbox.append(result)
            self._changed.notify_all()

    def close(self, grace_seconds: float, *, by_choice: bool) -> list[job_pb2.Result]:
        """Waits a little for receipts, and gives up its candidates. Returns what has no receipt.

        Unless it goes `by_choice`, the server suspects those candidates of killing the worker.
        """
        with self._changed:
            try:
                self._changed.wait_for(
                    lambda: self._stopped or not self._unacknowledged, grace_seconds
                )
                if by_choice:
                    self._leaving = True
                    self._changed.notify_all()
                    # The server ends the stream once it has heard. To cancel could overtake that.
                    self._changed.wait_for(lambda: self._stopped, _FAREWELL_SECONDS)
            finally:
                self._stopped = True
                self._changed.notify_all()
                self._cancel()
        self._thread.join(grace_seconds)
        with self._changed:
            return list(self._unacknowledged.values())

    def _run(self) -> None:
        backoff = Backoff(self._connection)
        try:
            while True:
                error = None
                try:
                    for response in self._open():
                        backoff.reset()
                        if response.job.state == job_pb2.JOB_STATE_ENDED:
                            self._deliver(response.job)
                            return
                        if candidates := self._receive(response):
                            self._deliver(candidates)
                except grpc.RpcError as broken:
                    error = broken
                if self._stopped or self._leaving:
                    return
                backoff.pause_or_raise(error)
        except Exception as fatal:
            self._deliver(fatal)
        finally:
            with self._changed:
                self._stopped = True
                self._changed.notify_all()

    def _open(self) -> Iterable[EvaluateResponse]:
        with self._changed:
            if self._stopped:
                return ()
            self._attempt += 1
            self._changed.notify_all()
            self._outbox = deque(self._unacknowledged.values())
            self._not_stored.clear()
            self._offered_again.clear()
            held = [*self._evaluating, *self._unacknowledged]
            join = Join(
                job_id=self._job_id,
                capacity=self._slots + self._prefetch,
                prefetch=self._prefetch,
                held_candidate_ids=held,
                rejoining=self._has_joined,
                worker=worker_name(),
            )
            call = self._connection.stub.Evaluate(self._requests(join, self._attempt))
            self._cancel = call.cancel
            return call

    def _requests(self, join: Join, attempt: int) -> Iterator[EvaluateRequest]:
        yield EvaluateRequest(join=join)
        while (request := self._next_request(attempt)) is not None:
            yield request
        if self._leaving:
            yield EvaluateRequest(leaving=True)

    def _next_request(self, attempt: int) -> EvaluateRequest | None:
        """Results as soon as there are any, or else an empty message in time to renew leases."""
        renewal_time = time.monotonic() + self._renewal_seconds
        with self._changed:
            while attempt == self._attempt and not (self._stopped or self._leaving):
                now = time.monotonic()
                if self._not_stored and now >= self._resend_time:
                    self._outbox.extend(self._not_stored)
                    self._not_stored.clear()
                if self._outbox or now >= renewal_time:
                    request, size = EvaluateRequest(), 0
                    while self._outbox and size < _MESSAGE_BYTES:
                        size += self._outbox[0].ByteSize()
                        request.results.append(self._outbox.popleft())
                    return request
                self._changed.wait(min(renewal_time - now, _RESEND_SECONDS))
        return None

    def _receive(self, response: EvaluateResponse) -> list[job_pb2.Candidate]:
        """Returns the candidates that are not in hand already."""
        fresh = []
        with self._changed:
            self._has_joined = True
            retries = [self._settle(receipt) for receipt in response.receipts]
            for candidate in [*filter(None, retries), *response.candidates]:
                if candidate.id in self._unacknowledged:
                    self._offered_again[candidate.id] = candidate
                elif candidate.id not in self._evaluating:
                    self._evaluating.add(candidate.id)
                    fresh.append(candidate)
            if not self._unacknowledged:
                self._changed.notify_all()
        return fresh

    def _settle(self, receipt: job_pb2.Receipt) -> job_pb2.Candidate | None:
        """Returns the candidate if the offer of a retry overtook this receipt."""
        result = self._unacknowledged.get(receipt.candidate_id)
        if result is None:
            return None
        if receipt.disposition == job_pb2.DISPOSITION_NOT_STORED:
            if not self._storage_failing:
                log.warning("The server cannot store results, so they wait: %s", receipt.detail)
            self._storage_failing = True
            if not self._not_stored:
                self._resend_time = time.monotonic() + _RESEND_SECONDS
            self._not_stored.append(result)
            return None
        if receipt.disposition == job_pb2.DISPOSITION_RECORDED:
            self._storage_failing = False
            if receipt.detail and receipt.detail not in self._remarks_shown:
                self._remarks_shown.add(receipt.detail)
                log.warning("About a result: %s", receipt.detail)
        elif receipt.disposition == job_pb2.DISPOSITION_REFUSED:
            log.warning("The server refused a result: %s", receipt.detail)
        del self._unacknowledged[receipt.candidate_id]
        offer = self._offered_again.pop(receipt.candidate_id, None)
        return offer if receipt.disposition == job_pb2.DISPOSITION_FAILED else None
