"""Durable results a second, beside Optuna on the same PostgreSQL."""

import statistics
import time
from collections.abc import Callable
from pathlib import Path

from bench.postgres.cluster import Cluster
from bench.service.throughput import (
    ONE_AT_A_TIME,
    by_ask_and_tell,
    by_stream,
    optuna_rate_on,
    physarum_rate,
)

TARGET_RATIO = 20
STREAMED = 100_000
PEER = "Optuna ask/tell"
OURS = "Physarum ask/tell"


def report(cluster: Cluster, directory: Path, repeats: int) -> bool:
    """Returns whether ask and tell meets the target."""

    def for_optuna(url: str) -> str:
        return url.replace("postgresql:", "postgresql+psycopg:")

    log = directory / "throughput"
    contenders: dict[str, Callable[[str], float]] = {
        PEER: lambda url: optuna_rate_on(for_optuna(url)),
        "Optuna, by its own CPU time alone": lambda url: optuna_rate_on(
            for_optuna(url), time.process_time
        ),
        OURS: lambda url: physarum_rate(log, ONE_AT_A_TIME, by_ask_and_tell, url),
        "Physarum, one stream": lambda url: physarum_rate(log, STREAMED, by_stream, url),
    }
    rates: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(repeats):  # In turns, so that a busy spell falls on all alike.
        for name, measure in contenders.items():
            rates[name].append(measure(cluster.url(cluster.new_database())))
    medians = {name: statistics.median(samples) for name, samples in rates.items()}
    print("Durable results a second, on PostgreSQL:")
    for name, samples in rates.items():
        print(
            f"  {name:36}{medians[name]:9,.0f} ({min(samples):,.0f} to {max(samples):,.0f}), "
            f"{medians[name] / medians[PEER]:.1f} x Optuna"
        )
    return medians[OURS] >= TARGET_RATIO * medians[PEER]
