"""The gRPC contract, through generated stubs with default settings."""

import json
import os
import re
import shutil
import subprocess

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from physarum.v1 import job_pb2, optimizer_pb2

from tests.e2e.support import GRID, Stream, code_of, grid_result
from tests.harness import ROOT, wait_until


def apply(front, message):
    if message.clear:
        front.clear()
    for number in message.removed:
        del front[number]
    front.update({solution.number: solution for solution in message.added})


def test_creating_is_idempotent_and_validating_creates_nothing(api):
    text = json.dumps(GRID)
    assert api.CreateJob(problem_text=text, validate_only=True).cell_count == "1681"
    first, again = (api.CreateJob(problem_text=text, request_id="r").job.id for _ in range(2))
    assert [job.id for job in api.ListJobs().jobs] == [first] == [again]
    different = code_of(api.CreateJob, problem_text=text, request_id="r", search={"seed": 2})
    assert different == grpc.StatusCode.ALREADY_EXISTS


def test_a_jobs_problem_message_repeats_the_run(api):
    job = api.create(GRID, max_evaluations=30, seed=5)
    twin = api.CreateJob(problem=api.GetJob(job_id=job, include_problem=True).problem).job.id
    api.finish(job)
    api.finish(twin)
    assert api.history(twin) == api.history(job)


def test_watching_gives_a_snapshot_then_changes_then_the_final_set(api):
    job = api.create(GRID, max_evaluations=60)
    api.report(job, *map(grid_result, api.lease(job, 8)))
    messages, front, kinds = api.WatchJob(job_id=job), {}, []
    for message in messages:
        apply(front, message)
        kinds.append(message.kind)
        assert len(front) == message.job.progress.front_size
        # The job goes on only once the watcher has caught up with it.
        listed = {s.number: s for s in api.ListSolutions(job_id=job).solutions}
        if message.job.progress.evaluations == len(api.history(job)) and front == listed:
            api.report(job, *map(grid_result, api.lease(job, 8)))
    assert kinds[0] == optimizer_pb2.UPDATE_KIND_SNAPSHOT
    assert set(kinds[1:-1]) == {optimizer_pb2.UPDATE_KIND_CHANGE}
    assert kinds[-1] == optimizer_pb2.UPDATE_KIND_FINAL


def test_a_front_above_four_mebibytes_arrives_and_a_stalled_watcher_holds_nothing_up(api):
    problem = {
        "variables": [
            {"name": "x", "min": 1, "max": 1200},
            {"name": "pad", "choices": ["p" * 1000], "count": 4},
        ],
        "objectives": [{"name": "f", "formula": "x"}, {"name": "g", "formula": "-x"}],
    }
    job = api.create(problem, algorithm="exhaustive")
    stalled = api.WatchJob(job_id=job)
    wait_until(lambda: api.job(job).state == job_pb2.JOB_STATE_ENDED)
    front, sizes = {}, []
    for message in stalled:
        apply(front, message)
        sizes.append(message.ByteSize())
    assert len(front) == len(api.history(job)) == 1200
    assert sum(sizes) > 4 << 20
    assert max(sizes) < 1 << 20


def test_pages_hold_everything_once(api):
    jobs = [api.create(GRID, max_evaluations=50) for _ in range(4)]
    api.finish(jobs[0])
    assert [e.number for e in api.history(jobs[0], page_size=7)] == list(range(1, 51))

    first = api.ListJobs(page_size=2)
    second = api.ListJobs(page_size=2, page_token=first.next_page_token)
    assert [job.id for job in [*first.jobs, *second.jobs]] == jobs[::-1]
    assert second.next_page_token == ""

    head = api.ListSolutions(job_id=jobs[0], page_size=2)
    tail = api.ListSolutions(job_id=jobs[0], page_token=head.next_page_token)
    assert [*head.solutions, *tail.solutions] == list(api.ListSolutions(job_id=jobs[0]).solutions)
    assert code_of(api.ListJobs, page_token="x") == grpc.StatusCode.INVALID_ARGUMENT


