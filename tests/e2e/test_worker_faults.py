"""What goes wrong around a worker, and must cost no cell and leave no process."""

import contextlib
import resource
import signal
import socket
import sys

import psutil
import pytest
from physarum.v1 import job_pb2

from tests.e2e.support import GRID, GRID_ANSWER
from tests.harness import BINARIES, is_running, wait_until

ANSWER = """echo '{"f": 1, "g": 1}'"""
OK = job_pb2.EVALUATION_STATUS_OK


def process_ids(cli, count):
    """Waits until commands have left this many in the file `ids`."""
    path = cli.directory / "ids"
    wait_until(lambda: path.exists() and len(path.read_text().split()) >= count)
    return [int(word) for word in path.read_text().split()]


def attempts_of(api, job):
    rows = api.history(job, include_details=True)
    return [(row.status, len(row.details.attempts)) for row in rows]


def test_a_worker_reaches_a_server_that_starts_late(cli, server, api):
    job = api.create(GRID, max_evaluations=2)
    server.stop()
    host, port = server.address.split(":")
    with socket.create_server((host, int(port))) as door:
        worker = cli.start("work", job, "--server", server.address, "--exec", ANSWER)
        door.accept()[0].close()  # Its first try has failed.
    server.start()
    assert "2 results from this worker" in cli.finish(worker).stderr


def test_a_shortage_of_open_files_fails_no_cell(cli):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_NOFILE, (128, 128))

    flags = ["--jobs", 384, "--max-evaluations", 100, "--max-attempts", 1, "--history", "all.csv"]
    command = f"sleep 0.05; {ANSWER}"
    run = cli("solve", cli.file(GRID), "--exec", command, *flags, preexec_fn=limit_files)
    assert "not 384, within the limit of 128 open files" in run.stderr
    assert [row["status"] for row in cli.saved_rows("all.csv")] == ["ok"] * 100


@pytest.mark.skipif(
    BINARIES.parent.name == "asan", reason="UBSan takes a lack of files for a fault"
)
def test_a_worker_that_runs_out_of_files_waits_for_them(cli, server, api):
    job = api.create(GRID, max_evaluations=3, max_attempts=1)
    command = f"echo $$ >> ids; until [ -e go ]; do sleep 0.01; done; {ANSWER}"
    worker = cli.start("work", job, "--server", server.address, "--exec", command)
    process_ids(cli, 1)
    usual = resource.prlimit(worker.pid, resource.RLIMIT_NOFILE)
    resource.prlimit(worker.pid, resource.RLIMIT_NOFILE, (5, usual[1]))
    (cli.directory / "go").touch()
    assert any("waiting for room" in line for line in worker.stderr)  # Progress may come first.
    resource.prlimit(worker.pid, resource.RLIMIT_NOFILE, usual)
    cli.finish(worker)
    assert attempts_of(api, job) == [(OK, 1)] * 3


@pytest.mark.parametrize("mode", [[], ["--persistent"], ["--template", "deck.in"]])
def test_a_mistyped_script_stops_its_worker_and_fails_no_cell(cli, server, api, mode):
    cli.file("{{a}} {{b}}", "deck.in")
    job = api.create(GRID, max_evaluations=8, max_attempts=1)
    command = ["--exec", f"{sys.executable} -S mistyped.py", *mode, "--jobs", 2]
    run = cli("work", job, "--server", server.address, *command, status=2)
    assert "no cell is blamed" in run.stderr and "mistyped.py" in run.stderr
    api.finish(job)
    assert [row.status for row in api.history(job)] == [OK] * 8


@pytest.mark.parametrize("command", ["cat; exit 1", "cat deck; exit 1"])
def test_a_failure_after_reading_the_design_is_the_cells(cli, server, api, command):
    job = api.create(GRID, max_evaluations=1)
    deck = ["--template", cli.file("{{a}} {{b}}", "deck.in")]
    cli("work", job, "--server", server.address, *deck, "--exec", command, status=1)
    assert attempts_of(api, job) == [(job_pb2.EVALUATION_STATUS_FAILED, 3)]


