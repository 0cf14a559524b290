"""The command without --server: interruptions, leftovers and picking up again."""

import os
import signal
from pathlib import Path

import pytest

from tests.e2e.support import GRID, GRID_ANSWER
from tests.harness import is_running, read_csv, wait_until

# Answers 20 candidates, and then no more until there is a file called go.
STALLING = f"""\
if not os.path.exists('go') and os.path.exists('calls') and len(open('calls').readlines()) == 20:
    open('stalled', 'w').close()
    sys.stdin.read()
with open('calls', 'a') as log: print(x, file=log)
{GRID_ANSWER}"""


def children(process):
    tasks = Path(f"/proc/{process.pid}/task").iterdir()
    return [int(pid) for task in tasks for pid in (task / "children").read_text().split()]


def start_until_stalled(cli, *arguments, **options):
    process = cli.start(*arguments, **options)
    wait_until((cli.directory / "stalled").exists)
    return process


def test_ctrl_c_writes_the_front_so_far(cli):
    arguments = ["solve", cli.file(GRID), *cli.evaluator(STALLING), "--history", "all.csv"]
    process = start_until_stalled(cli, *arguments, start_new_session=True)
    os.killpg(process.pid, signal.SIGINT)
    run = cli.finish(process, status=1)
    assert "cancelled" in run.stderr
    assert len(cli.saved_rows("all.csv")) == 20
    assert len(read_csv(run.stdout)) > 1


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_no_process_or_socket_is_left_behind(cli, tmp_path_factory, ending):
    temporary = tmp_path_factory.mktemp("t")
    arguments = ["solve", cli.file(GRID), *cli.evaluator(STALLING)]
    process = start_until_stalled(cli, *arguments, env={**os.environ, "TMPDIR": str(temporary)})
    (socket_directory,) = temporary.iterdir()
    assert socket_directory.stat().st_mode & 0o777 == 0o700
    started = children(process)
    assert len(started) == 2
    process.send_signal(ending)
    process.communicate()
    wait_until(lambda: not any(map(is_running, started)))
    assert list(temporary.iterdir()) == []


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_the_same_command_picks_up_an_unfinished_run_under_a_new_budget(cli, ending):
    solve = ["solve", cli.file(GRID), *cli.evaluator(STALLING), "--max-evaluations", 50]
    process = start_until_stalled(cli, *solve[:-1], 30, "--data-dir", "state")
    started = children(process)
    process.send_signal(ending)
    process.communicate()
    wait_until(lambda: not any(map(is_running, started)))
    (cli.directory / "go").touch()

    second = cli(*solve, "--data-dir", "state")
    assert "picking up job" in second.stderr
    # A result that was on its way to the server when the process was killed is lost.
    assert len((cli.directory / "calls").read_text().splitlines()) in range(
        50, 51 + 8 * (ending == signal.SIGKILL)
    )
    assert second.stdout == cli(*solve).stdout
    assert "50/50" in cli("jobs", "--data-dir", "state").stdout


def test_a_proxy_in_the_environment_does_not_get_in_the_way(cli, server):
    environment = {**os.environ, "http_proxy": "http://127.0.0.1:1", "no_proxy": ""}
    assert cli("jobs", "--server", server.address, env=environment).stdout.startswith("job ")


def test_a_missing_server_program_is_named(cli):
    environment = {**os.environ, "PHYSARUMD": "absent"}
    assert "cannot run absent" in cli("validate", cli.file(GRID), status=1, env=environment).stderr
