import gc
import json
import os
import resource
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import physarum
import psutil
import pytest

from tests.harness import is_running, wait_until
from tests.python.support import PROBLEM, cells_of, evaluate, true_front

PRELUDE = """
import json, os, sys, physarum
from tests.python.support import PROBLEM, evaluate, hang
calls = []
def hang_at_the_twentieth(cell):
    calls.append(cell)
    if len(calls) == 20:
        print("hanging", flush=True)
        hang()
    return evaluate(cell)
"""


def start_script(code, *arguments):
    return subprocess.Popen(
        [sys.executable, "-c", PRELUDE + code, *arguments],
        cwd=Path(__file__).parents[2],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )


@pytest.fixture(autouse=True)
def no_earlier_server():
    """One that an earlier test left open lives until its client is collected."""
    if servers_of():
        gc.collect()


def servers_of(pid=None):
    return [child for child in psutil.Process(pid).children() if child.name() == "physarumd"]


def test_no_process_or_socket_is_left():
    with physarum.Client() as client:
        socket = Path(client.address.removeprefix("unix:"))
        assert socket.exists() and servers_of()
    assert not socket.exists() and not servers_of()


def test_the_server_ends_with_a_killed_parent_though_a_forked_child_lives():
    code = """
client = physarum.Client()
if os.fork() == 0:
    print("forked", flush=True)
sys.stdin.read()
os._exit(0)
"""
    with start_script(code) as script:
        assert script.stdout.readline() == "forked\n"
        (server,) = servers_of(script.pid)
        script.kill()
        wait_until(lambda: not is_running(server.pid))


def test_ctrl_c_keeps_the_front_and_the_same_call_goes_on(tmp_path):
    code = """
result = physarum.solve(PROBLEM, hang_at_the_twentieth, data_dir=sys.argv[1])
print(json.dumps([result.status.end_reason, calls[:19], [row.variables for row in result]]))
"""
    with start_script(code, tmp_path) as script:
        assert script.stdout.readline() == "hanging\n"
        os.killpg(script.pid, signal.SIGINT)
        reason, done, front = json.loads(script.stdout.readline())
    assert reason == "cancelled" and cells_of(front) == true_front(cells_of(done))

    calls = []
    other = physarum.solve(PROBLEM, evaluate, data_dir=tmp_path, seed=5)
    result = physarum.solve(PROBLEM, lambda c: calls.append(c) or evaluate(c), data_dir=tmp_path)

    assert len(calls) == 64 - 19 and other.status.job_id != result.status.job_id
    assert result.history == physarum.solve(PROBLEM, evaluate).history


def test_a_killed_run_is_picked_up(tmp_path):
    code = "physarum.solve(PROBLEM, hang_at_the_twentieth, data_dir=sys.argv[1])"
    with start_script(code, tmp_path) as script:
        assert script.stdout.readline() == "hanging\n"
        (server,) = servers_of(script.pid)
        script.kill()
    wait_until(lambda: not is_running(server.pid))

    calls = []
    result = physarum.solve(PROBLEM, lambda c: calls.append(c) or evaluate(c), data_dir=tmp_path)

    assert len(calls) < 64 and cells_of(result) == true_front()


def test_a_dead_private_server_is_an_error_at_once():
    def sabotage(cell):
        for server in servers_of():
            server.kill()
        return evaluate(cell)

    with pytest.raises(physarum.UnavailableError, match="killed by signal 9"):
        physarum.solve(PROBLEM, sabotage)


def test_results_wait_while_the_server_cannot_write(tmp_path, caplog):
    calls = []
    with physarum.submit(PROBLEM, data_dir=tmp_path) as job, ThreadPoolExecutor(1) as background:
        (server,) = servers_of()
        (asked,) = job.ask()
        soft, hard = server.rlimit(resource.RLIMIT_FSIZE)
        server.rlimit(resource.RLIMIT_FSIZE, (1, hard))
        try:
            with pytest.raises(physarum.ResourceExhaustedError):
                job.tell(asked, evaluate(asked))
            status = background.submit(job.work, lambda c: calls.append(c) or evaluate(c))
            wait_until(lambda: "cannot store results" in caplog.text)
        finally:
            server.rlimit(resource.RLIMIT_FSIZE, (soft, hard))
        job.tell(asked, evaluate(asked))

        assert status.result().exact and len(calls) == 63


def test_a_server_that_cannot_start_gives_its_cause(tmp_path):
    with (
        physarum.Client(data_dir=tmp_path),
        pytest.raises(physarum.UnavailableError, match=f"cannot start .*{tmp_path}"),
    ):
        physarum.Client(data_dir=tmp_path)


def test_a_wrong_physarumd_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PHYSARUMD", str(tmp_path / "absent"))
    with pytest.raises(physarum.UnavailableError, match=r"PHYSARUMD is .*absent"):
        physarum.Client()


@pytest.mark.parametrize(
    ("program", "cause"),
    [("not a program", "Exec format error"), ("#!/bin/sh\nexit 7", "exited with status 7")],
)
def test_a_server_that_fails_without_a_word_is_explained(monkeypatch, tmp_path, program, cause):
    (tmp_path / "physarumd").write_text(program)
    (tmp_path / "physarumd").chmod(0o755)
    monkeypatch.setenv("PHYSARUMD", str(tmp_path / "physarumd"))
    with pytest.raises(physarum.UnavailableError, match=f"cannot start .*{cause}"):
        physarum.Client()
