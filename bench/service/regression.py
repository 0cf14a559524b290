"""Throughput over release 1's, taken in turns."""

import statistics
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import physarum

from bench.server import Server
from bench.service.workload import PROBLEM, WINDOW, stream_results


def stream_rate(server: Server, client: physarum.Client, window: int, count: int) -> float:
    job = client.submit(PROBLEM, algorithm="exhaustive", parallelism=window, max_evaluations=count)
    began = time.perf_counter()
    stream_results(server, job.id, count)
    return count / (time.perf_counter() - began)


def formula_rate(
    server: Server, client: physarum.Client, benchmark: object, algorithm: str, count: int
) -> float:
    job = client.submit({"benchmark": benchmark}, algorithm=algorithm, max_evaluations=count)
    while (status := job.status()).running:
        time.sleep(0.05)
    return status.evaluations / status.elapsed_seconds


def report(directory: Path, results: int, repeats: int, release_1: Path) -> None:
    five = {"name": "dtlz2", "objectives": 5}
    loads: dict[str, Callable[[Server, physarum.Client], float]] = {
        f"One stream, window {WINDOW}": partial(stream_rate, window=WINDOW, count=results),
        "One stream, window 8": partial(stream_rate, window=8, count=results // 10),
        "Formulas: zdt1, exhaustive": partial(
            formula_rate, benchmark="zdt1", algorithm="exhaustive", count=5 * results
        ),
        "Formulas: zdt1, adaptive": partial(
            formula_rate, benchmark="zdt1", algorithm="adaptive", count=2 * results
        ),
        "Formulas: dtlz2 in 5 objectives, adaptive": partial(
            formula_rate, benchmark=five, algorithm="adaptive", count=results
        ),
    }
    print("Results a second: now, release 1, and the median and range of their ratio")
    for place, (name, load) in enumerate(loads.items()):
        rates: dict[str | Path, list[float]] = {"physarumd": [], release_1 / "physarumd": []}
        for repeat in range(repeats):
            for side, program in enumerate(rates):
                with (
                    Server(directory / f"load-{place}-{repeat}-{side}", program=program) as server,
                    physarum.Client(server.address) as client,
                ):
                    rates[program].append(load(server, client))
        now, then = rates.values()
        ratios = [new / old for new, old in zip(now, then, strict=True)]
        print(
            f"  {name:44}{statistics.median(now):9,.0f}{statistics.median(then):9,.0f}"
            f"{statistics.median(ratios):7.2f} ({min(ratios):.2f} to {max(ratios):.2f})",
            flush=True,
        )
