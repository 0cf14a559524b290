"""Takes one mechanism at a time out of the adaptive engine."""

import argparse

import numpy as np

from bench.ablation.pipe import Engine
from bench.ablation.suites import SUITES, Suite
from bench.quality import report
from bench.quality.problem import Reals

# One problem that goes from exact to nearly so must not outweigh all the others.
LARGEST_FACTOR = 4
NEGLIGIBLE_SCORE = 1e-4


def parse_options() -> tuple[Suite, argparse.Namespace]:
    parser = argparse.ArgumentParser(prog="./dev bench ablation", description=__doc__)
    commands = parser.add_subparsers(dest="suite", required=True)
    for name, suite in SUITES.items():
        command = commands.add_parser(name)
        mechanisms = list(suite.ablations)
        command.add_argument("--only", choices=mechanisms, nargs="+", default=mechanisms)
        problems = [*suite.tuning, *suite.held_out]
        command.add_argument("--problems", choices=problems, nargs="+", default=suite.tuning)
        command.add_argument("--seeds", type=int, default=3)
        command.add_argument("--budgets", type=int, nargs="+", default=suite.budgets)
        command.add_argument("--open-cells", type=int, default=suite.open_cells)
        command.add_argument("--no-scent", action="store_true", help="as in a long formula job")
        command.add_argument("--local", action="store_true", help="with no global models")
    options = parser.parse_args()
    return SUITES[options.suite], options


def describe(changes: Reals) -> str:
    """The geometric mean factor, and its standard error over the seeds."""
    changes = np.clip(changes, -np.log(LARGEST_FACTOR), np.log(LARGEST_FACTOR))
    error = np.sqrt(changes.var(axis=1, ddof=1).mean() / changes.size)
    return f"{np.exp(changes.mean()):.2f} ± {error:.2f}"


def main() -> None:
    suite, options = parse_options()
    names, budgets = suite.available(options.problems), sorted(options.budgets)
    base = ["scent=0"] * options.no_scent + ["as_release_1=1"] * options.local

    def log_scores(settings: str) -> Reals:
        """By problem, seed and budget."""
        engine = Engine(options.open_cells, base + settings.split())
        seeds = range(1, options.seeds + 1)
        scores = [[suite.score(engine, name, seed, budgets) for seed in seeds] for name in names]
        return np.asarray(np.log(np.clip(scores, NEGLIGIBLE_SCORE, 1e3)))

    whole = log_scores("")
    print(report.table(["without", *(f"{budget:,}" for budget in budgets)], []), end="")
    for mechanism in options.only:
        changes = log_scores(suite.ablations[mechanism]) - whole
        cells = [describe(changes[:, :, i]) for i in range(len(budgets))]
        print(f"| {' | '.join([mechanism, *cells])} |", flush=True)


if __name__ == "__main__":
    main()
