"""How long a killed server takes to go on with a running job that has many results."""

import time
from pathlib import Path

import physarum

from bench.server import Server
from bench.service.workload import PROBLEM, WINDOW, evaluate, stream_results


def measure(server: Server, algorithm: str, window: int, results: int) -> str:
    with physarum.Client(server.address) as client:
        job = client.submit(
            PROBLEM, algorithm=algorithm, parallelism=window, max_evaluations=2 * results
        )
        stream_results(server, job.id, results)
        while not (in_flight := job.ask()):
            time.sleep(0.05)
    before = server.peak_megabytes()
    server.kill()
    began = time.perf_counter()
    server.start()
    with physarum.Client(server.address) as client:
        client.job(job.id).tell(in_flight[0], evaluate(in_flight[0].variables))
        acknowledged = time.perf_counter() - began
        stream_results(server, job.id, window)  # One of these is not in the record.
        proposing = time.perf_counter() - began
        deadline = time.monotonic() + 10  # Release 1 counts a result some time after its receipt.
        while (stored := client.job(job.id).status().evaluations) <= results + window:
            if time.monotonic() > deadline:
                raise RuntimeError(f"{stored} of {results + window + 1} results survived")
            time.sleep(0.05)
    return (
        f"a result acknowledged after {acknowledged:5.2f} s, a new cell after {proposing:5.2f} s, "
        f"{before:.0f} MiB before and {server.peak_megabytes():.0f} MiB after"
    )


def report(directory: Path, results: int, algorithms: list[str], release_1: Path) -> None:
    print(f"Restart after SIGKILL with {results:,} results in one running job")
    # A narrow window leaves the results in many more, and smaller, commits.
    for algorithm, window in [*((name, WINDOW) for name in algorithms), (algorithms[-1], 8)]:
        for name, program in ("now", "physarumd"), ("release 1", release_1 / "physarumd"):
            data = directory / f"restart-{algorithm}-{window}-{name}"
            with Server(data, "--restart-grace-seconds", "0", program=program) as server:
                figures = measure(server, algorithm, window, results)
            print(f"  {algorithm:10} window {window:<4} {name:9} {figures}", flush=True)
