"""Proposals on demand, and what the summary says of idle workers and stale proposals."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.e2e.support import GRID, GRID_ANSWER, Stream, grid_result
from tests.harness import read_csv, wait_until

SCREENED_GRID = GRID | {"constraints": [{"name": "odd", "formula": "(a * b) % 7", "max": 1}]}


def cells(api, job):
    return [list(row.variables) for row in api.history(job)]


def test_one_unordered_worker_gets_the_run_of_parallelism_1(cli):
    def history(*flags):
        flags = [*flags, "--max-evaluations", 40, "--history", "all.csv"]
        cli("solve", cli.file(GRID), *cli.evaluator(GRID_ANSWER), *flags)
        return read_csv((cli.directory / "all.csv").read_text())

    assert history("--unordered") == history("--parallelism", 1) != history()


def test_an_unordered_job_opens_only_the_cells_that_are_asked_for(api):
    job = api.create(GRID, unordered=True)
    assert len(api.lease(job, 2)) == 2
    assert api.job(job).progress.open_candidates <= 2
    stream = Stream(api, job, capacity=3)
    assert len({stream.next("candidates").id for _ in range(3)}) == 3
    wait_until(lambda: api.job(job).progress.open_candidates == 5)
    assert len(api.lease(job, 100)) == 3
    stream.close()


def test_callers_who_ask_at_once_each_get_a_cell(api):
    job = api.create(GRID, unordered=True, parallelism=64)
    with ThreadPoolExecutor(8) as pool:
        leases = list(pool.map(lambda _: api.lease(job), range(64)))
    assert len({candidate.id for (candidate,) in leases}) == 64


@pytest.mark.parametrize("problem", [GRID, SCREENED_GRID], ids=["plain", "screened"])
def test_a_restart_does_not_change_a_run_on_demand(server, api, problem):
    def run(restart_at):
        job = api.create(problem, unordered=True, max_evaluations=60)
        held = api.lease(job, 3)
        for turn in range(12):
            if turn in restart_at:
                server.kill()
                server.start()
            api.report(job, *map(grid_result, held[1:]))
            held = held[:1] + api.lease(job, 1 + turn % 4)
        assert api.job(job).progress.fresh_starts == 0
        return cells(api, job)

    assert run(restart_at=(4, 9)) == run(restart_at=())


def test_results_that_overtake_proposals_are_replayed_without_a_fresh_start(cli, server, api):
    job = cli.submit(server, SCREENED_GRID, "--unordered", "--max-evaluations", 150)
    address = ["--server", server.address]
    cli("work", job, *address, *cli.evaluator(GRID_ANSWER), "--jobs", 8)
    api.ResumeJob(job_id=job, max_evaluations=160)
    api.finish(job)
    assert api.job(job).progress.fresh_starts == 0
    assert len(cells(api, job)) == 160


def test_an_unordered_job_ends_when_its_space_does(api):
    variables = [{"name": "a", "min": 1, "max": 2}, {"name": "b", "min": 1, "max": 2}]
    job = api.create(GRID | {"variables": variables}, unordered=True)
    api.report(job, *map(grid_result, api.lease(job, 4)))
    wait_until(lambda: api.job(job).exact)


def summary_once_idle(cli, server, api, job, cause):
    wait_until(lambda: getattr(api.job(job).progress.worker_use, cause) > 2)
    return cli("cancel", job, "--server", server.address).stderr


def test_the_summary_gives_the_share_lost_behind_a_slow_evaluation(cli, server, api):
    job = api.create(GRID, parallelism=4)
    stream = Stream(api, job, capacity=4)
    _slow, *quick = [stream.next("candidates") for _ in range(4)]
    for candidate in quick:
        stream.report(grid_result(candidate))
    summary = summary_once_idle(cli, server, api, job, "idle_for_order_seconds")
    share = re.search(r"idle for (\d+)% of their time.*--unordered", summary)
    assert 10 <= int(share[1]) <= 75  # Three of four, once they have finished.
    assert "--parallelism" not in summary
    assert not api.ResumeJob(job_id=job).job.advice
    stream.close()


def test_the_summary_gives_the_parallelism_that_the_workers_could_use(cli, server, api):
    job = api.create(GRID, parallelism=2)
    stream = Stream(api, job, capacity=5)
    summary = summary_once_idle(cli, server, api, job, "idle_for_parallelism_seconds")
    assert "--parallelism 5 keeps them busy" in summary
    assert "--unordered" not in summary
    stream.close()


@pytest.mark.parametrize(
    ("flags", "is_advised"),
    [
        ([], True),
        (["--parallelism", 1], False),
        (["--unordered"], False),
        (["--jobs", 8], False),
        (["--algorithm", "pca-mc"], False),
    ],
)
def test_a_lone_worker_is_told_what_the_default_parallelism_cost(cli, flags, is_advised):
    run = cli("solve", cli.file(GRID), *cli.evaluator(GRID_ANSWER), "--max-evaluations", 20, *flags)
    advice = "without the last 7 of the results (35% of all): --parallelism 1"
    assert (advice in run.stderr) == is_advised
