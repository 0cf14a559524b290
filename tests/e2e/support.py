"""What the end-to-end tests share: a black-box problem, and the raw API."""

import json
import queue

import grpc
import pytest
from physarum.v1 import job_pb2, optimizer_pb2, optimizer_pb2_grpc

GRID = {
    "variables": [{"name": "a", "min": 0, "max": 40}, {"name": "b", "min": 0, "max": 40}],
    "objectives": [{"name": "f"}, {"name": "g", "goal": "maximize"}],
}
GRID_ANSWER = "return {'f': x['a'] + x['b'], 'g': 3 * x['a'] - (x['b'] - 7) ** 2}"
# Goes before an evaluator's answer that uses `random`.
SEED_ONCE = "if 'seeded' not in globals(): globals()['seeded'] = random.seed(1)\n"
# Goes before an answer that is to make the file `began`, and wait for the file `go`.
GATE = "open('began', 'w').close()\nwhile not os.path.exists('go'): time.sleep(0.01)\n"

# Copper is always better, paint does nothing, the tallest break a limit, and many fins fail.
PLATE = {
    "name": "plate",
    "variables": [
        {"name": "fins", "min": 1, "max": 40},
        {"name": "height", "min": 1, "max": 20, "unit": "mm"},
        {"name": "metal", "choices": ["steel", "copper", "zinc"]},
        {"name": "paint", "min": 0, "max": 9},
    ],
    "objectives": [{"name": "mass"}, {"name": "celsius"}],
    "constraints": [{"name": "reach", "max": 17}],
    "search": {"max_attempts": 1},
}
PLATE_ANSWER = """\
if x['fins'] > 32:
    return {'error': f"the mesh of {x['fins']} fins is too fine"}
loss = {'copper': 0, 'steel': 60, 'zinc': 40}[x['metal']]
celsius = 150 - 3 * x['fins'] + loss
return {'mass': x['fins'] + x['height'], 'celsius': celsius, 'reach': x['height']}
"""


def grid_result(candidate):
    a, b = candidate.variables["a"].integer, candidate.variables["b"].integer
    return job_pb2.Result(
        candidate_id=candidate.id, outputs={"f": a + b, "g": 3 * a - (b - 7) ** 2}
    )


def non_dominated(points):
    """Of tuples to be minimised, by the definition."""
    points = set(points)
    return {
        p
        for p in points
        if not any(q != p and all(x <= y for x, y in zip(q, p, strict=True)) for q in points)
    }


def code_of(call, **fields):
    with pytest.raises(grpc.RpcError) as failure:
        call(**fields)
    return failure.value.code()


class Api:
    """The generated stub with default settings: `api.GetJob(job_id=...)`."""

    def __init__(self, server, token=None):
        options = [("grpc.enable_http_proxy", 0), ("grpc.max_reconnect_backoff_ms", 200)]
        self.channel = grpc.insecure_channel(server.address, options)
        self.metadata = [("authorization", f"Bearer {token}")] if token else []
        self.stub = optimizer_pb2_grpc.OptimizerStub(self.channel)

    def __getattr__(self, method):
        request = getattr(optimizer_pb2, method + "Request")
        call = getattr(self.stub, method)
        return lambda **fields: call(
            request(**fields), timeout=120, wait_for_ready=True, metadata=self.metadata
        )

    def create(self, problem, **search):
        return self.CreateJob(problem_text=json.dumps(problem), search=search).job.id

    def job(self, job_id):
        return self.GetJob(job_id=job_id).job

    def lease(self, job_id, count=1, **fields):
        return list(self.LeaseCandidates(job_id=job_id, max_candidates=count, **fields).candidates)

    def report(self, job_id, *results):
        receipts = self.ReportResults(job_id=job_id, results=results).receipts
        return [
            job_pb2.Disposition.Name(r.disposition).removeprefix("DISPOSITION_") for r in receipts
        ]

    def finish(self, job_id):
        """Evaluates GRID by unary calls until the job ends."""
        while self.job(job_id).state == job_pb2.JOB_STATE_RUNNING:
            self.report(job_id, *map(grid_result, self.lease(job_id, 100)))

    def history(self, job_id, **fields):
        evaluations, token = [], ""
        while True:
            page = self.ListEvaluations(job_id=job_id, page_token=token, **fields)
            evaluations += page.evaluations
            if not (token := page.next_page_token):
                return evaluations


class Stream:
    """An Evaluate stream that does only what the test tells it to."""

    def __init__(self, api, job_id, capacity=1, held=()):
        self.requests = queue.Queue()
        self.send(join={"job_id": job_id, "capacity": capacity, "held_candidate_ids": held})
        self.call = api.stub.Evaluate(
            iter(self.requests.get, None), timeout=120, metadata=api.metadata, wait_for_ready=True
        )
        self.arrived = {"candidates": [], "receipts": []}

    def send(self, **fields):
        self.requests.put(optimizer_pb2.EvaluateRequest(**fields))

    def next(self, kind):
        while not self.arrived[kind]:
            message = next(self.call)
            self.arrived["candidates"] += message.candidates
            self.arrived["receipts"] += message.receipts
        return self.arrived[kind].pop(0)

    def report(self, result):
        self.send(results=[result])
        return self.next("receipts")

    def close(self):
        self.call.cancel()
        self.requests.put(None)
