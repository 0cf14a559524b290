"""Several servers on one database."""

import signal

import grpc
import physarum
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from physarum.v1 import job_pb2

from bench.postgres import faults
from tests.e2e.support import GRID, Api, Stream, grid_result
from tests.harness import run_server_program, wait_until


@pytest.fixture
def pair(postgres, start_server):
    """The leader, and then the standby."""
    url = postgres.url(postgres.new_database())
    flags = ["--takeover-seconds", 1, "--health-listen", "127.0.0.1:0"]
    return start_server(*flags, database=url), start_server(*flags, database=url)


def serving(server):
    """The health services that say SERVING."""
    options = [("grpc.enable_http_proxy", 0)]
    with grpc.insecure_channel(server.side_address("health"), options) as channel:
        check = health_pb2_grpc.HealthStub(channel).Check
        return {
            name
            for name in ["", "leader", "liveness"]
            if check(health_pb2.HealthCheckRequest(service=name)).status
            == health_pb2.HealthCheckResponse.SERVING
        }


def test_health_says_who_leads_and_a_list_finds_it(cli, pair):
    first, second = pair
    wait_until(lambda: serving(first) == {"", "leader", "liveness"})  # Just after it listens.
    assert serving(second) == {"liveness"}
    both = f"{second.address}, {first.address}"
    job = cli("submit", cli.file(GRID), "--server", both).stdout.strip()
    with physarum.Client(both) as client:
        first.stop()
        assert client.job(job).status().running
    wait_until(lambda: serving(second) == {"", "leader", "liveness"})
    assert job in cli("jobs", "--server", f"{first.address},{second.address}").stdout
    assert serving(first.start()) == {"liveness"}


def test_a_standby_that_could_not_listen_says_so_at_once(pair):
    flags = ["--database", pair[0].database, "--listen", pair[0].address]
    assert "cannot listen on" in run_server_program(*flags, status=1)


def test_a_leader_that_was_frozen_and_replaced_acknowledges_nothing(cli, pair):
    old, new = pair
    api = Api(old)
    job = api.create(GRID)
    stream = Stream(api, job)
    result = grid_result(stream.next("candidates"))
    old.process.send_signal(signal.SIGSTOP)
    try:
        wait_until(lambda: "leader" in serving(new))
        stream.send(results=[result])
        assert job in cli("jobs", "--server", f"{old.address},{new.address}").stdout
    finally:
        old.process.send_signal(signal.SIGCONT)

    with pytest.raises(grpc.RpcError):
        while True:
            assert stream.next("receipts").disposition == job_pb2.DISPOSITION_NOT_STORED
    stream.close()
    wait_until(lambda: serving(old) == {"liveness"})
    assert Api(new).report(job, result) == ["RECORDED"]

    new.kill()
    wait_until(lambda: "leader" in serving(old))
    assert Api(old).report(job, result) == ["DUPLICATE"]


def test_one_fault_of_each_kind_loses_nothing_and_changes_nothing(postgres, binaries, tmp_path):
    tally = faults.run(postgres, binaries, tmp_path, len(faults.FAULTS), seed=1)

    assert tally.faults == []
    assert set(+tally.kills) == set(faults.FAULTS) and tally.acknowledged
