"""For how long a restarted server keeps open cells for the workers that had them."""

import sqlite3
from contextlib import closing

import physarum
import pytest
from physarum.v1 import job_pb2

from tests.e2e.support import GATE, GRID, GRID_ANSWER, Stream
from tests.harness import wait_until


@pytest.fixture
def server(start_server):
    return start_server("--restart-grace-seconds", 3600)


def restart_once_it_has_counted(server, workers, end="kill"):
    def stored_count():
        with closing(sqlite3.connect(server.data_dir / "physarum.db")) as database:
            (status,) = database.execute("SELECT status FROM jobs").fetchone()
        return job_pb2.Job.FromString(status[:-4]).progress.workers  # Less its checksum.

    wait_until(lambda: stored_count() == workers)
    getattr(server, end)()
    server.start()


@pytest.mark.parametrize("end", ["kill", "stop"])
def test_open_cells_are_kept_until_the_last_worker_is_back(server, api, end):
    job = api.create(GRID, parallelism=8)
    wait_until(lambda: api.job(job).progress.open_candidates == 8)
    streams = [Stream(api, job) for _ in range(2)]
    first, second = (stream.next("candidates").id for stream in streams)
    restart_once_it_has_counted(server, 2, end)

    streams += [Stream(api, job, held=[first]), Stream(api, job)]  # The latter is a newcomer.
    assert all(next(stream.call).HasField("job") for stream in streams[2:])
    assert api.lease(job, 8) == []

    streams.append(Stream(api, job, held=[second]))
    given = [streams[3].next("candidates"), *api.lease(job, 8)]
    assert len({candidate.id for candidate in given} - {first, second}) == 6
    for stream in streams:
        stream.close()


def test_a_lone_command_does_not_wait_out_the_grace(cli, server, api):
    job = api.create(GRID, max_evaluations=20)
    worker = cli.start("work", job, "--server", server.address, *cli.evaluator(GATE + GRID_ANSWER))
    wait_until((cli.directory / "began").exists)
    restart_once_it_has_counted(server, 1)
    cli.file("", "go")
    assert "20 results from this worker" in cli.finish(worker).stderr


def test_a_lone_python_worker_does_not_wait_out_the_grace(server, api):
    cells = []

    def evaluate(cell):
        if not cells:
            restart_once_it_has_counted(server, 1)
        cells.append(cell)
        return cell["a"], cell["b"]

    with physarum.Client(server.address) as client:
        client.job(api.create(GRID, max_evaluations=20)).work(evaluate, progress=False)
    assert len(cells) == 20
