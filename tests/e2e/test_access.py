"""TLS, tokens and tenants."""

import json
import os
import subprocess

import grpc
import physarum
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from physarum.v1 import optimizer_pb2

from tests.e2e.support import GRID, GRID_ANSWER, Api, Stream, code_of
from tests.harness import run_server_program

ANN, BOB = "ann-4f1c9e", "bob-77d20a"
METHODS = optimizer_pb2.DESCRIPTOR.services_by_name["Optimizer"].methods


@pytest.fixture
def tokens(tmp_path):
    path = tmp_path / "tokens"
    path.write_bytes(
        f"# who, and their token\r\nann {ANN}\r\n\r\nbob\t{BOB} \r\n".encode("utf-8-sig")
    )
    return path


@pytest.fixture(scope="module")
def pki(tmp_path_factory):
    """An authority with a server's and a client's certificate, and a stranger's."""
    folder = tmp_path_factory.mktemp("pki")
    signed = ["-CA", "ca.pem", "-CAkey", "ca.key", "-addext", "subjectAltName=IP:127.0.0.1"]
    for name, flags in {"ca": [], "stranger": [], "server": signed, "client": signed}.items():
        command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1"
        files = ["-subj", f"/CN={name}", "-keyout", f"{name}.key", "-out", f"{name}.pem"]
        subprocess.run(
            [*command.split(), *files, *flags], cwd=folder, check=True, capture_output=True
        )
    return folder


def tls_flags(pki, name):
    return ["--tls-cert", pki / f"{name}.pem", "--tls-key", pki / f"{name}.key"]


@pytest.mark.parametrize("is_mutual", [False, True])
def test_the_health_check_speaks_tls(start_server, pki, is_mutual):
    flags = tls_flags(pki, "server") + (["--tls-client-ca", pki / "ca.pem"] if is_mutual else [])
    server = start_server(*flags)
    run_server_program("--check-health", "--listen", server.address, *flags, status=0)


@pytest.mark.parametrize(
    ("name", "key"), [("Ed25519", "ed25519"), ("P-521", "ec -pkeyopt ec_paramgen_curve:P-521")]
)
def test_a_key_that_python_cannot_use_is_named(start_server, tmp_path, name, key):
    command = f"openssl req -x509 -newkey {key} -nodes -days 1 -subj /CN=odd -keyout odd.key"
    command += " -out odd.pem -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    server = start_server(*tls_flags(tmp_path, "odd"))
    assert name.upper() in server.log.read_text()
    with pytest.raises(physarum.UnavailableError, match=f"key of type {name}"):
        physarum.Client(server.address, tls_ca=tmp_path / "odd.pem", connect_seconds=0.2)


def call(api, method, job_id):
    """Makes any of the service's calls about a job, and reads its first answer."""
    if method.client_streaming:
        stream = Stream(api, job_id)
        try:
            return stream.next("candidates")
        finally:
            stream.close()
    fields = {"job_id": job_id} if "job_id" in method.input_type.fields_by_name else {}
    answer = getattr(api, method.name)(**fields)
    return next(answer) if method.server_streaming else answer


def list_services(api):
    reflect = api.channel.stream_stream(
        "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"
    )
    return next(reflect(iter([b"\x3a\x00"]), metadata=api.metadata, timeout=60))


@pytest.mark.parametrize("token", [None, "wrong-token", ANN[:-1], ANN + "x"])
def test_every_call_but_health_needs_a_token(start_server, tokens, token):
    server = start_server("--token-file", tokens)
    owner, stranger = Api(server, ANN), Api(server, token)
    job = owner.create(GRID)
    for method in METHODS:
        assert (
            code_of(call, api=stranger, method=method, job_id=job)
            == grpc.StatusCode.UNAUTHENTICATED
        )
    assert code_of(list_services, api=stranger) == grpc.StatusCode.UNAUTHENTICATED
    assert b"physarum.v1.Optimizer" in list_services(owner)
    health = health_pb2_grpc.HealthStub(stranger.channel).Check(health_pb2.HealthCheckRequest())
    assert health.status == health_pb2.HealthCheckResponse.SERVING
    assert ANN[:-1] not in server.log.read_text()


def test_a_tenant_sees_and_touches_only_its_own_jobs(start_server, tokens):
    server = start_server("--token-file", tokens)
    ann, bob = Api(server, ANN), Api(server, BOB)
    ended, running = ann.create(GRID, max_evaluations=3), ann.create(GRID)
    ann.finish(ended)
    server.kill()
    server.start()
    for job in (ended, running):
        for method in METHODS:
            if method.client_streaming or "job_id" in method.input_type.fields_by_name:
                assert (
                    code_of(call, api=bob, method=method, job_id=job) == grpc.StatusCode.NOT_FOUND
                )
    assert not bob.ListJobs().jobs
    assert [job.id for job in ann.ListJobs().jobs] == [running, ended]

    problem = ann.GetJob(job_id=ended, include_problem=True).problem
    twins = [api.CreateJob(problem=problem, request_id="same").job for api in (ann, bob)]
    assert [job.tenant for job in twins] == ["ann", "bob"]


