"""What a worker that stops leaves behind."""

import contextlib
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor

import physarum
import pytest

from tests.harness import wait_until
from tests.python.support import PROBLEM, evaluate

MOST_LOST_WORKERS = 10


@pytest.fixture
def job(server):
    with physarum.submit(PROBLEM, server=server.address, max_evaluations=1) as job:
        yield job


def stop_workers_on_the_cell(job, error, **options):
    def stop(cell):
        raise error

    for _ in range(MOST_LOST_WORKERS):
        with contextlib.suppress(type(error), physarum.EvaluationError):
            job.work(stop, **options)
        wait_until(lambda: job.status().proto.progress.workers == 0)


@pytest.mark.parametrize("workers", [1, 2])
def test_any_number_of_workers_may_be_interrupted_on_one_cell(job, workers):
    stop_workers_on_the_cell(job, KeyboardInterrupt(), workers=workers)
    job.work(evaluate)
    assert [row.status for row in job.history()] == ["ok"]


@pytest.mark.parametrize("error", [SystemExit(1), BrokenExecutor()], ids=["exit", "broken"])
def test_a_cell_that_ends_every_worker_fails_at_last(job, error):
    with ThreadPoolExecutor(1) as pool:
        stop_workers_on_the_cell(job, error, executor=pool)
    (row,) = job.result().history
    assert "10 workers in a row were lost" in row.error


def test_results_that_cannot_be_delivered_are_mentioned(server, caplog):
    def outlast_the_server(cell):
        server.kill()
        return evaluate(cell)

    with physarum.Client(server.address, reconnect_seconds=0) as client:
        job = client.submit(PROBLEM, max_evaluations=1)
        with pytest.raises(physarum.UnavailableError):
            job.work(outlast_the_server)
    assert "Finished results could not be delivered" in caplog.text


def test_an_exception_that_cannot_be_printed_fails_only_its_cell(job):
    class Mute(Exception):
        def __str__(self):
            return self.message

    def fail(cell):
        raise Mute

    job.work(fail)
    assert job.history()[0].error.startswith("Mute: ")


def test_a_closed_job_starts_no_dashboard(job):
    job.close()
    with pytest.raises(physarum.Error, match="the client is closed"):
        job.dashboard(open_browser=False)
