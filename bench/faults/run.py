"""One job run under kills, and the checks on what it leaves."""

import random
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import physarum
from physarum.v1 import job_pb2

from bench.faults import simulator
from bench.faults.witness import Cell, Witness
from bench.server import Server

KILLS_PER_JOB = 20
EVALUATIONS_PER_KILL = 25
PATIENCE_SECONDS = 60
WORKER_FLAGS = [["--jobs", "1"], ["--persistent"], ["--persistent", "--jobs", "3"]]
VICTIMS = {"server": 4, "worker": 4, "starting server": 1}


@dataclass
class Tally:
    kills: Counter[str] = field(default_factory=Counter)
    jobs: int = 0
    evaluations: int = 0
    acknowledged: int = 0
    faults: list[str] = field(default_factory=list)


def missing_from(
    data_dir: Path, physarumd: Path, job_id: str, results: list[tuple[Cell, job_pb2.Result]]
) -> list[Cell]:
    """The cells whose results a stopped server's store lacks.

    It asks a second server on a copy, since the workers would soon fill any gap in the first.
    """
    with tempfile.TemporaryDirectory(dir=data_dir.parent) as scratch:
        copy = shutil.copytree(data_dir, Path(scratch, "copy"))
        with Server(copy, program=physarumd) as auditor, physarum.Client(auditor.address) as client:
            history = [row.variables for row in client.job(job_id).history()]
    return [cell for cell, _ in results if cell not in history]


class Ordeal:
    """A job with its server, its workers and a witness."""

    def __init__(self, binaries: Path, server: Server, job: physarum.Job, tally: Tally) -> None:
        self._binaries = binaries
        self._server = server
        self._job = job
        self._tally = tally
        self._witness = Witness(server, job.id)
        self._workers = [self._start_worker(flags) for flags in WORKER_FLAGS]

    def run(self, kills: int, chance: random.Random) -> None:
        try:
            for _ in range(kills):
                if not self._advance(chance.randrange(EVALUATIONS_PER_KILL)):
                    break
                time.sleep(chance.uniform(0, 0.03))
                (victim,) = chance.choices(list(VICTIMS), list(VICTIMS.values()))
                if victim == "worker":
                    self._kill_worker(chance.randrange(len(self._workers)))
                else:
                    self._kill_server(chance.uniform(0, 0.05) if victim != "server" else None)
                self._tally.kills[victim] += 1
            while self._advance(1):
                pass
            for worker in self._workers:
                if code := worker.wait(PATIENCE_SECONDS):
                    self._tally.faults.append(f"a worker exited with status {code}")
            self._kill_server(None)
            self._witness.testimony()
        finally:
            for worker in self._workers:
                worker.kill()
                worker.wait()

    def _advance(self, evaluations: int) -> bool:
        """Waits for that many more. Returns whether the job is still running."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        goal = self._job.status().evaluations + evaluations
        while (status := self._job.status()).running and status.evaluations < goal:
            if time.monotonic() > deadline:
                raise TimeoutError(f"the job has stalled: {status}")
            time.sleep(0.01)
        return status.running

    def _start_worker(self, flags: list[str]) -> subprocess.Popen[bytes]:
        evaluator = shlex.join([sys.executable, "-IS", simulator.__file__])
        command = [str(self._binaries / "physarum"), "work", self._job.id, "--exec", evaluator]
        command += ["--connect-seconds", "300"]  # It may start while the server is down.
        with self._server.data_dir.with_name("workers.log").open("a") as log:
            return subprocess.Popen(
                [*command, "--server", self._server.address, *flags], stdout=log, stderr=log
            )

    def _kill_worker(self, place: int) -> None:
        worker = self._workers[place]
        if code := worker.poll():
            self._tally.faults.append(f"a worker exited by itself with status {code}")
        worker.kill()
        worker.wait()
        self._workers[place] = self._start_worker(WORKER_FLAGS[place])

    def _kill_server(self, again_after_seconds: float | None) -> None:
        server = self._server
        server.kill()
        acknowledged = self._witness.testimony()
        if again_after_seconds is not None:
            server.launch()
            time.sleep(again_after_seconds)
            server.kill()
        physarumd = self._binaries / "physarumd"
        lost = missing_from(server.data_dir, physarumd, self._job.id, acknowledged)
        self._tally.acknowledged += len(acknowledged)
        self._tally.faults += [f"the acknowledged result for {cell} was lost" for cell in lost]
        server.start()
        self._witness = Witness(server, self._job.id)


def run_job(binaries: Path, directory: Path, kills: int, seed: int, tally: Tally) -> None:
    search = physarum.SearchOptions(
        seed=seed, parallelism=12, max_evaluations=100 + kills * EVALUATIONS_PER_KILL
    )
    flags = ["--restart-grace-seconds", "0.3"]
    with (
        Server(directory / f"job-{tally.jobs}", *flags, program=binaries / "physarumd") as server,
        physarum.Client(server.address, reconnect_seconds=PATIENCE_SECONDS) as client,
    ):
        calm_job = client.submit(simulator.PROBLEM, **search)
        calm_job.work(simulator.simulate, progress=False)
        calm = calm_job.result(progress=False)
        job = client.submit(simulator.PROBLEM, **search)
        Ordeal(binaries, server, job, tally).run(kills, random.Random(seed))
        shaken = job.result(progress=False)
    tally.jobs += 1
    tally.evaluations += len(shaken.history)
    if shaken.history != calm.history:
        tally.faults.append(f"seed {seed}: the history differs from an undisturbed run's")
    if shaken.front != calm.front:
        tally.faults.append(f"seed {seed}: the front differs from an undisturbed run's")


def run(binaries: Path, directory: Path, kills: int, seed: int) -> Tally:
    """Runs jobs until `kills` have landed on one that was running, or a fault is found."""
    tally = Tally()
    chance = random.Random(seed)
    while (left := kills - tally.kills.total()) > 0 and not tally.faults:
        run_job(binaries, directory, min(left, KILLS_PER_JOB), chance.randrange(2**32), tally)
        if tally.jobs > kills:
            raise RuntimeError("the jobs end before any kill lands")
    return tally
