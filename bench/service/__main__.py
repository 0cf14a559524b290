"""Measures the service on loopback: throughput beside its peers, a crowd, restarts and decks."""

import argparse
import sys
import tempfile
from pathlib import Path

from bench.released import release_1_binaries
from bench.service import crowd, decks, regression, rejoin, restart, throughput

PARTS = ["throughput", "regression", "crowd", "restart", "rejoin", "decks"]


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="./dev bench service",
        description=__doc__,
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    parser.add_argument("--only", choices=PARTS, nargs="+", default=PARTS, help="parts to run")
    parser.add_argument("--results", type=int, default=100_000, help="for throughput and restart")
    parser.add_argument("--repeats", type=int, default=3, help="for throughput and decks")
    parser.add_argument("--workers", type=int, default=1000, help="in the crowd")
    parser.add_argument("--jobs", type=int, default=100, help="that the crowd works on")
    parser.add_argument("--seconds", type=float, default=20, help="for which the crowd works")
    parser.add_argument(
        "--algorithms", nargs="+", default=["exhaustive", "adaptive"], help="to restart"
    )
    parser.add_argument(
        "--directory", type=Path, default=Path("build"), help="on the disk to be measured"
    )
    options = parser.parse_args()
    options.directory.mkdir(parents=True, exist_ok=True)
    misses = []
    with tempfile.TemporaryDirectory(prefix="bench-service-", dir=options.directory) as name:
        directory = Path(name).resolve()
        if "throughput" in options.only and not throughput.report(
            directory, options.results, options.repeats
        ):
            misses.append(f"The stream is short of {throughput.TARGET_RATIO} times Optuna's rate.")
        if "regression" in options.only:
            regression.report(directory, options.results, options.repeats, release_1_binaries())
        if "crowd" in options.only:
            crowd.report(directory, options.workers, options.jobs, options.seconds)
        if "restart" in options.only:
            restart.report(directory, options.results, options.algorithms, release_1_binaries())
        if "rejoin" in options.only and not rejoin.report(directory):
            misses.append(f"A worker took over {rejoin.TARGET_SECONDS} s to come back.")
        if "decks" in options.only and not decks.report(directory, options.repeats):
            misses.append(f"A deck's overhead is over {decks.TARGET_MILLISECONDS} ms.")
    if misses:
        sys.exit("\n".join(misses))


if __name__ == "__main__":
    main()
