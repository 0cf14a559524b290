"""Measures how soon a formula job finds the exact front of a 0/1 program, beside HiGHS.

Times are processor seconds, so a busy machine changes them little.
"""

import argparse
import math
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import physarum

from bench.constraints.highs import exact_front
from bench.constraints.instances import INSTANCES, Front, Instance
from bench.quality.report import table
from bench.server import Server

WANTED_SHARE = 0.9
POLL_SECONDS = 0.1
HEADER = [
    *("instance", "variables", "constraints", "exact points", "found, median", "found, worst"),
    *("seconds to 90%", "evaluations a second", "HiGHS, seconds to prove all"),
]


@dataclass(frozen=True)
class Score:
    found: int
    seconds_to_wanted_share: float
    evaluations_a_second: float


def score_a_run(server: Server, instance: Instance, exact: Front, seed: int, limit: float) -> Score:
    began = server.cpu_seconds()
    seconds, evaluations = [0.0], [0]
    with physarum.Client(server.address) as client:
        job = client.submit(instance.description(), seed=seed, max_evaluations=10**9)
        while seconds[-1] < limit and (status := job.status()).running:
            seconds.append(server.cpu_seconds() - began)
            evaluations.append(status.evaluations)
            time.sleep(POLL_SECONDS)
        job.cancel()
        front = job.front()
        job.delete()
    first_numbers: dict[tuple[int, int], int] = {}
    for solution, (first, second) in zip(front, front.F.astype(int), strict=True):
        if (first, second) in exact and solution.number <= evaluations[-1]:
            known = first_numbers.get((first, second), solution.number)
            first_numbers[first, second] = min(known, solution.number)
    times = [seconds[i] for i in np.searchsorted(evaluations, sorted(first_numbers.values()))]
    wanted = math.ceil(WANTED_SHARE * len(exact))
    reached = times[wanted - 1] if len(times) >= wanted else math.inf
    return Score(len(times), reached, evaluations[-1] / seconds[-1])


def measure(server: Server, name: str, seeds: int, limit: float) -> list[str]:
    instance = INSTANCES[name]()
    exact, proving_seconds = exact_front(instance)
    if instance.published_front not in (None, exact):
        raise RuntimeError(f"HiGHS does not give the published front of {name}")
    scores = [score_a_run(server, instance, exact, seed, limit) for seed in range(1, seeds + 1)]
    found = [score.found for score in scores]
    reached = np.median([score.seconds_to_wanted_share for score in scores])
    return [
        name,
        *map(str, (*instance.matrix.T.shape, len(exact))),
        f"{np.median(found):g}",
        str(min(found)),
        f"{reached:.1f}" if reached < math.inf else f"over {limit:g}",
        f"{np.median([score.evaluations_a_second for score in scores]):,.0f}",
        f"{proving_seconds:.1f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench constraints", description=__doc__)
    parser.add_argument("--only", choices=INSTANCES, nargs="+", default=INSTANCES)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=10, help="for each run")
    options = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as directory, Server(Path(directory) / "data") as server:
        for name in options.only:
            try:
                rows.append(measure(server, name, options.seeds, options.seconds))
            except FileNotFoundError as missing:
                print(f"Skipping {name}: there is no {missing.filename}.")
    print(table(HEADER, rows))


if __name__ == "__main__":
    main()