def test_a_tenant_cannot_start_from_another_s_results(start_server, tokens):
    server = start_server("--token-file", tokens)
    ann, bob = Api(server, ANN), Api(server, BOB)
    request = {
        "problem_text": json.dumps(GRID),
        "warm_start": {"sources": [{"job_id": ann.create(GRID)}]},
    }

    assert ann.CreateJob(**request).job.id
    with pytest.raises(grpc.RpcError) as refusal:
        bob.CreateJob(**request)
    assert refusal.value.code() == grpc.StatusCode.NOT_FOUND


def test_a_tenant_at_its_caps_leaves_room_for_others(start_server, tokens):
    caps = ["--max-running-jobs", 2, "--max-streams", 2, "--max-tenant-jobs", 2]
    server = start_server("--token-file", tokens, *caps)
    ann, bob = Api(server, ANN), Api(server, BOB)
    job = ann.create(GRID)
    watcher = ann.WatchJob(job_id=job)
    next(watcher)
    with pytest.raises(grpc.RpcError, match="--max-tenant-running-jobs"):
        ann.create(GRID)
    with pytest.raises(grpc.RpcError, match="--max-tenant-streams"):
        next(ann.WatchJob(job_id=job))
    next(bob.WatchJob(job_id=bob.create(GRID)))

    ann.CancelJob(job_id=job)
    ann.CancelJob(job_id=ann.create(GRID))
    with pytest.raises(grpc.RpcError, match="--max-tenant-jobs"):
        ann.create(GRID)


def test_the_command_solves_over_tls_and_keeps_the_token_from_its_evaluator(
    cli, start_server, tokens, pki
):
    server = start_server("--token-file", tokens, *tls_flags(pki, "server"))
    worker = cli.evaluator("print(os.environ, file=open('seen', 'w'))\n" + GRID_ANSWER)
    solve = ["solve", cli.file(GRID), *worker, "--max-evaluations", 5, "--server", server.address]
    solve += ["--tls-ca", pki / "ca.pem"]
    assert "set PHYSARUM_TOKEN" in cli(*solve, status=1).stderr
    assert "5 evaluations" in cli(*solve, env={**os.environ, "PHYSARUM_TOKEN": ANN}).stderr
    seen = (cli.directory / "seen").read_text()
    assert "PATH" in seen
    assert ANN not in seen


def test_python_solves_over_mutual_tls_and_keeps_the_token_from_its_evaluator(
    start_server, tokens, pki, monkeypatch
):
    mutual = [*tls_flags(pki, "server"), "--tls-client-ca", pki / "ca.pem"]
    server = start_server("--token-file", tokens, *mutual)
    settings = {"TLS_CA": "ca.pem", "CLIENT_CERT": "client.pem", "CLIENT_KEY": "client.key"}
    for name, file in settings.items():
        monkeypatch.setenv(f"PHYSARUM_{name}", str(pki / file))
    with pytest.raises(physarum.AuthenticationError):
        physarum.Client(server.address, token="wrong-token")

    monkeypatch.setenv("PHYSARUM_TOKEN", BOB)
    seen = []

    def evaluate(x):
        seen.append(subprocess.check_output(["env"], text=True))
        return {"f": x["a"], "g": x["b"]}

    for _ in range(2):
        physarum.solve(GRID, evaluate, server=server.address, max_evaluations=2)
    assert [BOB in environment for environment in seen] == [False] * 4


def test_only_the_right_certificates_connect(cli, start_server, pki):
    server = start_server(*tls_flags(pki, "server"), "--tls-client-ca", pki / "ca.pem")
    jobs = ["jobs", "--server", server.address]
    trusting = [*jobs, "--tls-ca", pki / "ca.pem"]
    refused = [
        cli.start(*jobs),
        cli.start(*trusting),
        cli.start(*trusting, *tls_flags(pki, "stranger")),
        cli.start(*jobs, "--tls-ca", pki / "stranger.pem", *tls_flags(pki, "client")),
    ]
    assert cli(*trusting, *tls_flags(pki, "client")).stdout.startswith("job ")
    for process in refused:
        assert "cannot reach a server" in cli.finish(process, status=1).stderr


@pytest.mark.parametrize("address", ["0.0.0.0:0", "[::]:0"])
def test_an_open_address_needs_both_tls_and_authentication(address, tokens, pki):
    for flags in ([], ["--token-file", tokens], tls_flags(pki, "server")):
        assert "--insecure" in run_server_program("--listen", address, *flags, status=2)


def test_bad_credentials_are_named_but_never_repeated(tmp_path, pki):
    def complaint(*flags):
        return run_server_program("--listen", "127.0.0.1:0", *flags, status=2)

    certificate = ["--tls-cert", pki / "server.pem"]
    assert "go together" in complaint(*certificate)
    assert "is not the key of" in complaint(*certificate, "--tls-key", pki / "client.key")
    assert "is not an unencrypted private key" in complaint(
        *certificate, "--tls-key", pki / "ca.pem"
    )
    faults = {"": "no tokens", f"a x\n{ANN}": "line 2", f"a {ANN}\nb {ANN}": "the same token"}
    for text, cause in faults.items():
        (tmp_path / "tokens").write_text(text)
        said = complaint("--token-file", tmp_path / "tokens")
        assert cause in said
        assert ANN not in said
