"""Measures the engine on one thread: beside pagmo and TPE, as a run grows, and its archive."""

import argparse
import subprocess
import time

from pymoo.problems import get_problem

from bench.quality import bayesian
from bench.quality.problem import on_grid, outputs

PARTS = ["race", "scent", "scaling", "archive"]
SCENT_EVALUATIONS = 200


def program(*arguments: str) -> str:
    return subprocess.check_output(["bench_speed", *arguments], text=True)


def tpe_seconds_per_proposal() -> float:
    """On the same DTLZ2 as scaling.cc's. Only `ask` is timed."""
    source = get_problem("dtlz2", n_var=10, n_obj=3)
    offset = [0] * 2 + [0.2] * 8
    problem = on_grid(lambda x: outputs(list(source.evaluate(x + offset).T)), 0, 1, [101] * 10)
    study = bayesian.create_study("tpe", problem, seed=1)
    space = bayesian.distributions("tpe", problem)
    seconds = 0.0
    for _ in range(SCENT_EVALUATIONS):
        start = time.process_time()
        trial = study.ask(space)
        seconds += time.process_time() - start
        study.tell(trial, problem.evaluate(bayesian.cell_of(trial))[0][0].tolist())
    return seconds / SCENT_EVALUATIONS


def scent_table() -> str:
    theirs = tpe_seconds_per_proposal()
    ours = float(program("scent", str(SCENT_EVALUATIONS)))
    return (
        "| evaluations | TPE, µs a proposal | ours, with scent | ratio |\n|---|---|---|---|\n"
        f"| {SCENT_EVALUATIONS} | {theirs * 1e6:.0f} | {ours * 1e6:.0f} | {theirs / ours:.0f} |\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench speed", description=__doc__)
    parser.add_argument("--only", choices=PARTS, nargs="+", default=PARTS, help="parts to run")
    for part in parser.parse_args().only:
        print(scent_table() if part == "scent" else program(part), flush=True)


if __name__ == "__main__":
    main()
