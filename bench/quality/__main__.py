"""Runs physarumd beside pymoo and Optuna, and scores the fronts. Every run is cached."""

import argparse
import hashlib
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from bench.quality import bayesian, evolutionary, product, report, runs, standing, suite
from bench.server import Server

PARTS = ["physarum", "pymoo", "tpe", "gp", "report", "knapsacks"]
KNAPSACKS = ["2KP50-11", "2KP100-50"]
KNAPSACK_BUDGET = 100_000


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="./dev bench quality",
        description=__doc__,
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    names = [*suite.TUNING, *suite.HELD_OUT]
    parser.add_argument("--only", choices=PARTS, nargs="+", default=PARTS, help="parts to run")
    parser.add_argument("--problems", choices=names, nargs="+", default=names, metavar="NAME")
    parser.add_argument("--seeds", type=int, default=11, help="of each optimiser but GP")
    parser.add_argument("--gp-seeds", type=int, default=1, help="each takes minutes a problem")
    parser.add_argument(
        "--budget", type=int, default=standing.BUDGETS[-1], help="for all but Optuna"
    )
    parser.add_argument("--optuna-budget", type=int, default=standing.SAMPLER_BUDGETS[-1])
    return parser.parse_args()


def product_name() -> str:
    """It changes with the program, so that no earlier build's runs are reported."""
    program = Path(shutil.which("physarumd") or sys.exit("physarumd is not on PATH"))
    return f"physarum-{hashlib.sha256(program.read_bytes()).hexdigest()[:8]}"


def fill_cache(options: argparse.Namespace, names: list[str], server: str) -> None:
    short, long = options.optuna_budget, options.budget
    optimisers = [
        ("physarum", product_name(), options.seeds, long, partial(product.run, server)),
        *(
            ("pymoo", peer, options.seeds, long, partial(evolutionary.run, peer))
            for peer in evolutionary.ALGORITHMS
        ),
        ("tpe", "tpe", options.seeds, short, partial(bayesian.run, "tpe")),
        ("gp", "gp", options.gp_seeds, short, partial(bayesian.run, "gp")),
    ]
    for part, optimiser, seeds, budget, run in optimisers:
        if part not in options.only:
            continue
        for seed in range(1, seeds + 1):
            for name in names:
                problem = suite.load(name)
                length = min(budget, problem.size)
                if runs.ensure(optimiser, name, seed, length, partial(run, problem, seed, budget)):
                    print(f"ran {optimiser} on {name}, seed {seed}", file=sys.stderr)


def write_report(names: list[str]) -> None:
    standings = [standing.assess(name, product_name()) for name in names]
    for describe in (report.summary, report.by_problem, report.seed_counts):
        print(describe(standings))
    report.plot(standings, runs.CACHE / "convergence.png")
    print(f"The plots are in {runs.CACHE / 'convergence.png'}\n")


def report_knapsacks(names: list[str], server: str, seeds: int) -> None:
    rows = []
    for knapsack in KNAPSACKS:
        if knapsack.lower() not in names:
            continue
        found, exact = np.transpose(
            [
                product.exact_points_found(server, knapsack, seed, KNAPSACK_BUDGET)
                for seed in range(1, seeds + 1)
            ]
        )
        rows.append([knapsack, str(exact[0]), f"{np.median(found):g}", str(found.min())])
    print(report.table(["knapsack", "exact points", "found, median", "found, worst seed"], rows))


def main() -> None:
    options = parse_options()
    names = suite.available(options.problems)
    with tempfile.TemporaryDirectory() as directory, Server(Path(directory) / "data") as server:
        fill_cache(options, names, server.address)
        if "report" in options.only:
            write_report(names)
        if "knapsacks" in options.only:
            report_knapsacks(names, server.address, options.seeds)


if __name__ == "__main__":
    main()
