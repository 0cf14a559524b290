"""How soon a command-line worker is back at work after its server restarts."""

import statistics
import subprocess
import time
from pathlib import Path

import physarum

from bench.server import Server
from bench.service.workload import PROBLEM

TARGET_SECONDS = 1
# They end at different points of the worker's wait between tries.
OUTAGE_SECONDS = [0, 0.1, 0.3, 0.7, 1.1, 1.6, 2.2, 2.9, 4.3, 6.5]
COMMAND = """sleep 0.01; echo '{"f": 1, "g": 1}'; echo >> calls"""


def await_new_calls(calls: Path) -> None:
    """Of two, since the first may be a cell that the worker held through the outage."""
    wanted = calls.stat().st_size + 2
    deadline = time.monotonic() + 60
    while calls.stat().st_size < wanted:
        if time.monotonic() > deadline:
            raise RuntimeError("the worker never came back")
        time.sleep(0.002)


def report(directory: Path) -> bool:
    """Returns whether the target is met."""
    calls = directory / "calls"
    calls.touch()
    waits = []
    with Server(directory / "rejoin") as server:
        with physarum.Client(server.address) as client:
            job = client.submit(PROBLEM, max_evaluations=100_000).id
        work = ["physarum", "work", job, "--server", server.address, "--exec", COMMAND]
        with subprocess.Popen(work, cwd=directory, stderr=subprocess.DEVNULL) as worker:
            try:
                await_new_calls(calls)
                for outage in OUTAGE_SECONDS:
                    server.kill()
                    time.sleep(outage)
                    server.start()
                    began = time.perf_counter()
                    await_new_calls(calls)
                    waits.append(time.perf_counter() - began)
            finally:
                worker.terminate()
    print(
        f"From a restarted server's listening to a worker's finishing a new cell, in {len(waits)} "
        f"outages: median {statistics.median(waits):.2f} s, longest {max(waits):.2f} s"
    )
    return max(waits) < TARGET_SECONDS
