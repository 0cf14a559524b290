"""Real servers and real commands, for every Python test."""

import csv
import io
import json
import os
import re
import resource
import shlex
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BINARIES = Path(os.environ.get("PHYSARUM_BIN", ROOT / "build" / "bin"))


def shared_data(name):
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the public data set {name} is not beside the checkout")
    return path


def wait_until(condition, seconds=60):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.01)
    return value


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def read_csv(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


def check_for_sanitizer_reports(log):
    assert "Sanitizer" not in log and "runtime error:" not in log, log


def run_server_program(*flags, status):
    """Runs a physarumd that is expected to exit at once, and returns its standard error."""
    command = [BINARIES / "physarumd", *map(str, flags)]
    run = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert run.returncode == status, run.stderr
    check_for_sanitizer_reports(run.stderr)
    return run.stderr


class Server:
    """A physarumd on loopback that keeps its port and its data across restarts."""

    def __init__(self, directory, *flags, environment=None, database=None):
        self.data_dir = directory / "data"
        self.database = database
        self.log = directory / "server.log"
        self.flags = flags
        self.environment = {**os.environ, **(environment or {})}
        self.address = "127.0.0.1:0"
        self.process = None

    def start(self):
        store = ["--database", self.database] if self.database else ["--data-dir", self.data_dir]
        command = [BINARIES / "physarumd", "--listen", self.address, *store]
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                [*command, *map(str, self.flags)],
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                env=self.environment,
            )
        with self.process.stdout:
            greeting = self.process.stdout.readline()
        assert greeting.startswith(("listening on ", "standing by for ")), self.log.read_text()
        self.address = greeting.split()[-1]
        return self

    def side_address(self, what):
        """Where it serves "health" or "metrics"."""
        return re.findall(f'msg="serving {what}" address="(.*)"', self.log.read_text())[-1]

    def limit_files(self, size):
        """Makes writes past this size fail, as on a full disk."""
        resource.prlimit(self.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        """Stops it with SIGTERM, and checks that it went cleanly."""
        if self.process.returncode is None:
            self.process.terminate()
            assert self.process.wait(30) == 0, self.log.read_text()
        check_for_sanitizer_reports(self.log.read_text())


class Cli:
    """The physarum command, run in a scratch directory."""

    def __init__(self, directory):
        self.directory = directory
        self.started = []

    def start(self, *arguments, stdout=subprocess.PIPE, **options):
        process = subprocess.Popen(
            [BINARIES / "physarum", *map(str, arguments)],
            cwd=self.directory,
            stdout=stdout,
            stderr=subprocess.PIPE,
            text=True,
            **options,
        )
        self.started.append(process)
        return process

    def finish(self, process, status=0):
        stdout, stderr = process.communicate()
        check_for_sanitizer_reports(stderr)
        assert process.returncode == status, stderr
        return subprocess.CompletedProcess(process.args, status, stdout, stderr)

    def __call__(self, *arguments, status=0, **options):
        return self.finish(self.start(*arguments, **options), status)

    def rows(self, *arguments):
        return read_csv(self(*arguments).stdout)

    def file(self, content, name="problem.yaml"):
        """Writes text, or a dict as JSON, and returns the file's name."""
        text = content if isinstance(content, str) else json.dumps(content)
        (self.directory / name).write_text(text, encoding="utf-8")
        return name

    def saved_rows(self, name):
        return read_csv((self.directory / name).read_bytes().decode())

    def submit(self, server, problem, *flags):
        return self("submit", self.file(problem), "--server", server.address, *flags).stdout.strip()

    def dashboard(self, *arguments, **options):
        """Starts one, and returns its address."""
        process = self.start("dashboard", "--no-open", *arguments, **options)
        address = process.stdout.readline().strip()
        assert address, process.stderr.read()
        return address

    def evaluator(self, body, name="evaluator.py"):
        """The flags for a persistent evaluator whose `body` returns the answer for the dict `x`."""
        lines = [
            "import json, os, random, sys, time",
            "def answer(x):",
            *(f"    {line}" for line in body.splitlines()),
            "for line in sys.stdin:",
            "    print(json.dumps(answer(json.loads(line))), flush=True)",
        ]
        script = self.file("\n".join(lines), name)
        return ["--exec", f"exec {shlex.quote(sys.executable)} -S {script}", "--persistent"]

    def close(self):
        for process in self.started:
            if process.poll() is None:
                process.kill()
                process.communicate()
