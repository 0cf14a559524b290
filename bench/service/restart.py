"""How long a killed server takes to go on with a running job that has many results."""

import time
from pathlib import Path

import physarum

from bench.server import Server
from bench.service.workload import PROBLEM, WINDOW, stream_results


def report(directory: Path, results: int, algorithms: list[str]) -> None:
    print(f"Restart after SIGKILL with {results:,} results in one running job")
    for algorithm in algorithms:
        with Server(directory / f"restart-{algorithm}", "--restart-grace-seconds", "0") as server:
            with physarum.Client(server.address) as client:
                search = physarum.SearchOptions(parallelism=WINDOW, max_evaluations=2 * results)
                if algorithm != "default":
                    search["algorithm"] = algorithm
                job = client.submit(PROBLEM, **search)
                job_id, name = job.id, job.status().proto.search.algorithm
            stream_results(server, job_id, results)
            server.kill()
            began = time.perf_counter()
            server.start()
            listening = time.perf_counter() - began
            stream_results(server, job_id, 1)
            working = time.perf_counter() - began
            with physarum.Client(server.address) as client:
                if (stored := client.job(job_id).status().evaluations) < results:
                    raise RuntimeError(f"{stored} of {results} results survived")
            print(
                f"  {name:12} listening after {listening:.2f} s, a new result on disk after "
                f"{working:.2f} s, {server.cpu_seconds():.2f} s of CPU, "
                f"{server.peak_megabytes():.0f} MiB"
            )
