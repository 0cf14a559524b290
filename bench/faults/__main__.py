"""Kills a server and its workers with SIGKILL, and compares the outcome with a calm run's."""

import argparse
import logging
import shutil
import sys
import tempfile
from pathlib import Path

from bench.faults.run import run
from bench.faults.upgrade import upgrade
from bench.released import release_1_binaries


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench faults", description=__doc__)
    parser.add_argument("--kills", type=int, default=200, help="default 200")
    parser.add_argument("--seed", type=int, default=1, help="picks the jobs, victims and moments")
    parser.add_argument("--upgrades", type=int, default=10, help="from release 1; default 10")
    options = parser.parse_args()
    physarumd = shutil.which("physarumd") or sys.exit("physarumd is not on PATH")
    logging.getLogger("physarum").setLevel(logging.ERROR)  # Some cells fail on purpose.
    directory = Path(tempfile.mkdtemp(prefix="physarum-faults-"))
    tally = run(Path(physarumd).parent, directory, options.kills, options.seed)
    victims = ", ".join(f"{victim} {count}" for victim, count in sorted(tally.kills.items()))
    print(f"{tally.kills.total()} kills ({victims})")
    print(f"{tally.jobs} jobs, {tally.evaluations:,} evaluations")
    print(f"{tally.acknowledged:,} acknowledged results looked for after a kill")
    for seed in range(options.seed, options.seed + options.upgrades):
        tally.faults += upgrade(release_1_binaries(), Path(physarumd).parent, directory, seed)
    print(f"{options.upgrades} upgrades in mid-job, each counting the evaluator's calls")
    if tally.faults:
        sys.exit("\n".join([*tally.faults, f"The stores and logs are in {directory}."]))
    shutil.rmtree(directory)
    print("None was lost, and every history and front equals an undisturbed run's.")


if __name__ == "__main__":
    main()
