"""Makes the runs that are missing. Their designs are cached, so scoring can change freely."""

import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bench import scoring
from bench.quality.problem import Reals
from bench.real.contenders.peers import PEERS, Run
from bench.real.problems.problem import Problem
from bench.real.records import Records, Yardstick

CACHE = Path(__file__).parents[2] / "build" / "bench" / "real"


@dataclass(frozen=True)
class Course:
    """A problem with its yardstick."""

    problem: Problem
    yardstick: Yardstick

    def hypervolumes(
        self, contender: str, run: Run, seed: int, checkpoints: Sequence[int] = scoring.CHECKPOINTS
    ) -> list[float]:
        """Of one run, which is made unless it is cached under the contender's name."""
        name = self.yardstick.problem
        path = CACHE / contender / f"{name}.{self.yardstick.problem_key}.{seed}.npy"
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            unfinished = path.with_suffix(".unfinished.npy")
            np.save(unfinished, run(self.problem, seed, scoring.BUDGET))
            unfinished.rename(path)
        return self.score(np.load(path), checkpoints)

    def score(self, designs: Reals, checkpoints: Sequence[int]) -> list[float]:
        outputs = self.problem.evaluate(designs)
        return scoring.hypervolumes(outputs, self.yardstick.reference_point, checkpoints)


def record_peer(name: str, courses: Mapping[str, Course], seeds: range, records: Records) -> None:
    """Each seed on every problem before the next seed, so that stopping early leaves breadth."""
    peer = PEERS[name]
    versions = peer.versions()
    for seed in seeds:
        for problem, course in courses.items():
            if peer.needs_conditions and not course.problem.space.conditions:
                continue
            if seed in records.runs(name, course.yardstick):
                continue
            start = time.process_time()
            volumes = course.hypervolumes(f"{name}/{versions}", peer.run, seed)
            records.add_run(name, course.yardstick, seed, volumes, versions)
            seconds = time.process_time() - start
            print(f"ran {name} on {problem}, seed {seed}, in {seconds:.1f} s", file=sys.stderr)
