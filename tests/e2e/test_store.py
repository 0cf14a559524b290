"""What survives restarts, full disks and damage."""

import resource
import shutil
import sqlite3
import subprocess
from contextlib import closing

import grpc
import pytest
from physarum.v1 import job_pb2

from tests.e2e.support import GRID, GRID_ANSWER, Api, Stream, code_of, grid_result
from tests.harness import BINARIES, ROOT, run_server_program, wait_until

FORMULAS = {
    "variables": [{"name": "x", "min": 0, "max": 1000, "count": 3}],
    "objectives": [{"name": "f", "formula": "sum(x)"}, {"name": "g", "formula": "sum((x - 20)^2)"}],
}
on_both_stores = pytest.mark.parametrize("server", ["sqlite", "postgres"], indirect=True)


@pytest.fixture
def server(request, start_server):
    database = None
    if getattr(request, "param", None) == "postgres":
        postgres = request.getfixturevalue("postgres")
        database = postgres.url(postgres.new_database())
    return start_server("--restart-grace-seconds", 0.2, database=database)


@on_both_stores
def test_an_ended_job_survives_a_restart(cli, server):
    job = cli.submit(server, FORMULAS, "--max-evaluations", 200)

    def read():
        return [cli(what, job, "--server", server.address).stdout for what in ("watch", "history")]

    before = read()
    server.kill()
    server.start()
    assert read() == before
    assert len(before[1].splitlines()) == 201


@on_both_stores
def test_a_running_formula_job_goes_on_by_itself(server, api):
    job = api.create(FORMULAS, algorithm="exhaustive")
    first_page = wait_until(lambda: api.ListEvaluations(job_id=job, page_size=50).evaluations)
    server.kill()
    server.start()
    restored = next(api.WatchJob(job_id=job)).job.progress.evaluations
    wait_until(lambda: api.job(job).progress.evaluations > restored)
    assert api.ListEvaluations(job_id=job, page_size=len(first_page)).evaluations == first_page
    assert "search has changed" not in server.log.read_text()


def test_a_restarted_job_never_seems_to_have_lost_its_results(server, api):
    job = api.create(GRID)
    while api.job(job).progress.evaluations < 300:
        api.report(job, *map(grid_result, api.lease(job, 8)))
    before = api.job(job).progress.evaluations
    server.kill()
    server.start()
    after = api.job(job)
    assert after.progress.evaluations == before or "replaying" in after.detail


@pytest.mark.parametrize(("table", "blob"), [("evaluations", "block"), ("problems", "problem")])
def test_a_damaged_record_is_an_error_for_its_job_alone(server, api, table, blob):
    job = api.create(GRID)
    api.report(job, *map(grid_result, api.lease(job, 8)))
    server.stop()
    with closing(sqlite3.connect(server.data_dir / "physarum.db")) as database, database:
        database.execute(f"UPDATE {table} SET {blob} = substr({blob}, 2)")
    server.start()
    for call in (lambda: api.history(job), lambda: list(api.WatchJob(job_id=job))):
        assert code_of(call) == grpc.StatusCode.DATA_LOSS
    api.DeleteJob(job_id=job)


@on_both_stores
def test_a_unary_lease_outlasts_a_restart(server, api):
    job = api.create(GRID, parallelism=3)
    leased = api.lease(job, 2, request_id="monday")
    server.kill()
    server.start()
    assert api.lease(job, 2, request_id="monday") == leased
    (third,) = wait_until(lambda: api.lease(job, 3))
    assert third not in leased
    assert api.report(job, *map(grid_result, leased)) == ["RECORDED"] * 2


@on_both_stores
def test_an_unordered_job_is_replayed_as_it_happened(server, api):
    job = api.create(GRID, unordered=True, max_evaluations=80)
    (slow,) = api.lease(job)
    for _ in range(3):
        api.report(job, *map(grid_result, reversed(api.lease(job, 7))))
    server.kill()
    server.start()
    assert api.report(job, grid_result(slow)) == ["RECORDED"]
    api.finish(job)
    assert len({str(evaluation.variables) for evaluation in api.history(job)}) == 80
    assert "search has changed" not in server.log.read_text()


@on_both_stores
def test_a_resumed_job_equals_an_unbroken_one(cli, server, api):
    whole = api.create(GRID, max_evaluations=70)
    api.finish(whole)
    job = api.create(GRID, max_evaluations=30)
    api.finish(job)
    address = ["--server", server.address]
    assert "give a total above" in cli("resume", job, *address, status=2).stderr
    cli("resume", job, *address, "--add-evaluations", 15)
    _lost, *answered = api.lease(job, 5, lease_seconds=0.01)
    api.report(job, *map(grid_result, answered))
    api.CancelJob(job_id=job)
    assert api.job(job).progress.evaluations == 30 + len(answered)
    cli("resume", job, *address, "--max-evaluations", 70, *cli.evaluator(GRID_ANSWER))
    assert api.history(job) == api.history(whole)


def test_a_failed_write_is_never_acknowledged_and_the_job_goes_on_when_space_returns(server, api):
    job = api.create(GRID, max_evaluations=20, parallelism=2)
    (unary,) = api.lease(job)
    stream = Stream(api, job)
    streamed = stream.next("candidates")
    server.limit_files(1)

    assert stream.report(grid_result(streamed)).disposition == job_pb2.DISPOSITION_NOT_STORED
    for call in (lambda: api.report(job, grid_result(unary)), lambda: api.create(GRID)):
        with pytest.raises(grpc.RpcError) as failure:
            call()
        assert failure.value.code() == grpc.StatusCode.RESOURCE_EXHAUSTED
    assert wait_until(lambda: api.job(job).detail).startswith("the store cannot be used")
    assert api.history(job) == []

    server.limit_files(resource.RLIM_INFINITY)
    assert stream.report(grid_result(streamed)).disposition == job_pb2.DISPOSITION_RECORDED
    assert api.report(job, grid_result(unary)) == ["RECORDED"]
    stream.close()
    api.finish(job)
    assert len(api.history(job)) == 20


