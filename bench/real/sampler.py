"""Physarum's sampler for Optuna, beside the native client and Optuna's own samplers."""

import hashlib
import tempfile
import time
from collections.abc import Mapping
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import physarum.optuna

from bench import scoring
from bench.real.contenders import optuna_samplers, product
from bench.real.contenders.peers import PEERS, Run
from bench.real.problems.problem import Problem
from bench.real.report import table
from bench.real.runs import Course
from bench.server import Server

TRIALS = 80
TIMED_PROBLEMS = ("lcbench-167152", "welded-beam")  # Few, since the GP sampler is slow.
WARM_UP_TRIALS = 12  # Enough for each sampler to import all that it needs.


def compare(courses: Mapping[str, Course], seeds: range, program: str, build: str) -> None:
    """`build` names the cached runs of the server `program`."""
    with tempfile.TemporaryDirectory() as home, Server(Path(home, "data"), program=program) as host:
        native = partial(product.run, server=host.address, open_cells=1)
        tpes = {name: peer for name, peer in PEERS.items() if peer.optimiser == "TPE"}
        contenders: list[dict[str, Run]] = [
            {f"{build}/sampler-{_sampler_version()}": optuna_samplers.physarum},
            {f"{build}/1": native},
            {f"{name}/{peer.versions()}": peer.run for name, peer in tpes.items()},
        ]
        regrets = {
            name: [_least_regret(course, settings, seeds) for settings in contenders]
            for name, course in courses.items()
        }
    regrets["geometric mean"] = list(scoring.geometric_mean(list(regrets.values())))
    rows = [
        [name, *(f"{x:.4f}" for x in (own, native, tpe)), f"{own / native:.2f}", f"{own / tpe:.2f}"]
        for name, (own, native, tpe) in regrets.items()
    ]
    header = ["problem", "sampler", "native, 1 open", "TPE", "over native", "over TPE"]
    print(f"Regret at {TRIALS} trials, the median of {len(seeds)} seeds\n\n{table(header, rows)}")
    timed = [name for name in TIMED_PROBLEMS if name in courses] or list(courses)[:1]
    _print_times({name: courses[name].problem for name in timed})


def _sampler_version() -> str:
    sources = sorted(Path(physarum.optuna.__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:8]


def _least_regret(course: Course, settings: Mapping[str, Run], seeds: range) -> float:
    """`settings` has each way to run one contender, by the name of its cached runs."""
    regrets = []
    for cache, run in settings.items():
        volumes = [course.hypervolumes(cache, run, seed, [TRIALS]) for seed in seeds]
        regrets.append(scoring.regret(volumes, course.yardstick.best_hypervolume))
    return float(np.min(regrets))


def _print_times(problems: Mapping[str, Problem]) -> None:
    runs: dict[str, Run] = {"sampler": optuna_samplers.physarum, "TPE": PEERS["tpe"].run}
    if find_spec("torch"):
        runs["GP"] = PEERS["gp"].run
    else:
        print("To time the GP sampler too, install bench/real/requirements-peers.txt.\n")
    rows = []
    for name, problem in problems.items():
        own, *others = (1000 * _seconds_a_trial(run, problem) for run in runs.values())
        times = (f"{x:.1f}" for x in (own, *others))
        rows.append([name, *times, *(f"{own / other:.3f}" for other in others)])
    header = ["problem", *runs, *(f"over {peer}" for peer in list(runs)[1:])]
    print(f"Milliseconds a trial, over {TRIALS} trials\n\n{table(header, rows)}")


def _seconds_a_trial(run: Run, problem: Problem) -> float:
    """By the clock, so that the server counts, with its start. Evaluations do not."""
    run(problem, 1, WARM_UP_TRIALS)
    start = time.perf_counter()
    designs = run(problem, 1, TRIALS)
    end = time.perf_counter()
    for design in designs:
        problem.evaluate(design[np.newaxis])
    return (end - start - (time.perf_counter() - end)) / TRIALS
