"""The store on PostgreSQL: what is refused, outages, and moving in and out."""

import contextlib
import shutil
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from physarum.v1 import job_pb2
from physarum.v1.optimizer_pb2 import ReportResultsRequest

from bench.postgres.cluster import Cluster
from bench.postgres.wire import Wire
from tests.e2e.support import GRID, Api, Stream, code_of, grid_result
from tests.harness import ROOT, run_server_program, wait_until

PASSWORD = "hunter2"


@pytest.fixture
def database(postgres):
    return postgres.new_database()


def patiently(call):
    """Its answer, once the server has begun a new term."""

    def attempt():
        with contextlib.suppress(grpc.RpcError):
            return call()

    return wait_until(attempt)


def refusal(url, *flags, status=1):
    said = run_server_program("--listen", "127.0.0.1:0", "--database", url, *flags, status=status)
    assert PASSWORD not in said
    return said


def test_a_wrong_address_is_refused_by_name_and_without_its_password(postgres, database, tmp_path):
    user = f"admin:{PASSWORD}"
    good = postgres.url(database, user)
    assert str(tmp_path) in refusal(postgres.url(database, user, directory=tmp_path))
    assert 'database "absent" does not exist' in refusal(postgres.url("absent", user))
    assert "authentication failed" in refusal(postgres.url(database, f"guarded:x{PASSWORD}"))
    for url, cause in {
        good.replace("postgresql", "mysql"): "must have the form",
        postgres.url(database, f"admin:a@{PASSWORD}"): "%40",
        postgres.url(database, f"admin:a/{PASSWORD}"): "%2F",
        postgres.url(database, f"admin:%{PASSWORD}"): "a stray %",
        f"postgresql://admin:{PASSWORD}?host={tmp_path}": "no number",
        f"{good}&{PASSWORD}=1": "unknown option",
    }.items():
        assert cause in refusal(url, status=2)
    assert "not both" in refusal(good, "--data-dir", tmp_path, status=2)
    assert "pg_dump" in refusal(good, "--back-up-to", tmp_path, status=2)
    assert "not expected" in refusal(good, f"--databse={good}", good, status=2)
    assert "--database" in refusal("", "--data-dir", good, status=2)


def test_missing_rights_are_named_and_a_schema_of_ones_own_is_enough(
    postgres, database, start_server
):
    postgres.sql(f"CREATE USER guarded PASSWORD '{PASSWORD}'")
    url = postgres.url(database, f"guarded:{PASSWORD}")
    assert "guarded lacks the right to create the schema" in refusal(url)

    postgres.sql("CREATE SCHEMA physarum AUTHORIZATION guarded", database)
    server = start_server(database=url)
    Api(server).create(GRID)
    server.stop()
    assert PASSWORD not in server.log.read_text()

    postgres.sql("REVOKE DELETE ON physarum.leases FROM guarded", database)
    assert "lacks the right DELETE on the table physarum.leases" in refusal(url)


def test_a_newer_or_foreign_store_is_refused(postgres, database, start_server):
    start_server(database=postgres.url(database)).stop()
    postgres.sql("UPDATE physarum.store SET format = 99", database)
    assert "format 99, which is newer" in refusal(postgres.url(database))
    postgres.sql("DROP TABLE physarum.store", database)
    assert "is not a store" in refusal(postgres.url(database))


def test_a_database_that_does_not_sync_is_refused():
    with Cluster() as careless:
        careless.sql("ALTER SYSTEM SET fsync = off")
        careless.stop(crash=True)
        careless.start()
        assert "fsync off" in refusal(careless.url("postgres"))


def test_what_was_acknowledged_outlasts_a_crash_even_where_commits_are_lazy(
    postgres, database, start_server
):
    postgres.sql(f"ALTER DATABASE {database} SET synchronous_commit = off")
    api = Api(start_server("--restart-grace-seconds", 0, database=postgres.url(database)))
    job = api.create(GRID)
    first, second = map(grid_result, api.lease(job, 2))
    assert api.report(job, first) == ["RECORDED"]
    postgres.stop(crash=True)
    try:
        with pytest.raises(grpc.RpcError):
            api.stub.ReportResults(ReportResultsRequest(job_id=job, results=[second]), timeout=60)
    finally:
        postgres.start()
    assert patiently(lambda: api.report(job, first, second)) == ["DUPLICATE", "RECORDED"]


def test_a_commit_whose_answer_is_lost_is_neither_dropped_nor_doubled(
    postgres, database, start_server
):
    with Wire(postgres) as wire:
        server = start_server(database=postgres.url(database, directory=wire.directory))
        api = Api(server)
        job = api.create(GRID, parallelism=1)
        (result,) = map(grid_result, api.lease(job))
        wire.lose_next_answer()
        assert code_of(lambda: api.report(job, result)) == grpc.StatusCode.UNAVAILABLE
        assert wire.answer_lost.is_set()
        assert patiently(lambda: api.report(job, result)) == ["DUPLICATE"]
        assert len(api.history(job)) == 1
        server.stop()