def test_a_worker_keeps_its_results_until_they_can_be_stored(cli, server, api):
    job = api.create(GRID, max_evaluations=20)
    server.limit_files(1)
    worker = cli.start("work", job, "--server", server.address, *cli.evaluator(GRID_ANSWER))
    wait_until(lambda: api.job(job).detail)
    server.limit_files(resource.RLIM_INFINITY)
    assert "20 results from this worker" in cli.finish(worker).stderr


def test_deleting_a_job_needs_little_room_and_gives_its_own_back(server, api):
    def megabytes():
        return sum(file.stat().st_size for file in server.data_dir.iterdir()) / 1e6

    kept, large = api.create(GRID), api.create(FORMULAS, algorithm="exhaustive")
    wait_until(lambda: api.job(large).progress.evaluations > 400_000)
    api.CancelJob(job_id=large)
    server.stop()
    server.start()
    assert megabytes() > 8
    server.limit_files(3_000_000)  # Less than the log would need to wipe the job.
    api.DeleteJob(job_id=large)
    server.limit_files(resource.RLIM_INFINITY)
    api.DeleteJob(job_id=api.create(GRID))
    assert megabytes() < 1.5
    assert [job.id for job in api.ListJobs().jobs] == [kept]


@pytest.mark.parametrize("fixture", [None, "store-1"])
def test_a_deleted_job_leaves_nothing_in_the_files(server, api, fixture):
    def stored():
        return b"".join(file.read_bytes() for file in server.data_dir.iterdir())

    if fixture:
        server.stop()
        shutil.rmtree(server.data_dir)
        shutil.copytree(ROOT / "tests" / "fixtures" / fixture, server.data_dir)
        server.start()
    job = api.create(GRID, parallelism=100, max_evaluations=100)
    for candidate in api.lease(job, 100):
        result = grid_result(candidate)
        result.extras["note"].label = "trade secret " * 70
        api.report(job, result)
    api.create(GRID)
    assert b"trade secret" in stored()
    api.DeleteJob(job_id=job)
    assert b"trade secret" not in stored()


@pytest.mark.parametrize("end", ["stop", "kill"])
@pytest.mark.skipif(BINARIES.parent.name == "tsan", reason="TSan writes a file before main")
def test_a_store_on_a_full_disk_can_be_started_and_read(server, api, end):
    job = api.create(GRID, max_evaluations=10)
    api.finish(job)
    history = api.history(job)
    getattr(server, end)()
    command = [BINARIES / "physarumd", "--listen", server.address, "--data-dir", server.data_dir]
    with subprocess.Popen(["prlimit", "--fsize=0", *command], stdout=subprocess.PIPE) as full:
        try:
            assert full.stdout.readline().startswith(b"listening on ")
            assert api.history(job) == history
            assert code_of(api.create, problem=GRID) == grpc.StatusCode.RESOURCE_EXHAUSTED
        finally:
            full.kill()


def refusal(server):
    """What a second physarumd says of this data directory, which it must leave untouched."""

    def contents():
        return {file.name: file.read_bytes() for file in server.data_dir.iterdir()}

    before = contents()
    said = run_server_program("--listen", "127.0.0.1:0", "--data-dir", server.data_dir, status=1)
    assert contents() == before
    assert str(server.data_dir) in said
    return said


def test_one_server_at_a_time_has_a_data_directory(server):
    assert "in use by another physarumd" in refusal(server)


def test_a_newer_store_is_refused(server):
    server.stop()
    with closing(sqlite3.connect(server.data_dir / "physarum.db")) as database:
        database.execute("PRAGMA user_version = 99")
    assert "format 99, which is newer" in refusal(server)


@pytest.mark.parametrize(
    "damage",
    [
        lambda b: b"\xff" * 100 + b[100:],
        lambda b: b[:4096] + b"\xff" * 8192 + b[12288:],
        lambda b: b[:9000],
    ],
    ids=["header", "pages", "truncated"],
)
def test_a_damaged_store_is_refused(server, api, damage):
    api.finish(api.create(GRID, max_evaluations=10))
    server.stop()
    store = server.data_dir / "physarum.db"
    store.write_bytes(damage(store.read_bytes()))
    assert "the store is damaged" in refusal(server)


def test_a_backup_of_a_live_store_is_a_data_directory(server, api, start_server):
    ended, running = api.create(GRID, max_evaluations=20), api.create(GRID, max_evaluations=40)
    api.finish(ended)
    api.report(running, *map(grid_result, api.lease(running, 8)))
    busy = api.create(FORMULAS, algorithm="exhaustive")
    restored = start_server("--restart-grace-seconds", 0)
    restored.stop()
    shutil.rmtree(restored.data_dir)

    backup = ["--data-dir", server.data_dir, "--back-up-to", restored.data_dir]
    run_server_program(*backup, status=0)
    assert "already exists" in run_server_program(*backup, status=2)

    copy = Api(restored.start())
    assert copy.job(busy).state == job_pb2.JOB_STATE_RUNNING
    for each in (api, copy):
        each.DeleteJob(job_id=busy)
        each.finish(running)
    for job in (ended, running):
        assert copy.history(job) == api.history(job)
