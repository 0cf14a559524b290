"""Names that move, lists, odd paths and impossible ports."""

import contextlib
import os
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import physarum
import pytest

from tests.e2e.support import GATE, GRID, GRID_ANSWER, Api
from tests.harness import run_server_program, wait_until


class NameServer:
    """Answers every question for an IPv4 address with `host`, or denies the name if it is None."""

    def __init__(self, listener):
        self.host = "127.0.0.1"
        self.denials = 0
        self.port = listener.getsockname()[1]
        threading.Thread(target=self._answer, args=[listener], daemon=True).start()

    def _answer(self, listener):
        with contextlib.suppress(OSError):
            while True:
                query, asker = listener.recvfrom(512)
                question = query[12 : query.index(b"\0", 12) + 5]
                wants_ipv4 = question.endswith(b"\0\1\0\1")
                if self.host is None:
                    self.denials += wants_ipv4
                    listener.sendto(query[:2] + b"\x81\x83\0\1" + bytes(6) + question, asker)
                    continue
                header = query[:2] + b"\x81\x80\0\1\0" + bytes([wants_ipv4]) + bytes(4)
                record = b"\xc0\x0c\0\1\0\1\0\0\0\0\0\4" + socket.inet_aton(self.host)
                listener.sendto(header + question + (record if wants_ipv4 else b""), asker)


def test_a_server_is_found_at_a_new_address_under_its_old_name(cli, server, api, monkeypatch):
    job = api.create(GRID, max_evaluations=10)
    port = server.address.rpartition(":")[2]
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        names = NameServer(listener)
        address = f"dns://127.0.0.1:{names.port}/moving.test.:{port}"
        monkeypatch.setenv("no_grpc_proxy", "moving.test.")
        # Both would give up before gRPC's usual 30 s between look-ups.
        flags = ["--server", address, "--reconnect-seconds", 20, *cli.evaluator(GATE + GRID_ANSWER)]
        worker = cli.start("work", job, *flags)
        with physarum.Client(address, reconnect_seconds=20) as client:
            wait_until((cli.directory / "began").exists)
            server.kill()
            names.host, server.address = "127.0.0.2", f"127.0.0.2:{port}"
            server.start()
            cli.file("", "go")
            cli.finish(worker)
            assert client.job(job).status().evaluations == 10


@pytest.mark.parametrize("client", ["command", "python"])
def test_a_name_that_stops_resolving_is_still_asked_for_often(
    cli, server, api, monkeypatch, client
):
    job = api.create(GRID, max_evaluations=10)
    port = server.address.rpartition(":")[2]
    with socket.socket(type=socket.SOCK_DGRAM) as listener, ThreadPoolExecutor() as pool:
        listener.bind(("127.0.0.1", 0))
        names = NameServer(listener)
        address = f"dns://127.0.0.1:{names.port}/moving.test.:{port}"
        monkeypatch.setenv("no_grpc_proxy", "moving.test.")
        if client == "command":
            flags = ["--server", address, "--reconnect-seconds", 60]
            worker = cli.start("work", job, *flags, *cli.evaluator(GATE + GRID_ANSWER))
            wait_until((cli.directory / "began").exists)
            carry_on = partial(cli.finish, worker)
        else:
            carry_on = physarum.Client(address, reconnect_seconds=60).job(job).status
        names.host = None
        server.kill()
        done = pool.submit(carry_on)
        wait_until(lambda: names.denials >= 9)  # By itself, gRPC would take over a minute.
        names.host, server.address = "127.0.0.2", f"127.0.0.2:{port}"
        server.start()
        cli.file("", "go")
        done.result()


def test_a_private_server_starts_whatever_the_temporary_folder_is_called(
    cli, tmp_path_factory, monkeypatch
):
    for name in ["a%2Fb", "a,b", "a#b"]:
        folder = tmp_path_factory.mktemp("t") / name
        folder.mkdir()
        monkeypatch.setenv("TMPDIR", str(folder))
        assert "is valid" in cli("validate", cli.file(GRID)).stdout
        with physarum.Client() as client:
            assert client.jobs() == []


def test_a_data_directory_may_start_with_two_slashes(server):
    job = Api(server).create(GRID)
    server.stop()
    server.data_dir = f"/{server.data_dir}"
    assert Api(server.start()).job(job).id == job


def test_a_port_past_65535_is_refused(cli, server):
    wrapping = f"127.0.0.1:{int(server.address.rpartition(':')[2]) + 65536}"
    for flag in ["--listen", "--health-listen", "--metrics-listen"]:
        assert "0 to 65535" in run_server_program(flag, wrapping, status=2)
    assert "0 to 65535" in cli("jobs", "--server", f"{server.address},{wrapping}", status=2).stderr
    with pytest.raises(physarum.InvalidInputError, match="0 to 65535"):
        physarum.Client(wrapping)


def test_a_list_with_an_empty_entry_is_refused(cli, server):
    environment = {**os.environ, "PHYSARUM_SERVER": f"{server.address},"}
    assert "empty entry" in cli("jobs", status=2, env=environment).stderr
    with pytest.raises(physarum.InvalidInputError, match="empty entry"):
        physarum.Client(f",{server.address}")
