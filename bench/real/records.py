"""The measurements kept in the repository: each problem's yardstick, and the peers' scores."""

import hashlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from bench import scoring
from bench.quality.problem import Outputs
from bench.real.best_front import best_front
from bench.real.problems.problem import Problem

RECORDED = Path(__file__).parent / "recorded"
TYPICAL_DESIGNS = 4096
PROBES = 256
PROBE_TOLERANCE = 1e-5  # The surrogates' last digits depend on the processor, so no hash will do.


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:10]


def _rounded(numbers: Any) -> list[float]:
    return [float(f"{number:.10g}") for number in numbers]


def _statement(problem: Problem) -> str:
    return _digest([problem.variables, problem.output_counts, scoring.CHECKPOINTS])


def _sample(problem: Problem, count: int, random: np.random.RandomState) -> Outputs:
    """Of a table, every design. Unlike a Generator's, a RandomState's stream is frozen."""
    space = problem.space
    places = random.random((count, len(space.axes)))
    return problem.evaluate(space.every_design() if problem.is_table else space.designs_at(places))


def _probe(problem: Problem) -> list[float]:
    """A weighted mean of each output over fixed designs, which moves if the black box changes."""
    random = np.random.RandomState(0)
    tamed = np.arcsinh(np.hstack(_sample(problem, PROBES, random)))
    return _rounded(np.average(tamed, axis=0, weights=random.random(len(tamed))))


@dataclass(frozen=True)
class Yardstick:
    """What runs on a problem are measured by, and enough to notice that the problem changed."""

    problem: str
    statement: str
    probe: list[float]
    reference_point: list[float]
    best_hypervolume: float

    @classmethod
    def measure(cls, name: str, problem: Problem) -> Self:
        front = best_front(problem)
        sample = _sample(problem, TYPICAL_DESIGNS, np.random.RandomState(0))
        point = _rounded(scoring.reference_point(front, sample))
        best = scoring.hypervolume(front, point)
        return cls(name, _statement(problem), _probe(problem), point, best)

    @property
    def problem_key(self) -> str:
        return _digest([self.statement, self.probe])

    @property
    def key(self) -> str:
        """Hypervolumes can be compared only under one key."""
        return _digest([self.problem_key, self.reference_point])

    def fits(self, problem: Problem) -> bool:
        return self.statement == _statement(problem) and bool(
            np.allclose(self.probe, _probe(problem), rtol=PROBE_TOLERANCE, atol=0)
        )


class Records:
    """Files of JSON lines, only ever appended to, so that several processes can add runs."""

    def __init__(self, directory: Path = RECORDED) -> None:
        self._directory = directory

    def yardstick(self, name: str, problem: Problem) -> Yardstick:
        """The recorded one, or a new one if the problem is new or has changed."""
        recorded = [Yardstick(**line) for line in self._read("yardsticks", name)]
        for yardstick in reversed(recorded):
            if yardstick.fits(problem):
                return yardstick
        if recorded:
            print(f"{name} has changed, so its peers' recorded runs no longer count")
        yardstick = Yardstick.measure(name, problem)
        self._append("yardsticks", asdict(yardstick))
        return yardstick

    def runs(self, peer: str, yardstick: Yardstick) -> dict[int, list[float]]:
        """The hypervolumes at the checkpoints, by seed."""
        lines, key = self._read(peer, yardstick.problem), yardstick.key
        return {line["seed"]: line["hypervolumes"] for line in lines if line["key"] == key}

    def add_run(
        self, peer: str, yardstick: Yardstick, seed: int, hypervolumes: list[float], versions: str
    ) -> None:
        run = {"problem": yardstick.problem, "key": yardstick.key, "seed": seed}
        self._append(peer, run | {"hypervolumes": _rounded(hypervolumes), "versions": versions})

    def _read(self, file: str, problem: str) -> list[dict[str, Any]]:
        path = self._directory / f"{file}.jsonl"
        lines = path.read_text().splitlines() if path.exists() else []
        return [line for line in map(json.loads, lines) if line["problem"] == problem]

    def _append(self, file: str, line: dict[str, Any]) -> None:
        with (self._directory / f"{file}.jsonl").open("a") as stream:
            stream.write(json.dumps(line) + "\n")
