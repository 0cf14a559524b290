"""Repeats the study of the paper, and sets each of its claims beside the result."""

import argparse
import sys

from bench.study import agreement, pictures, tuning
from bench.study.programs import CACHE, ROOT, laboratory
from bench.study.report import write_report
from bench.study.runs import Ledger, make_runs
from bench.study.statistics import SCORINGS, tabulate
from bench.study.suite import PEERS, PUBLISHED, instances

ALGORITHMS = (*PUBLISHED, *PEERS, "adaptive")
QUICK_PROBLEMS = ("deep-valley", "tanaka", "viennet3", "zdt1", "dtlz2", "glt2", "mop1")
QUICK_RUNS = 5


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev bench study", description=__doc__)
    parser.add_argument(
        "task",
        nargs="?",
        default="run",
        choices=("run", "check", "tune"),
        help="run the study (the default), check benchmarks and indicators against jMetal and "
        "moocore, or compare settings of the published variants",
    )
    parser.add_argument(
        "--quick", action="store_true", help=f"{len(QUICK_PROBLEMS)} problems, {QUICK_RUNS} runs"
    )
    parser.add_argument("--runs", type=int, help="of each algorithm on each problem (default 40)")
    parser.add_argument(
        "--fresh",
        nargs="+",
        default=(),
        choices=ALGORITHMS,
        metavar="ALGORITHM",
        help="forget the saved runs of these, as is needed once their code has changed",
    )
    arguments = parser.parse_args()
    if arguments.runs is None:
        arguments.runs = QUICK_RUNS if arguments.quick else 40
    if arguments.runs < 2:
        parser.error("the statistics need at least 2 runs")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    if arguments.task == "check":
        return 0 if agreement.check() else 1
    directory = ROOT / "build" / ("study-quick" if arguments.quick else "study")
    directory.mkdir(parents=True, exist_ok=True)
    with laboratory() as lab:
        suite = [i for i in instances(lab) if not arguments.quick or i.name in QUICK_PROBLEMS]
        if arguments.task == "tune":
            tuning.tune(lab, suite)
            return 0
        pictures.colonies(lab, directory / "colonies.png")
    ledgers = {algorithm: Ledger(CACHE / "runs", algorithm) for algorithm in ALGORITHMS}
    for algorithm in arguments.fresh:
        ledgers[algorithm].clear()
    seeds = range(1, arguments.runs + 1)
    make_runs(ledgers, suite, seeds)
    tables = {scoring: tabulate(ledgers, suite, seeds, scoring) for scoring in SCORINGS}
    print(write_report(tables, directory))
    print(f"{len(suite)} problems, {len(seeds)} runs each. Tables and plots are in {directory}.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
