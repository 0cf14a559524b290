"""The time from a leader's end to the next acknowledged result, with the default settings."""

import contextlib
import http.client
import re
import signal
import statistics
import time
from pathlib import Path

import physarum

from bench.faults import simulator
from bench.faults.run import Crew, Tally
from bench.postgres.cluster import Cluster
from bench.postgres.pair import PATIENCE_SECONDS, start_pair
from bench.server import Server

TARGET_SECONDS = 3
FLAGS = ["--metrics-listen", "127.0.0.1:0"]


def await_a_result(server: Server) -> None:
    """Until this process has stored its first. The receipt goes out in the same moment."""
    address = re.findall('"serving metrics" address="(.*)"', server.log.read_text())[-1]
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        with contextlib.closing(http.client.HTTPConnection(address)) as connection:
            connection.request("GET", "/metrics")
            if re.search(rb"\nphysarum_evaluations_total [1-9]", connection.getresponse().read()):
                return
        time.sleep(0.02)
    raise TimeoutError("the new leader has stored no result")


def report(cluster: Cluster, binaries: Path, directory: Path, kills: int, freezes: int) -> bool:
    """Returns whether every kill met the target."""
    seconds: dict[str, list[float]] = {"kill": [], "freeze": []}
    with (
        start_pair(cluster, binaries / "physarumd", directory, *FLAGS) as pair,
        physarum.Client(pair.address) as client,
    ):
        job = client.submit(simulator.PROBLEM, parallelism=64, max_evaluations=30_000)
        with Crew(binaries, pair.address, job, directory, Tally()) as crew:
            for fault in ["kill"] * kills + ["freeze"] * freezes:
                crew.advance(40)
                old = pair.leader()
                began = time.monotonic()
                old.signal(signal.SIGKILL if fault == "kill" else signal.SIGSTOP)
                await_a_result(pair.leader(other_than=old))
                seconds[fault].append(time.monotonic() - began)
                old.kill()
                old.start()
    for fault, samples in seconds.items():
        print(
            f"From a leader's {fault} to the next acknowledged result, {len(samples)} times: "
            f"median {statistics.median(samples):.2f} s, longest {max(samples):.2f} s"
        )
    return max(seconds["kill"]) <= TARGET_SECONDS
