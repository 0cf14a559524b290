"""A worker that remembers which of its results the server acknowledged."""

import contextlib
import queue
import threading
from collections.abc import Iterable

import grpc
from physarum.v1 import job_pb2, optimizer_pb2_grpc
from physarum.v1 import optimizer_pb2 as api

from bench.faults.simulator import simulate_slowly
from bench.server import Server

Cell = dict[str, int]


def answer(candidate: job_pb2.Candidate) -> tuple[Cell, job_pb2.Result]:
    cell = {name: value.integer for name, value in candidate.variables.items()}
    reply = simulate_slowly(cell)
    error, infeasible = str(reply.pop("error", "")), bool(reply.pop("infeasible", False))
    outputs = {name: float(value) for name, value in reply.items()}
    return cell, job_pb2.Result(
        candidate_id=candidate.id, outputs=outputs, infeasible=infeasible, error=error
    )


class Witness:
    """Works for one life of the server, or until the job ends."""

    def __init__(self, server: Server, job_id: str) -> None:
        self._acknowledged: list[tuple[Cell, job_pb2.Result]] = []
        self._channel = server.channel()
        self._requests: queue.SimpleQueue[api.EvaluateRequest | None] = queue.SimpleQueue()
        self._requests.put(
            api.EvaluateRequest(join=api.Join(job_id=job_id, capacity=2, worker="witness"))
        )
        stub = optimizer_pb2_grpc.OptimizerStub(self._channel)
        call = stub.Evaluate(iter(self._requests.get, None))
        self._thread = threading.Thread(target=self._work, args=[call], daemon=True)
        self._thread.start()

    def testimony(self) -> list[tuple[Cell, job_pb2.Result]]:
        """Waits for the stream to end, and returns each result that had a RECORDED receipt."""
        self._thread.join()
        self._requests.put(None)
        self._channel.close()
        return self._acknowledged

    def _work(self, responses: Iterable[api.EvaluateResponse]) -> None:
        sent: dict[str, tuple[Cell, job_pb2.Result]] = {}
        with contextlib.suppress(grpc.RpcError):
            for response in responses:
                for receipt in response.receipts:
                    if receipt.disposition == job_pb2.DISPOSITION_RECORDED:
                        self._acknowledged.append(sent[receipt.candidate_id])
                for candidate in response.candidates:
                    _, result = sent[candidate.id] = answer(candidate)
                    self._requests.put(api.EvaluateRequest(results=[result]))