@pytest.mark.parametrize("ending", ["time-out", "SIGTERM", "SIGKILL"])
@pytest.mark.parametrize("wrapper", ["timeout 600", "setsid -w"])
def test_no_simulator_outlives_its_evaluation(cli, server, api, wrapper, ending):
    job = api.create(GRID, max_evaluations=1, max_attempts=1)
    command = f"{wrapper} sh -c 'trap \"\" TERM; sleep 600 & echo $$ $! >> ids; wait'; true"
    limit = ["--timeout", 3] if ending == "time-out" else []
    worker = cli.start("work", job, "--server", server.address, "--exec", command, *limit)
    simulators = process_ids(cli, 2)
    if not limit:
        worker.send_signal(signal.Signals[ending])
    worker.communicate()
    wait_until(lambda: not any(map(is_running, simulators)))


def test_a_daemon_serves_later_runs_and_goes_with_the_worker(cli):
    start = "setsid sh -c 'echo $$ > ids; exec sleep 600' </dev/null >/dev/null 2>&1 &"
    command = f"[ -e ids ] || {start}\nuntil [ -s ids ]; do sleep 0.01; done; kill -0 $(cat ids) &&"
    flags = ["--exec", f"{command} {ANSWER}", "--max-evaluations", 3, "--history", "all.csv"]
    cli("solve", cli.file(GRID), *flags)
    assert [row["status"] for row in cli.saved_rows("all.csv")] == ["ok"] * 3
    assert not is_running(process_ids(cli, 1)[0])


@pytest.mark.parametrize("order", [list, reversed], ids=["worker-first", "worker-last"])
def test_sigterm_to_every_process_writes_the_files_and_fails_nothing(cli, order):
    command = f"""echo >> calls; [ $(wc -l < calls) -le 5 ] && {ANSWER} && exit
        sleep 600 & echo $! >> ids; wait $!"""
    files = ["--history", "all.csv", "--out", "front.csv", "--report", "report.html"]
    process = cli.start("solve", cli.file(GRID), "--exec", command, "--max-attempts", 1, *files)
    process_ids(cli, 1)
    worker = psutil.Process(process.pid)
    for each in order([worker, *worker.children(recursive=True)]):
        with contextlib.suppress(psutil.NoSuchProcess):
            each.terminate()
    assert "cancelled" in cli.finish(process, status=1).stderr
    assert [row["status"] for row in cli.saved_rows("all.csv")] == ["ok"] * 5
    assert len(cli.saved_rows("front.csv")) == 5
    assert (cli.directory / "report.html").exists()


def test_any_number_of_workers_may_be_stopped_on_one_cell(cli, server, api):
    job = api.create(GRID, max_evaluations=1)
    command = "echo $$ >> ids; exec sleep 600"
    for count in range(1, 12):
        worker = cli.start("work", job, "--server", server.address, "--exec", command)
        process_ids(cli, count)
        worker.terminate()
        cli.finish(worker, status=1)
    api.finish(job)
    assert [row.status for row in api.history(job)] == [OK]


def test_an_ignored_sigchld_hides_no_failure(cli):
    def ignore_children():
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)

    flags = ["--exec", f"{ANSWER}; exit 1", "--max-evaluations", 1]
    run = cli("solve", cli.file(GRID), *flags, preexec_fn=ignore_children, status=1)
    assert "failed with exit status 1" in run.stderr


def test_an_echoed_id_keeps_a_late_answer_from_the_next_cell(cli):
    body = """global last
if 'last' in globals(): print(json.dumps(last), flush=True)
last = {'id': x['id'], 'f': x['a'], 'g': x['b']}
return last"""
    flags = ["--echo-id", "--max-evaluations", 20, "--history", "all.csv", "--details"]
    run = cli("solve", cli.file(GRID), *cli.evaluator(body), *flags)
    rows = cli.saved_rows("all.csv")
    assert [(row["f"], row["g"]) for row in rows] == [(row["a"], row["b"]) for row in rows]
    assert len(rows) == 20 and "id" not in rows[0]
    assert "passed over a line" in run.stderr


def test_a_command_that_echoes_no_id_is_refused(cli):
    run = cli("solve", cli.file(GRID), *cli.evaluator(GRID_ANSWER), "--echo-id", status=2)
    assert "must repeat its request's 'id'" in run.stderr
