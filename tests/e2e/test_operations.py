"""What an operator sets and watches."""

import http.client
import os
import re
import resource
import socket
import subprocess

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc

from tests.e2e.support import GRID, Api, code_of
from tests.harness import BINARIES, run_server_program, wait_until


def scrape(server):
    connection = http.client.HTTPConnection(server.side_address("metrics"), timeout=20)
    connection.request("GET", "/metrics")
    lines = connection.getresponse().read().decode().splitlines()
    connection.close()
    return {line.split()[0]: float(line.split()[1]) for line in lines if line[0] != "#"}


def test_metrics_count_what_happened(start_server):
    server = start_server("--metrics-listen", "127.0.0.1:0")
    api = Api(server)
    api.finish(api.create(GRID, max_evaluations=12))
    watcher = api.WatchJob(job_id=api.create(GRID))
    code_of(api.GetJob, job_id="absent")
    expected = {
        "physarum_evaluations_total": 12,
        "physarum_running_jobs": 1,
        "physarum_open_streams": 1,
        "physarum_store_writable": 1,
        'physarum_calls_total{code="NOT_FOUND",method="GetJob"}': 1,
        'physarum_call_seconds_count{method="CreateJob"}': 2,
    }
    wait_until(lambda: expected.items() <= scrape(server).items())
    watcher.cancel()
    wait_until(lambda: scrape(server)["physarum_open_streams"] == 0)


def test_idle_connections_do_not_hold_up_a_scrape(start_server):
    server = start_server("--metrics-listen", "127.0.0.1:0")
    host, port = server.side_address("metrics").split(":")
    with socket.create_connection((host, port)), socket.create_connection((host, port)):
        assert scrape(server)["physarum_leader"] == 1


def test_health_follows_the_store(start_server):
    server = start_server("--health-listen", "127.0.0.1:0")
    probe = ["--check-health", "--health-listen", server.side_address("health")]
    channel = grpc.insecure_channel(probe[-1], [("grpc.enable_http_proxy", 0)])

    def is_serving(service):
        answer = health_pb2_grpc.HealthStub(channel).Check(
            health_pb2.HealthCheckRequest(service=service)
        )
        return answer.status == health_pb2.HealthCheckResponse.SERVING

    run_server_program(*probe, status=0)
    assert (
        code_of(channel.unary_unary("/physarum.v1.Optimizer/ListJobs"), request=b"")
        == grpc.StatusCode.UNIMPLEMENTED
    )

    server.limit_files(1)
    code_of(Api(server).create, problem=GRID)
    assert (is_serving(""), is_serving("liveness")) == (False, True)
    assert "not serving" in run_server_program(*probe, status=1)

    server.limit_files(resource.RLIM_INFINITY)
    wait_until(lambda: is_serving(""))


def test_ended_jobs_are_deleted_after_the_retention_period(start_server):
    api = Api(start_server("--retention-days", 1e-6))
    running, ended = api.create(GRID), api.create(GRID)
    api.CancelJob(job_id=ended)
    wait_until(lambda: [job.id for job in api.ListJobs().jobs] == [running])


def test_every_setting_is_also_an_environment_variable(start_server):
    api = Api(start_server(environment={"PHYSARUM_MAX_RUNNING_JOBS": "1"}))
    api.create(GRID)
    assert code_of(api.create, problem=GRID) == grpc.StatusCode.RESOURCE_EXHAUSTED

    usage = subprocess.check_output([BINARIES / "physarumd", "--help"], text=True)
    settings = usage.partition("Serving:")[2].partition("Instead of serving:")[0]
    flags = re.findall(r"^  --([a-z-]+)", settings, re.MULTILINE)
    assert len(flags) > 15
    assert re.findall(r"PHYSARUM_(\w+)", settings) == [f.upper().replace("-", "_") for f in flags]


def test_a_private_server_ignores_the_settings_meant_for_another(cli):
    environment = {**os.environ, "PHYSARUM_TOKEN_FILE": "absent", "PHYSARUM_TLS_CA": "absent"}
    assert "is valid" in cli("validate", cli.file(GRID), env=environment).stdout


def test_users_text_cannot_forge_a_log_line(server, api):
    api.create({**GRID, "name": 'x"\nlevel=error msg="forged\x1b[2J'})
    (line,) = server.log.read_text().splitlines()
    assert re.fullmatch(r'time=\S+ level=info msg="job started"( \w+="(\\.|[^"\\\x1b])*")+', line)


@pytest.mark.parametrize("kind", ["port", "socket", "metrics"])
def test_an_address_in_use_is_an_error(server, tmp_path_factory, kind):
    if kind == "socket":
        server.stop()
        server.address = f"unix:{tmp_path_factory.mktemp('s')}/socket"
        server.start()
    flags = ["--listen", "127.0.0.1:0", "--metrics-listen"] if kind == "metrics" else ["--listen"]
    assert "in use" in run_server_program(*flags, server.address, status=1)
    assert not Api(server).ListJobs().jobs
