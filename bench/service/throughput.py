"""Durable results per second, beside Optuna on SQLite on the same disk."""

import contextlib
import os
import sqlite3
import statistics
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import optuna
import physarum

from bench.server import Server
from bench.service.workload import LEVELS, PROBLEM, WINDOW, evaluate, stream_results

ONE_AT_A_TIME = 300
TARGET_RATIO = 100


def optuna_rate(
    directory: Path, journal_mode: str, clock: Callable[[], float] = time.perf_counter
) -> float:
    """With the random sampler, its cheapest. Either journal mode syncs at every commit."""
    path = directory.with_suffix(".db")
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.execute(f"PRAGMA journal_mode={journal_mode}")
    return optuna_rate_on(f"sqlite:///{path}", clock)


def optuna_rate_on(storage: str, clock: Callable[[], float] = time.perf_counter) -> float:
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(
        storage=storage,
        directions=["minimize", "minimize"],
        sampler=optuna.samplers.RandomSampler(seed=1),
    )
    began = clock()
    for _ in range(ONE_AT_A_TIME):
        trial = study.ask()
        cell = {name: trial.suggest_int(name, 0, LEVELS - 1) for name in "xyz"}
        study.tell(trial, list(evaluate(cell).values()))
    return ONE_AT_A_TIME / (clock() - began)


def physarum_rate(
    directory: Path,
    count: int,
    drive: Callable[[Server, physarum.Job, int], object],
    database: str = "",
) -> float:
    """Counts the results only if they are all there after a SIGKILL."""
    with Server(directory, database=database) as server, physarum.Client(server.address) as client:
        window = min(WINDOW, count)
        job = client.submit(
            PROBLEM, algorithm="exhaustive", parallelism=window, max_evaluations=count
        )
        began = time.perf_counter()
        drive(server, job, count)
        seconds = time.perf_counter() - began
        server.kill()
        server.start()
        if (stored := job.result(progress=False, history=False).status.evaluations) != count:
            raise RuntimeError(f"{stored} of {count} results survived")
    return count / seconds


def by_ask_and_tell(server: Server, job: physarum.Job, count: int) -> None:
    for _ in range(count):
        (candidate,) = job.ask()
        job.tell(candidate, evaluate(candidate))


def by_batches(server: Server, job: physarum.Job, count: int) -> None:
    job.work(evaluate, batch_size=WINDOW, progress=False)


def by_stream(server: Server, job: physarum.Job, count: int) -> None:
    stream_results(server, job.id, count)


def sync_milliseconds(directory: Path) -> float:
    samples = []
    with (directory / "sync").open("wb", buffering=0) as file:
        for _ in range(100):
            began = time.perf_counter()
            file.write(bytes(4096))
            os.fsync(file.fileno())
            samples.append(1000 * (time.perf_counter() - began))
    return statistics.median(samples)


def report(directory: Path, results: int, repeats: int) -> bool:
    """Returns whether the stream meets the target."""
    stream = f"Physarum, one stream, window {WINDOW}"
    contenders: dict[str, Callable[[Path], float]] = {
        "Optuna ask/tell, SQLite as it comes": partial(optuna_rate, journal_mode="DELETE"),
        "Optuna ask/tell, SQLite in WAL mode": partial(optuna_rate, journal_mode="WAL"),
        # The most it could do, with an instant disk and the machine to itself.
        "Optuna in WAL mode, by CPU time alone": partial(
            optuna_rate, journal_mode="WAL", clock=time.process_time
        ),
        "Physarum ask/tell, one at a time": partial(
            physarum_rate, count=ONE_AT_A_TIME, drive=by_ask_and_tell
        ),
        f"Physarum Job.work, batch_size {WINDOW}": partial(
            physarum_rate, count=results, drive=by_batches
        ),
        stream: partial(physarum_rate, count=results, drive=by_stream),
    }
    rates: dict[str, list[float]] = {name: [] for name in contenders}
    for repeat in range(repeats):  # In turns, so that a busy spell falls on all alike.
        for place, (name, measure) in enumerate(contenders.items()):
            rates[name].append(measure(directory / f"throughput-{repeat}-{place}"))
    medians = {name: statistics.median(samples) for name, samples in rates.items()}
    peer = max(rate for name, rate in medians.items() if name.startswith("Optuna"))
    print(f"Durable results a second. One fsync takes {sync_milliseconds(directory):.2f} ms.")
    for name, rate in medians.items():
        spread = f"({min(rates[name]):,.0f} to {max(rates[name]):,.0f})"
        print(f"  {name:40}{rate:9,.0f} {spread:22}{rate / peer:7.1f} x Optuna's best")
    return medians[stream] >= TARGET_RATIO * peer
