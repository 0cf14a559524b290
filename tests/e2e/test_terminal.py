"""What a person sees, on a real pseudo-terminal and through an emulator of one."""

import contextlib
import fcntl
import json
import os
import pty
import re
import struct
import subprocess
import termios

import pyte
import pytest

from tests.e2e.support import GRID, GRID_ANSWER, grid_result
from tests.harness import BINARIES

COLOUR = re.compile(rb"\x1b\[[\d;]*m")
BRAILLE = re.compile("[\u2801-\u28ff]")


class Terminal:
    def __init__(self, cli, arguments, columns=80, rows=24, **settings):
        self.screen = pyte.Screen(columns, rows)
        self.stream = pyte.ByteStream(self.screen)
        self.raw = b""
        self.near, far = pty.openpty()
        fcntl.ioctl(far, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))
        settings = {"TERM": "xterm", "LC_ALL": "C.UTF-8", "NO_COLOR": ""} | settings
        command = [BINARIES / "physarum", *map(str, arguments)]
        self.process = subprocess.Popen(
            command, cwd=cli.directory, stdout=far, stderr=far, env=os.environ | settings
        )
        cli.started.append(self.process)
        os.close(far)

    def read(self):
        data = os.read(self.near, 65536)
        self.raw += data
        self.stream.feed(data)

    @property
    def text(self):
        return "\n".join(line.rstrip() for line in self.screen.display).rstrip()

    def once(self, *phrases):
        while not all(phrase in self.text for phrase in phrases):
            self.read()
        return self.text

    def finish(self):
        with contextlib.suppress(OSError):  # How a terminal says that its last writer has gone.
            while True:
                self.read()
        os.close(self.near)
        assert self.process.wait() == 0, self.text
        return self.text


@pytest.mark.parametrize(("columns", "rows"), [(80, 24), (34, 16)])
def test_the_front_is_drawn_live_and_then_gives_way_to_its_highlights(
    cli, api, server, columns, rows
):
    job = cli.submit(server, GRID, "--max-evaluations", 40, "--parallelism", 10)
    watch = ["watch", job, "--server", server.address, "--out", "front.csv"]
    terminal = Terminal(cli, watch, columns, rows)
    for done in 10, 20:
        api.report(job, *map(grid_result, [api.lease(job)[0] for _ in range(10)]))
        live = terminal.once(f"{done} of 40", "left", "waiting for a worker")
    api.finish(job)
    final = terminal.finish()

    assert "50%" in live and "front " in live and re.search(r"\d/(s|min)", live)
    assert live.count("g (max)") == 1 and "f (min)" in live and BRAILLE.search(live)
    assert "%" not in final and COLOUR.search(terminal.raw)
    front = cli.saved_rows("front.csv")
    assert re.search(rf"^min f +{front[0]['f']} +{front[0]['g']}", final, re.M)
    assert re.search(rf"^max g +{front[-1]['f']} +{front[-1]['g']}", final, re.M)
    assert re.search(r"^knee +\d", final, re.M)


def test_no_color_a_plain_locale_and_a_dumb_terminal_are_honoured(cli):
    solve = ["solve", cli.file(GRID), *cli.evaluator(GRID_ANSWER), "--max-evaluations", 30]
    terminals = [
        Terminal(cli, solve, **setting)
        for setting in ({"NO_COLOR": "1"}, {"LC_ALL": "C"}, {"TERM": "dumb"})
    ]
    colourless, plain, dumb = (terminal.finish() and terminal.raw for terminal in terminals)

    assert not COLOUR.search(colourless) and BRAILLE.search(colourless.decode())
    assert plain.isascii() and b"*" in plain
    assert b"\x1b" not in dumb and b"knee" in dumb


def test_a_label_cannot_command_the_terminal(cli):
    label = "\x1b]0;owned\x07\x9b2J"
    problem = {
        "variables": [{"name": "x", "min": 0, "max": 3}, {"name": "k", "choices": [label]}],
        "objectives": [{"name": "f", "formula": "x"}, {"name": "g", "formula": "-x"}],
    }
    cli("solve", cli.file(problem), "--out", "front.json")

    for command in ["solve", "problem.yaml"], ["pick", "front.json"]:
        terminal = Terminal(cli, command)
        assert r"\x1b]0;owned\x07\x9b2J" in terminal.finish()
        assert terminal.screen.title == ""
    assert json.loads(cli("pick", "front.json", "--json").stdout)["solutions"][0]["k"] == label


def test_pipes_get_plain_lines_and_scripts_get_json(cli, api, server):
    job = cli.submit(server, GRID, "--max-evaluations", 20)
    there = ["--server", server.address]
    watch = cli.start("watch", job, *there, "--json")
    line = watch.stderr.readline()
    api.finish(job)
    run = cli.finish(watch)

    assert line.startswith("0 of 20 evaluations, front 0") and "\x1b" not in line + run.stderr
    assert json.loads(run.stdout)["end_reason"] == "budget"
    assert len(json.loads(cli("history", job, *there, "--json").stdout)["history"]) == 20
    (listed,) = json.loads(cli("jobs", *there, "--json").stdout)
    assert (listed["job"], listed["running"], listed["evaluations"]) == (job, False, 20)
