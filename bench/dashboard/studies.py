"""The same results in a Physarum job and in an Optuna study, each behind its own dashboard."""

import contextlib
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import optuna
import physarum
from optuna.distributions import BaseDistribution, IntDistribution

from bench.server import Server
from bench.service.workload import LEVELS, PROBLEM, WINDOW, stream_results


def fill_job(server: Server, client: physarum.Client, count: int) -> physarum.Job:
    """It has `count` results from a worker, and is still running."""
    job = client.submit(PROBLEM, parallelism=min(WINDOW, count // 10), max_evaluations=2 * count)
    stream_results(server, job.id, count)
    return job


def copy_to_optuna(job: physarum.Job, database: Path) -> str:
    storage = f"sqlite:///{database}"
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(storage=storage, directions=["minimize", "minimize"])
    ranges: dict[str, BaseDistribution] = dict.fromkeys("xyz", IntDistribution(0, LEVELS - 1))
    study.add_trials(
        optuna.trial.create_trial(
            params=dict(row.variables), distributions=ranges, values=list(row.objectives.values())
        )
        for row in job.history()
    )
    return storage


@contextlib.contextmanager
def _running(*command: str | Path) -> Iterator[subprocess.Popen[str]]:
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def our_dashboard(server: Server, job: physarum.Job) -> Iterator[str]:
    with _running("physarum", "dashboard", job.id, "--server", server.address, "--no-open") as ours:
        assert ours.stdout
        yield ours.stdout.readline().strip()


@contextlib.contextmanager
def optuna_dashboard(storage: str) -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    program = Path(sys.executable).with_name("optuna-dashboard")
    with _running(program, storage, "--port", str(port), "--quiet") as process:
        while True:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            if process.poll() is not None:
                raise RuntimeError("optuna-dashboard did not start")
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}/dashboard/studies/1"
