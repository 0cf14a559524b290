"""Release 1's server is killed in mid-job, under its own workers, and today's takes its place."""

import random
import shlex
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import physarum

from bench.faults import simulator
from bench.server import Server

EVALUATIONS = 300
WORKERS, JOBS_OF_A_WORKER = 2, 4


def upgrade(old: Path, new: Path, directory: Path, seed: int) -> list[str]:
    """Returns the faults. One cell is on a lease throughout, and others are on streams."""
    calls = directory / f"upgrade-{seed}.calls"
    simulate = shlex.join([sys.executable, "-IS", simulator.__file__])
    search = physarum.SearchOptions(
        seed=seed, parallelism=12, max_evaluations=EVALUATIONS, max_attempts=1
    )
    with (
        Server(directory / f"upgrade-{seed}", program=old / "physarumd") as server,
        physarum.Client(server.address) as client,
    ):
        calm = client.submit(simulator.PROBLEM, **search)
        calm.work(simulator.simulate, progress=False)
        job = client.submit(simulator.PROBLEM, **search)
        command = [str(old / "physarum"), "work", job.id, "--server", server.address]
        command += ["--jobs", str(JOBS_OF_A_WORKER), "--exec", f"tee -a {calls} | {simulate}"]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(WORKERS)]
        try:
            moment = random.Random(seed).randrange(20, EVALUATIONS - 50)
            leased: list[physarum.Candidate] = []
            while not leased:
                time.sleep(0.002)
                leased = job.ask() if job.status().evaluations >= moment else []
            server.kill()
            server.program = new / "physarumd"
            server.start()
            job.tell(leased[0], simulator.simulate(leased[0].variables))
            faults = [f"a worker exited with {code}" for w in workers if (code := w.wait(120))]
        finally:
            for worker in workers:
                worker.kill()
        if job.history() != calm.history():
            faults.append("the history differs from an undisturbed run's")
    paid = Counter(calls.read_text().splitlines())
    if paid.total() != EVALUATIONS - 1:
        faults.append(f"{paid.total() + 1} evaluations were made, of {len(paid) + 1} cells")
    return [f"upgrade {seed}: {fault}" for fault in faults]
