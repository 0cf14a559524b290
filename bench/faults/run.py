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
from typing import Self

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


class Crew:
    """A job's `physarum work` processes."""

    def __init__(
        self, binaries: Path, address: str, job: physarum.Job, logs: Path, tally: Tally
    ) -> None:
        evaluator = shlex.join([sys.executable, "-IS", simulator.__file__])
        self._command = [str(binaries / "physarum"), "work", job.id, "--exec", evaluator]
        # It may start while the server is down.
        self._command += ["--server", address, "--connect-seconds", "300"]
        self._log = logs / "workers.log"
        self._job = job
        self._tally = tally
        self._workers = [self._start(flags) for flags in WORKER_FLAGS]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.kill()
            worker.wait()

    def advance(self, evaluations: int) -> bool:
        """Waits for that many more. Returns whether the job is still running."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        goal = self._job.status().evaluations + evaluations
        while (status := self._job.status()).running and status.evaluations < goal:
            if time.monotonic() > deadline:
                raise TimeoutError(f"the job has stalled: {status}")
            time.sleep(0.01)
        return status.running

    def finish(self) -> None:
        while self.advance(1):
            pass
        for worker in self._workers:
            if code := worker.wait(PATIENCE_SECONDS):
                self._tally.faults.append(f"a worker exited with status {code}")

    def kill_one(self, chance: random.Random) -> None:
        place = chance.randrange(len(self._workers))
        worker = self._workers[place]
        if code := worker.poll():
            self._tally.faults.append(f"a worker exited by itself with status {code}")
        worker.kill()
        worker.wait()
        self._workers[place] = self._start(WORKER_FLAGS[place])

    def _start(self, flags: list[str]) -> subprocess.Popen[bytes]:
        with self._log.open("a") as log:
            return subprocess.Popen([*self._command, *flags], stdout=log, stderr=log)


class Ordeal:
    """A job with its server, its workers and a witness."""

    def __init__(self, binaries: Path, server: Server, job: physarum.Job, tally: Tally) -> None:
        self._binaries = binaries
        self._server = server
        self._job = job
        self._tally = tally
        self._witness = Witness(server, job.id)

    def run(self, kills: int, chance: random.Random) -> None:
        logs = self._server.data_dir.parent
        with Crew(self._binaries, self._server.address, self._job, logs, self._tally) as crew:
            for _ in range(kills):
                if not crew.advance(chance.randrange(EVALUATIONS_PER_KILL)):
                    break
                time.sleep(chance.uniform(0, 0.03))
                (victim,) = chance.choices(list(VICTIMS), list(VICTIMS.values()))
                if victim == "worker":
                    crew.kill_one(chance)
                else:
                    self._kill_server(chance.uniform(0, 0.05) if victim != "server" else None)
                self._tally.kills[victim] += 1
            crew.finish()
        self._kill_server(None)
        self._witness.testimony()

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


def compare(shaken: physarum.Result, calm: physarum.Result, seed: int, tally: Tally) -> None:
    tally.jobs += 1
    tally.evaluations += len(shaken.history)
    if shaken.history != calm.history:
        tally.faults.append(f"seed {seed}: the history differs from an undisturbed run's")
    if shaken.front != calm.front:
        tally.faults.append(f"seed {seed}: the front differs from an undisturbed run's")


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
        compare(job.result(progress=False), calm, seed, tally)


def run(binaries: Path, directory: Path, kills: int, seed: int) -> Tally:
    """Runs jobs until `kills` have landed on one that was running, or a fault is found."""
    tally = Tally()
    chance = random.Random(seed)
    while (left := kills - tally.kills.total()) > 0 and not tally.faults:
        run_job(binaries, directory, min(left, KILLS_PER_JOB), chance.randrange(2**32), tally)
        if tally.jobs > kills:
            raise RuntimeError("the jobs end before any kill lands")
    return tally
