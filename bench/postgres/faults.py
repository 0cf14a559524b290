"""Jobs run under mixed faults, and the checks on what they leave."""

import random
import signal
import time
from collections import Counter
from pathlib import Path

import physarum

from bench.faults import simulator
from bench.faults.run import PATIENCE_SECONDS, Crew, Tally, compare
from bench.postgres.cluster import Cluster
from bench.postgres.pair import Pair, start_pair
from bench.postgres.witness import Follower

FAULTS = [
    "kill the leader",
    "freeze the leader",
    "restart PostgreSQL",
    "crash PostgreSQL",
    "cut its connection",
    "lose a commit's answer",
    "kill a worker",
]
# Jobs are short, since each new leader replays the search.
MOST_EVALUATIONS_BETWEEN_FAULTS = 12
EVALUATIONS = 240
FLAGS = ["--restart-grace-seconds", "0.3", "--takeover-seconds", "1"]


def inflict(fault: str, cluster: Cluster, pair: Pair, crew: Crew, chance: random.Random) -> bool:
    """Returns whether it landed."""
    leader = pair.leader()
    if fault == "kill the leader":
        leader.kill()
        leader.start()
    elif fault == "freeze the leader":
        leader.signal(signal.SIGSTOP)
        try:
            pair.leader(other_than=leader)
            time.sleep(chance.uniform(0, 0.5))
        finally:
            leader.signal(signal.SIGCONT)
    elif fault in ("restart PostgreSQL", "crash PostgreSQL"):
        cluster.stop(crash=fault == "crash PostgreSQL")
        cluster.start()
    elif fault == "cut its connection":
        pair.wires[leader].cut()
    elif fault == "lose a commit's answer":
        pair.wires[leader].lose_next_answer()
        return pair.wires[leader].answer_lost.wait(5)
    else:
        crew.kill_one(chance)
    return True


def run_job(
    cluster: Cluster, binaries: Path, directory: Path, faults: list[str], seed: int, tally: Tally
) -> None:
    chance = random.Random(seed)
    search = physarum.SearchOptions(seed=seed, parallelism=12, max_evaluations=EVALUATIONS)
    with (
        start_pair(cluster, binaries / "physarumd", directory, *FLAGS) as pair,
        physarum.Client(pair.address, reconnect_seconds=PATIENCE_SECONDS) as client,
    ):
        calm = client.submit(simulator.PROBLEM, **search)
        calm.work(simulator.simulate, progress=False)
        job = client.submit(simulator.PROBLEM, **search)
        follower = Follower(list(pair.wires), job.id)
        with Crew(binaries, pair.address, job, directory, tally) as crew:
            for fault in faults:
                if not crew.advance(chance.randint(1, MOST_EVALUATIONS_BETWEEN_FAULTS)):
                    break
                time.sleep(chance.uniform(0, 0.03))
                tally.kills[fault] += inflict(fault, cluster, pair, crew, chance)
            crew.finish()
        follower.stop()
        shaken = job.result(progress=False)
        compare(shaken, calm.result(progress=False), seed, tally)
    # A result that was lost would be asked for again, and so be recorded as another worker's, or as
    # this one's twice.
    recorded = Counter(str(row.variables) for row in shaken.history if row.worker == "witness")
    lost = Counter(str(dict(sorted(cell.items()))) for cell in follower.acknowledged) - recorded
    tally.acknowledged += len(follower.acknowledged)
    tally.faults += [f"the acknowledged result for {cell} was lost" for cell in lost]


def run(cluster: Cluster, binaries: Path, directory: Path, count: int, seed: int) -> Tally:
    """Runs jobs until `count` faults have landed on one that was running, or one does harm."""
    tally = Tally()
    chance = random.Random(seed)
    while (left := count - tally.kills.total()) > 0 and not tally.faults:
        faults = sorted(FAULTS, key=lambda fault: tally.kills[fault])[:left]
        chance.shuffle(faults)
        run_job(cluster, binaries, directory, faults, chance.randrange(2**32), tally)
        if tally.jobs > count:
            raise RuntimeError("the jobs end before any fault lands")
    return tally
