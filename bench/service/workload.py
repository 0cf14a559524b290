"""A black box that costs next to nothing, so that the service is what is measured."""

import json
import queue
from collections.abc import Mapping
from typing import Any

from physarum.v1 import job_pb2, optimizer_pb2_grpc
from physarum.v1 import optimizer_pb2 as api

from bench.server import Server

LEVELS = 1000
WINDOW = 2048
DEADLINE_SECONDS = 900

PROBLEM = {
    "variables": [{"name": name, "min": 0, "max": LEVELS - 1} for name in "xyz"],
    "objectives": [{"name": "f", "goal": "minimize"}, {"name": "g", "goal": "minimize"}],
}


def evaluate(cell: Mapping[str, int]) -> dict[str, float]:
    x, y, z = cell["x"], cell["y"], cell["z"]
    return {"f": x + y + z, "g": (x - 500) ** 2 + (y - 30) ** 2 + (z - 400) ** 2}


def answer(candidate: job_pb2.Candidate) -> job_pb2.Result:
    values = candidate.variables
    outputs = evaluate({name: values[name].integer for name in "xyz"})
    return job_pb2.Result(candidate_id=candidate.id, outputs=outputs)


def create_request(**search: Any) -> api.CreateJobRequest:
    return api.CreateJobRequest(problem_text=json.dumps({**PROBLEM, "search": search}))


def stream_results(server: Server, job_id: str, count: int) -> None:
    """Answers candidates on one stream until `count` results are acknowledged as on disk."""
    requests: queue.SimpleQueue[api.EvaluateRequest | None] = queue.SimpleQueue()
    requests.put(api.EvaluateRequest(join=api.Join(job_id=job_id, capacity=WINDOW)))
    sent = recorded = 0
    with server.channel() as channel:
        stub = optimizer_pb2_grpc.OptimizerStub(channel)
        try:
            for response in stub.Evaluate(iter(requests.get, None), timeout=DEADLINE_SECONDS):
                candidates = response.candidates[: count - sent]
                # In parts, so that the server works on one while the next is evaluated.
                for start in range(0, len(candidates), WINDOW // 4):
                    part = candidates[start : start + WINDOW // 4]
                    requests.put(api.EvaluateRequest(results=map(answer, part)))
                sent += len(candidates)
                for receipt in response.receipts:
                    recorded += receipt.disposition == job_pb2.DISPOSITION_RECORDED
                if recorded == count:
                    return
        finally:
            requests.put(None)
    raise RuntimeError(f"only {recorded} of {count} results were recorded")
