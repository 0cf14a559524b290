"""How soon a command-line worker is back at work after its server restarts."""

import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

from physarum.v1 import optimizer_pb2 as api
from physarum.v1 import optimizer_pb2_grpc

from bench.server import Server
from bench.service.workload import create_request

TARGET_SECONDS = 1
# They end at different points of the worker's wait between tries.
OUTAGE_SECONDS = [0.1, 0.2, 0.4, 0.7, 1.1, 1.6, 2.2, 2.9, 4.3, 6.5]
COMMAND = """sleep 0.01; echo '{"f": 1, "g": 1}'; echo >> calls"""


def seconds_until(condition: Callable[[], bool], began: float) -> float:
    while not condition():
        if time.perf_counter() > began + 60:
            raise RuntimeError("the worker never came back")
        time.sleep(0.005)
    return time.perf_counter() - began


def restart(server: Server, job_id: str, calls: Path, outage: float) -> tuple[float, float]:
    """From the server's listening until the worker has joined, and has finished three cells."""
    server.kill()
    time.sleep(outage)
    server.start()
    began, wanted = time.perf_counter(), calls.stat().st_size + 3
    with server.channel() as channel:
        get_job = optimizer_pb2_grpc.OptimizerStub(channel).GetJob
        request = api.GetJobRequest(job_id=job_id)
        joined = seconds_until(lambda: get_job(request).job.progress.workers == 1, began)
    return joined, seconds_until(lambda: calls.stat().st_size >= wanted, began)


def measure(directory: Path) -> list[tuple[float, float]]:
    directory.mkdir()
    calls = directory / "calls"
    calls.touch()
    with Server(directory / "data") as server:
        with server.channel() as channel:
            request = create_request(algorithm="exhaustive")
            job_id = optimizer_pb2_grpc.OptimizerStub(channel).CreateJob(request).job.id
        work = ["physarum", "work", job_id, "--server", server.address, "--exec", COMMAND]
        with subprocess.Popen(work, cwd=directory, stderr=subprocess.DEVNULL) as worker:
            try:
                seconds_until(lambda: calls.stat().st_size > 0, time.perf_counter())
                return [restart(server, job_id, calls, outage) for outage in OUTAGE_SECONDS]
            finally:
                worker.terminate()


def report(directory: Path) -> bool:
    """Returns whether the worker was always back at work within the target."""
    print(f"Seconds after a restart, as the median (longest) of {len(OUTAGE_SECONDS)} outages")
    joined, working = zip(*measure(directory / "rejoin"), strict=True)
    for step, times in ("joined", joined), ("finished three cells", working):
        print(f"  The worker has {step}: {statistics.median(times):.2f} ({max(times):.2f})")
    return all(seconds < TARGET_SECONDS for seconds in working)