def test_a_failed_attempt_is_not_acknowledged_either_if_its_commit_is_in_doubt(
    postgres, database, start_server
):
    with Wire(postgres) as wire:
        server = start_server(database=postgres.url(database, directory=wire.directory))
        api = Api(server)
        stream = Stream(api, api.create(GRID, parallelism=1))
        failure = job_pb2.Result(candidate_id=stream.next("candidates").id, error="no mesh")
        wire.lose_next_answer()
        assert stream.report(failure).disposition == job_pb2.DISPOSITION_NOT_STORED
        stream.close()
        server.stop()


def test_a_commit_that_never_reached_a_synchronous_replica_is_not_acknowledged(start_server):
    with ThreadPoolExecutor() as pool, Cluster() as cluster:
        server = start_server(database=cluster.url("postgres"))
        api = Api(server)
        job = api.create(GRID, parallelism=1)
        (result,) = map(grid_result, api.lease(job))
        cluster.sql("ALTER SYSTEM SET synchronous_standby_names = absent")
        cluster.sql("SELECT pg_reload_conf()")
        wait_until(lambda: cluster.sql("SHOW synchronous_standby_names") == "absent")
        cluster.sql("CHECKPOINT")  # It is the checkpointer that puts the setting in force.
        answer = pool.submit(code_of, lambda: api.report(job, result))
        cancel = "SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'"
        wait_until(lambda: cluster.sql(cancel) or answer.done())
        assert answer.result() == grpc.StatusCode.UNAVAILABLE
    server.stop()


def test_a_write_that_the_database_refuses_is_not_acknowledged_and_work_goes_on(
    postgres, database, start_server
):
    server = start_server("--retention-days", 1e-6, database=postgres.url(database))
    api = Api(server)
    job = api.create(GRID)
    (result,) = map(grid_result, api.lease(job))
    table = "ALTER TABLE physarum.evaluations"
    postgres.sql(f"{table} ADD CONSTRAINT no_room CHECK (false) NOT VALID", database)
    assert code_of(lambda: api.report(job, result)) == grpc.StatusCode.RESOURCE_EXHAUSTED
    postgres.sql(f"{table} DROP CONSTRAINT no_room", database)
    assert api.report(job, result) == ["RECORDED"]
    assert "no longer leading" not in server.log.read_text()

    api.CancelJob(job_id=job)
    wait_until(lambda: postgres.sql("SELECT count(*) FROM physarum.evaluations", database) == "0")


def test_a_store_moves_to_postgres_and_back_in_mid_job(postgres, database, start_server):
    def once_unlocked(flags, status):
        """A session's lock outlasts its client by a moment."""
        held = "SELECT 1 FROM pg_locks JOIN pg_database d ON d.oid = database WHERE datname = "
        wait_until(lambda: not postgres.sql(f"{held}'{database}' AND locktype = 'advisory'"))
        return run_server_program(*flags, status=status)

    url = postgres.url(database)
    home = start_server("--restart-grace-seconds", 0)
    api = Api(home)
    calm, job = api.create(GRID, max_evaluations=40), api.create(GRID, max_evaluations=40)
    api.finish(calm)
    expected = api.history(calm)
    in_flight, *answered = map(grid_result, api.lease(job, 8))
    api.report(job, *answered)
    there = ["--data-dir", home.data_dir, "--copy-to", url]
    assert "in use by another physarumd" in run_server_program(*there, status=1)
    home.kill()
    once_unlocked(there, 0)
    assert "already has jobs" in once_unlocked(there, 2)

    away = start_server("--restart-grace-seconds", 0, database=url)
    assert Api(away).report(job, in_flight) == ["RECORDED"]
    home.data_dir = home.data_dir.with_name("again")
    back = ["--database", url, "--copy-to", home.data_dir]
    assert "in use by another physarumd" in run_server_program(*back, status=1)
    away.stop()
    once_unlocked(back, 0)

    api = Api(home.start())
    api.finish(job)
    assert api.history(job) == api.history(calm) == expected


def test_release_1s_store_moves_too(postgres, database, start_server, server, api):
    server.stop()
    shutil.rmtree(server.data_dir)
    shutil.copytree(ROOT / "tests" / "fixtures" / "store-1", server.data_dir)
    run_server_program("--data-dir", server.data_dir, "--copy-to", postgres.url(database), status=0)
    server.start()
    copy = Api(start_server(database=postgres.url(database)))
    ended = [job for job in api.ListJobs().jobs if job.HasField("end_time")]
    assert ended
    for job in ended:
        assert copy.history(job.id) == api.history(job.id)


def test_a_copy_needs_a_store_to_copy(postgres, database, tmp_path):
    for source in (["--data-dir", tmp_path / "absent"], ["--database", postgres.url(database)]):
        assert "no store" in run_server_program(*source, "--copy-to", tmp_path / "new", status=2)
    assert list(tmp_path.iterdir()) == []
