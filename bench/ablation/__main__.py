"""Takes one mechanism at a time out of the adaptive engine. Run `./dev bench quality` first."""

import argparse
import subprocess
import sys

import numpy as np

from bench.quality import report, runs, scoring, suite
from bench.quality.problem import Cells, Problem, Reals

ABLATIONS = {
    "scent": "scent=0",
    "climbing": "max_climb_steps=0",
    "learning the variogram": "learning_rate=0",
    "constraint models": "modelled_constraints=0",
    "the plane": "linear_walk_steps=0",
    "wide neighbourhoods": "wide_factor=1",
    "hope": "optimism_until=0",
    "warps": "warp=0",
    "forecasts of open cells": "heed_open_cells=0",
    "shares that follow gain": "uniform_share=1",
    "veins and grafts": "success_count=0",
    "chains of grafts": "graft_chain=0",
    "leaders as partners": "leader_share=0",
    "leaving the front in a drought": "stagnation=1e18",
    "the tilt": "tilt=0",
    "the start at the centre": "start_at_centre=0",
}
# One problem that goes from exact to nearly so must not outweigh all the others.
LARGEST_FACTOR = 4
NEGLIGIBLE_SCORE = 1e-4


def run(problem: Problem, seed: int, budget: int, open_cells: int, settings: list[str]) -> Cells:
    levels = [-n if axis in problem.unordered else n for axis, n in enumerate(problem.levels)]
    command = [
        "bench_ablation",
        *map(str, [seed, open_cells, *problem.output_counts, *levels, *settings]),
    ]
    cells = np.empty((min(budget, problem.size), len(levels)), dtype=np.int64)
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as engine:
        assert engine.stdin and engine.stdout
        for first in range(0, len(cells), open_cells):
            batch = cells[first : first + open_cells]
            batch.flat[:] = np.frombuffer(engine.stdout.read(batch.nbytes), dtype=np.int64)
            if first + open_cells < len(cells):
                engine.stdin.write(np.hstack(problem.evaluate(batch)).tobytes())
                engine.stdin.flush()
    return cells


def log_scores(names: list[str], options: argparse.Namespace, settings: list[str]) -> Reals:
    """By problem, seed and budget."""
    scores, budgets = [], sorted(options.budgets)
    for name in names:
        problem, path = suite.load(name), runs.CACHE / f"reference-{name}.npy"
        if not path.exists():
            sys.exit(f"there is no reference front for {name}: run ./dev bench quality first")
        histories = (
            run(problem, seed, budgets[-1], options.open_cells, settings)
            for seed in range(1, options.seeds + 1)
        )
        scores.append([scoring.igd_plus(problem, h, np.load(path), budgets) for h in histories])
    return np.asarray(np.log(np.clip(scores, NEGLIGIBLE_SCORE, 1e3)))


def describe(changes: Reals) -> str:
    """The geometric mean factor, and its standard error over the seeds."""
    changes = np.clip(changes, -np.log(LARGEST_FACTOR), np.log(LARGEST_FACTOR))
    error = np.sqrt(changes.var(axis=1, ddof=1).mean() / changes.size)
    return f"{np.exp(changes.mean()):.2f} ± {error:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench ablation", description=__doc__)
    parser.add_argument("--only", choices=ABLATIONS, nargs="+", default=list(ABLATIONS))
    parser.add_argument("--problems", choices=suite.TUNING, nargs="+", default=list(suite.TUNING))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--budgets", type=int, nargs="+", default=[200, 1000])
    parser.add_argument("--open-cells", type=int, default=8)
    parser.add_argument("--no-scent", action="store_true", help="as in a long formula job")
    options = parser.parse_args()
    names, budgets = suite.available(options.problems), sorted(options.budgets)
    common = [ABLATIONS["scent"]] if options.no_scent else []
    whole = log_scores(names, options, common)
    print(report.table(["without", *(f"{budget:,}" for budget in budgets)], []), end="")
    for mechanism in options.only:
        changes = log_scores(names, options, [*common, ABLATIONS[mechanism]]) - whole
        cells = [describe(changes[:, :, i]) for i in range(len(budgets))]
        print(f"| {' | '.join([mechanism, *cells])} |", flush=True)


if __name__ == "__main__":
    main()
