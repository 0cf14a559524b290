"""Hundreds of formula constraints, against published fronts and against HiGHS."""

import pytest

from bench.constraints import instances
from bench.constraints.highs import exact_front
from tests.harness import shared_data, wait_until


def problem_of(instance):
    return instance.description() | {"data": {"cost": instance.costs.tolist()}}


def front_after(cli, instance, evaluations):
    rows = cli.rows("solve", cli.file(problem_of(instance)), "--max-evaluations", evaluations)
    return {(int(row["f1"]), int(row["f2"])) for row in rows}


@pytest.mark.parametrize("read", [instances.voptlib_packing, instances.voptlib_partitioning])
def test_a_published_front_is_found(cli, read):
    shared_data("voptlib")
    instance = read()
    exact = instance.published_front
    assert len(front_after(cli, instance, 5000) & exact) >= 0.9 * len(exact)


def test_a_set_covering_front_is_that_of_highs(cli):
    instance = instances.covering(seed=1, columns=30, rows=60)
    assert front_after(cli, instance, 2000) == exact_front(instance)[0]


def beyond_repair():
    """Each repair runs to its limit: no linear form helps, and the constraints never all hold."""
    return {
        "variables": [{"name": "x", "min": 0, "max": 1000, "count": 1000}],
        "objectives": [{"name": "f", "formula": "sum(x)"}],
        "constraints": [
            {"name": f"c{i}", "formula": f"sum(sin(x * {i}))", "min": 999} for i in range(1, 301)
        ],
    }


def test_a_time_limit_ends_a_job_whose_repairs_never_succeed(api):
    job = api.create(beyond_repair(), max_seconds=0.5)
    wait_until(lambda: api.job(job).detail == "time limit reached")
    assert api.job(job).progress.evaluations < 100


def test_a_cancel_ends_a_job_whose_repairs_never_succeed(api):
    job = api.create(beyond_repair())
    wait_until(lambda: api.job(job).progress.elapsed_seconds)
    assert "cancelled" in api.CancelJob(job_id=job).job.detail