def test_cancelling_keeps_results_that_waited_behind_an_open_cell(api):
    job = api.create(GRID)
    first, second = api.lease(job, 2)
    api.report(job, grid_result(second))
    assert api.CancelJob(job_id=job).job.end_reason == job_pb2.END_REASON_CANCELLED
    assert [solution.number for solution in api.ListSolutions(job_id=job).solutions] == [2]
    assert api.report(job, grid_result(first)) == ["RECORDED"]


def test_a_time_limit_ends_a_job(api):
    *_, last = api.WatchJob(job_id=api.create(GRID, max_seconds=0.05))
    assert last.job.end_reason == job_pb2.END_REASON_TIME


def test_deleting_ends_streams_and_leaves_nothing(api):
    job = api.create(GRID)
    watcher, worker = api.WatchJob(job_id=job), Stream(api, job)
    next(watcher)
    worker.next("candidates")
    api.DeleteJob(job_id=job)
    assert code_of(lambda: list(watcher)) == grpc.StatusCode.NOT_FOUND
    assert code_of(lambda: worker.next("receipts")) == grpc.StatusCode.NOT_FOUND
    assert code_of(api.GetJob, job_id=job) == grpc.StatusCode.NOT_FOUND
    assert not api.ListJobs().jobs
    worker.close()


def test_a_renewed_unary_lease_holds_and_an_expired_one_is_reissued(api):
    job = api.create(GRID, parallelism=2)
    kept, dropped = api.lease(job, 2, lease_seconds=0.5)
    api.lease(job, 0, renew_candidate_ids=[kept.id])
    assert wait_until(lambda: api.lease(job, 2)) == [dropped]


def test_many_jobs_take_turns_with_an_endless_one(api):
    problem = {
        "variables": [{"name": "x", "min": 0, "max": 10**6, "count": 2}],
        "objectives": [{"name": "f", "formula": "sum(x)"}],
    }
    endless = [api.create(problem, algorithm="exhaustive") for _ in range(os.cpu_count() + 1)]
    for job in [api.create(problem, max_evaluations=20) for _ in range(10)]:
        *_, last = api.WatchJob(job_id=job)
        assert last.job.end_reason == job_pb2.END_REASON_BUDGET
    assert {api.job(job).state for job in endless} == {job_pb2.JOB_STATE_RUNNING}


def test_costly_formulas_give_the_same_run_on_one_thread_as_on_several(cli, start_server):
    problem = {
        "variables": [{"name": "x", "min": 0, "max": 99, "count": 2}],
        "data": {"t": list(range(500))},
        "objectives": [{"name": "f", "formula": "sum(sin(t * x_1 + x_2))"}],
    }
    histories = [
        cli(
            "solve",
            cli.file(problem),
            "--max-evaluations",
            100,
            "--server",
            server.address,
            "--out",
            "front.csv",
            "--history",
            "-",
        ).stdout
        for server in (start_server("--threads", 1), start_server("--threads", 4))
    ]
    assert histories[0] == histories[1]
    assert len(histories[0].splitlines()) == 101


def test_health_is_served_and_sigterm_ends_open_streams(server, api):
    check = health_pb2_grpc.HealthStub(api.channel).Check
    assert check(health_pb2.HealthCheckRequest()).status == health_pb2.HealthCheckResponse.SERVING
    watcher = api.WatchJob(job_id=api.create(GRID))
    next(watcher)
    server.stop()
    assert code_of(lambda: list(watcher)) == grpc.StatusCode.UNAVAILABLE


@pytest.mark.skipif(not shutil.which("grpcurl"), reason="grpcurl is not installed")
def test_the_grpcurl_commands_in_the_docs_work(server):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/reference/api.md").read_text(), re.DOTALL)
    script = "".join(blocks).replace("127.0.0.1:50551", server.address)
    run = subprocess.run(["sh", "-ec", script], capture_output=True, text=True, check=True)
    assert "UPDATE_KIND_FINAL" in run.stdout
