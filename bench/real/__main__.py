"""Scores physarumd against the peers' recorded runs, or records more of theirs."""

import argparse
import hashlib
import os
import shutil
import sys
import tempfile
from functools import partial
from importlib.metadata import PackageNotFoundError
from pathlib import Path

from bench.real import report
from bench.real.contenders import product
from bench.real.contenders.peers import PEERS
from bench.real.problems import suite
from bench.real.records import Records
from bench.real.runs import Course, record_peer
from bench.server import Server


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev bench real", description=__doc__)
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--held-out", action="store_true", help="add the held-out problems")
    which.add_argument("--problems", choices=suite.EVERY_PROBLEM, nargs="+", metavar="NAME")
    parser.add_argument("--seeds", type=_positive, default=11, help="11 by default")
    parser.add_argument(
        "--open-cells", type=_positive, nargs="+", default=[1, 8], help="1 and 8 by default"
    )
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument(
        "--record", choices=PEERS, nargs="+", help="make these peers' missing runs, and stop"
    )
    instead.add_argument(
        "--sampler", action="store_true", help="score and time Physarum's sampler for Optuna"
    )
    return parser.parse_args()


def _positive(text: str) -> int:
    if not text.isdigit() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not a whole number above 0")
    return int(text)


def find_server() -> tuple[str, str]:
    """The program, and the name of its cached runs."""
    program = shutil.which(os.environ.get("PHYSARUMD", "physarumd"))
    if not program:
        sys.exit("physarumd is neither on PATH nor at PHYSARUMD")
    return program, f"physarum-{hashlib.sha256(Path(program).read_bytes()).hexdigest()[:8]}"


def assess(
    courses: dict[str, Course], products: dict[str, int], seeds: range, records: Records
) -> list[report.Standing]:
    """`products` has the number of open cells for each way to run Physarum."""
    program, build = find_server()
    standings = []
    with tempfile.TemporaryDirectory() as home, Server(Path(home, "data"), program=program) as host:
        for name, course in courses.items():
            runs = {peer: list(records.runs(peer, course.yardstick).values()) for peer in PEERS}
            if not any(runs.values()):
                print(f"skipping {name}: no peer has a run on it; see --record")
                continue
            for label, cells in products.items():
                run = partial(product.run, server=host.address, open_cells=cells)
                cache = f"{build}/{cells}"
                runs[label] = [course.hypervolumes(cache, run, seed) for seed in seeds]
            standings.append(report.Standing.of(name, runs, course.yardstick.best_hypervolume))
    return standings


def print_report(standings: list[report.Standing], products: list[str]) -> None:
    groups = {
        title: members
        for title, names in {"Tuning": suite.TUNING, "Held out": suite.HELD_OUT}.items()
        if (members := [s for s in standings if s.problem in names])
    }
    if len(groups) > 1:
        groups["All"] = standings
    print(f"{report.by_problem(standings, products)}\n{report.seed_counts(standings, products)}")
    for title, members in groups.items():
        print(f"{title}: regret over the best peer's\n\n{report.summary(members, products)}")
    for s in standings:
        if s.best_share > 1 + 1e-6:
            print(f"A run on {s.problem} has {s.best_share:.4f} of the best known hypervolume.")


def main() -> None:
    options = parse_options()
    names = options.problems or (suite.EVERY_PROBLEM if options.held_out else suite.TUNING)
    records, seeds = Records(), range(1, options.seeds + 1)
    courses = {
        name: Course(problem, records.yardstick(name, problem))
        for name, problem in suite.load(names).items()
    }
    if options.sampler:
        from bench.real import sampler  # Scoring against recorded runs needs no Optuna.

        sampler.compare(courses, seeds, *find_server())
        return
    if not options.record:
        products = {f"Physarum, {cells} open": cells for cells in options.open_cells}
        print_report(assess(courses, products, seeds, records), list(products))
        return
    try:
        for peer in options.record:
            record_peer(peer, courses, seeds, records)
    except PackageNotFoundError as error:
        sys.exit(f"{error}: run .venv/bin/pip install -r bench/real/requirements-peers.txt")


if __name__ == "__main__":
    main()
