"""Measures the search on log scales, conditions, permutations and thresholds. Runs are cached."""

import argparse
import tempfile
from pathlib import Path

from bench.server import Server
from bench.spaces import orders, regret
from bench.spaces.runs import Product

PARTS = {
    "tuning": regret.native_against_mapped,
    "thresholds": regret.thresholds_against_none,
    "small-schedules": orders.against_brute_force,
    "orders": orders.against_nsga2,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench spaces", description=__doc__)
    parser.add_argument("--only", choices=PARTS, nargs="+", default=PARTS, help="parts to run")
    parser.add_argument("--seeds", type=int, default=11)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as directory, Server(Path(directory) / "data") as server:
        for part in options.only:
            PARTS[part](Product(server.address, range(1, options.seeds + 1)))


if __name__ == "__main__":
    main()
