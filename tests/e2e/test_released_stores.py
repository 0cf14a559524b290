"""Stores made by released versions must open, whole, for ever.

To add one at a release that has a new format: `python -m tests.e2e.test_released_stores NAME`.
Never change one that is there.
"""

import json
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

import pytest
from google.protobuf.json_format import MessageToDict
from physarum.v1 import job_pb2

from bench.postgres.cluster import Cluster
from tests.e2e.support import GRID, Api, grid_result
from tests.harness import ROOT, Server, run_server_program, wait_until

FIXTURES = ROOT / "tests" / "fixtures"

EVERY_KIND = """
name: every kind
variables:
  - {name: n, min: -4, max: 40, step: 4, count: 2}
  - {name: r, min: 0.5, max: 2, step: 0.05}
  - {name: v, values: [3, 0.2, 1]}
  - {name: c, choices: [crème, "no"]}
  - {name: b, type: bool}
data: {d: {crème: 1.5, "no": 2}}
let: {size: sum(n) * r}
objectives:
  - {name: f, formula: "size * d[c] + b"}
  - {name: g, goal: maximize, formula: "sqrt(n_1) + v"}
constraints: [{name: h, formula: size, max: 70}]
search: {max_evaluations: 40}
"""

WIDER_SPACE = """
name: wider space
variables:
  - {name: model, choices: [forest, svm]}
  - {name: trees, min: 10, max: 1000, scale: log, when: 'model == "forest"'}
  - {name: gamma, type: real, min: 1e-6, max: 1, scale: log, when: 'model == "svm"'}
  - {name: r, series: E12, min: 100, max: 4700, unit: ohm}
  - {name: order, permutation: [cut, drill, paint]}
objectives: [{name: f, threshold: 1e6}, {name: g, goal: maximize}]
search: {max_evaluations: 40, unordered: true}
"""


def contents(api, job):
    status = api.job(job)
    return {
        "name": status.name,
        "end_reason": status.end_reason,
        "search": MessageToDict(status.search),
        "thresholds": dict(status.thresholds),
        "history": [MessageToDict(row) for row in api.history(job, include_details=True)],
        "front": [solution.number for solution in api.ListSolutions(job_id=job).solutions],
    }


def holds(found, expected):
    """Whether `found` has all that is in `expected`: later versions may add fields."""
    if isinstance(expected, dict):
        return all(key in found and holds(found[key], value) for key, value in expected.items())
    if isinstance(expected, list):
        return len(found) == len(expected) and all(map(holds, found, expected))
    return found == expected


@pytest.mark.parametrize(
    "store",
    sorted([*FIXTURES.glob("store-*/physarum.db"), *FIXTURES.glob("store-*/postgres.sql")]),
    ids=lambda path: f"{path.parent.name}-{path.stem}",
)
def test_a_released_store_opens_whole_and_its_jobs_go_on(server, api, store, request):
    expected = json.loads(store.with_name("expected.json").read_text())
    server.stop()
    if store.suffix == ".sql":
        postgres = request.getfixturevalue("postgres")
        server.database = postgres.url(postgres.restore(store))
    else:
        shutil.rmtree(server.data_dir)
        server.data_dir.mkdir()
        shutil.copy(store, server.data_dir)
    server.start()

    assert {job.id for job in api.ListJobs().jobs} == set(expected["jobs"])
    for job, stored in expected["jobs"].items():
        next(api.WatchJob(job_id=job))
        if job == expected["running"]:
            # Results that wait behind the leased cell may or may not be on the front yet.
            del stored["front"]
        assert holds(contents(api, job), stored)

    late = job_pb2.Result(candidate_id=expected["leased"], outputs={"f": 0, "g": 1000})
    assert api.report(expected["running"], late) == ["RECORDED"]
    api.finish(expected["running"])
    (best,) = api.ListSolutions(job_id=expected["running"]).solutions
    assert best.objectives == [0, 1000]

    api.ResumeJob(job_id=expected["ended"], max_evaluations=60)
    *_, last = api.WatchJob(job_id=expected["ended"])
    assert last.job.progress.evaluations == 60

    for job in expected.get("paused", []):
        api.ResumeJob(job_id=job)
        wait_until(partial(api.lease, job))


def make_job_with_every_fact(api):
    job = api.CreateJob(problem_text=WIDER_SPACE).job.id
    for turn in range(12):
        (candidate,) = api.lease(job, worker="bench 1")
        result = job_pb2.Result(candidate_id=candidate.id, outputs={"f": turn, "g": turn % 5})
        result.extras["note"].label = f"plate {turn}"
        if turn == 3:
            api.report(job, job_pb2.Result(candidate_id=candidate.id, error="spilt"))
        api.report(job, result)
    columns = "model,trees,gamma,r,order_1,order_2,order_3"
    api.TellResults(job_id=job, sheet=f"{columns},f,g\nsvm,,0.012,220,drill,cut,paint,3,9".encode())
    api.QueueDesigns(job_id=job, sheet=f"{columns}\nsvm,,0.5,330,cut,paint,drill".encode())
    corrected = {"number": 2, "result": {"outputs": {"f": -1}}}
    api.TellResults(job_id=job, observations=[corrected], correct=True, reason="a typo")
    api.WithdrawResults(job_id=job, numbers=[1], reason="a bad batch")
    api.UpdateJob(job_id=job, parallelism=4, thresholds={"g": 1})
    return job


def make_noisy_job(api):
    job = api.create(GRID, noisy=True, parallelism=1)
    for turn in range(40):
        (result,) = map(grid_result, api.lease(job))
        result.outputs["f"] += turn % 7
        api.report(job, result)
    return job


def make_fixture(api, server, destination):
    ended = api.CreateJob(problem_text=EVERY_KIND).job.id
    benchmark = api.create({"benchmark": "zdt1"}, max_evaluations=20)
    for job in (ended, benchmark):
        list(api.WatchJob(job_id=job))

    paused = [make_job_with_every_fact(api), make_noisy_job(api)]
    for job in paused:
        api.CancelJob(job_id=job)

    running = api.CreateJob(
        problem_text=json.dumps(GRID),
        search={"max_evaluations": 30, "max_attempts": 1},
        warm_start={"sources": [{"file": b"a,b,f,g\n1,7,8,3\n2,7,9,6\n30,30,,\n"}]},
    ).job.id
    failed, wall, *rest = api.lease(running, 8)
    api.report(
        running,
        job_pb2.Result(candidate_id=failed.id, error="no mesh"),
        job_pb2.Result(candidate_id=wall.id, infeasible=True),
        *map(grid_result, rest),
    )
    leased, answered = api.lease(running, 2, lease_seconds=1e9)
    api.report(running, grid_result(answered))

    run_server_program("--data-dir", server.data_dir, "--back-up-to", destination, status=0)
    jobs = {job: contents(api, job) for job in (ended, benchmark, running, *paused)}
    roles = {"ended": ended, "running": running, "paused": paused, "leased": leased.id}
    (destination / "expected.json").write_text(json.dumps(roles | {"jobs": jobs}) + "\n")

    server.stop()
    with Cluster() as postgres:
        database = postgres.new_database()
        copying = ["--data-dir", server.data_dir, "--copy-to", postgres.url(database)]
        run_server_program(*copying, status=0)
        (destination / "postgres.sql").write_text(postgres.dump(database))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        maker = Server(Path(scratch)).start()
        make_fixture(Api(maker), maker, FIXTURES / f"store-{sys.argv[1]}")
