"""Targets that end a job, and thresholds that change while it runs."""

import json

import grpc
from physarum.v1 import job_pb2

from tests.e2e.support import GRID, code_of, grid_result

WITH_TARGETS = {
    **GRID,
    "objectives": [{"name": "f", "target": 20}, {"name": "g", "goal": "maximize", "target": 35}],
}


def meets(row):
    return row.objectives[0] <= 20 and row.objectives[1] >= 35


def test_a_job_ends_with_the_first_result_that_meets_every_target(api):
    job = api.create(WITH_TARGETS)
    while candidates := api.lease(job):
        api.report(job, *map(grid_result, candidates))

    *before, last = api.history(job)
    assert meets(last) and not any(map(meets, before))
    assert any(row.objectives[0] <= 20 for row in before)
    ended = api.job(job)
    assert (ended.end_reason, ended.other_end_reason) == (job_pb2.END_REASON_BUDGET, "target")

    api.ResumeJob(job_id=job, max_evaluations=len(before) + 20)
    api.finish(job)
    assert len(api.history(job)) == len(before) + 20 and not api.job(job).other_end_reason


def test_a_formula_job_stops_at_the_same_result_each_time(cli):
    problem = {
        "variables": [{"name": "x", "type": "real", "min": -5, "max": 5, "count": 3}],
        "objectives": [{"name": "f", "formula": "sum((x - 1.234)^2)", "target": 0.01}],
    }
    runs = [cli("solve", cli.file(problem), "--json") for _ in range(2)]

    first, second = (json.loads(run.stdout) for run in runs)
    assert first["end_reason"] == "target" and "meets every target" in runs[0].stderr
    assert first["solutions"][0]["f"] <= 0.01 and first["evaluations"] < 2000
    assert (first["evaluations"], first["solutions"]) == (
        second["evaluations"],
        second["solutions"],
    )


def test_a_warm_start_that_meets_the_targets_costs_nothing(cli):
    warm = ["--warm-start", cli.file("a,b,f,g\n13,7,20,39\n", "earlier.csv")]
    # It never answers, since the job may offer a cell in the moment before it ends.
    run = cli("solve", cli.file(WITH_TARGETS), *warm, "--exec", "sleep 600")
    assert "from 0 evaluations" in run.stderr and "meets every target" in run.stderr


def test_a_new_threshold_steers_the_rest_of_the_run_and_can_be_undone(cli, server, api):
    fine = [{"name": name, "min": 0, "max": 400} for name in "ab"]
    there = ["--server", server.address]

    def late_share_within(*flags):
        job = api.create({**GRID, "variables": fine}, max_evaluations=120)
        for _ in range(5):
            api.report(job, *map(grid_result, api.lease(job, 8)))
        if flags:
            assert "f <= 80" in cli("update", job, *there, *flags).stderr
            server.kill()
            server.start()
        api.finish(job)
        return job, sum(row.objectives[0] <= 80 for row in api.history(job)[60:]) / 60

    job, steered = late_share_within("--threshold", "f=80")
    assert steered > 0.6 and steered > 1.5 * late_share_within()[1]
    assert max(row.objectives[0] for row in api.ListSolutions(job_id=job).solutions) > 80
    assert api.GetJob(job_id=job, include_problem=True).problem.objectives[0].threshold == 80

    cli("update", job, *there, "--no-threshold", "f")
    assert not api.job(job).columns.objectives[0].HasField("threshold")
    refused = code_of(api.UpdateJob, job_id=job, thresholds={"h": 1})
    assert refused == grpc.StatusCode.INVALID_ARGUMENT
