"""Measures the service on a PostgreSQL of its own: faults, takeover, a crowd and throughput."""

import argparse
import logging
import shutil
import sys
import tempfile
from pathlib import Path

from bench.postgres import faults, takeover, throughput
from bench.postgres.cluster import Cluster
from bench.service import crowd

PARTS = ["faults", "takeover", "crowd", "throughput"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench postgres", description=__doc__)
    parser.add_argument("--only", choices=PARTS, nargs="+", default=PARTS, help="parts to run")
    parser.add_argument("--faults", type=int, default=200, help="default 200")
    parser.add_argument("--seed", type=int, default=1, help="picks the jobs, faults and moments")
    parser.add_argument("--repeats", type=int, default=3, help="of throughput; default 3")
    options = parser.parse_args()
    binaries = Path(shutil.which("physarumd") or sys.exit("physarumd is not on PATH")).parent
    logging.getLogger("physarum").setLevel(logging.ERROR)  # Some cells fail on purpose.
    logs = Path(tempfile.mkdtemp(prefix="physarum-failover-"))
    misses = []
    if "faults" in options.only:
        with Cluster() as cluster:
            tally = faults.run(cluster, binaries, logs, options.faults, options.seed)
        print(f"{tally.kills.total()} faults: {dict(tally.kills)}")
        print(f"{tally.jobs} jobs, {tally.evaluations:,} evaluations")
        print(f"{tally.acknowledged:,} acknowledged results traced; {len(tally.faults)} harms")
        misses += tally.faults
    with Cluster(on_disk=True) as cluster:
        if "takeover" in options.only and not takeover.report(cluster, binaries, logs, 10, 3):
            misses.append(f"A takeover took over {takeover.TARGET_SECONDS} s.")
        if "crowd" in options.only:
            database = cluster.new_database()
            cluster.settle()
            crowd.report(logs, 1000, 100, 20, cluster.url(database))
        if "throughput" in options.only and not throughput.report(cluster, logs, options.repeats):
            misses.append(f"Ask and tell is short of {throughput.TARGET_RATIO} times Optuna.")
    if misses:
        sys.exit("\n".join([*misses, f"The logs are in {logs}."]))
    shutil.rmtree(logs)


if __name__ == "__main__":
    main()
