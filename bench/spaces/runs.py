"""Black-box jobs on a real server, and a cache of runs on disk."""

import hashlib
import shutil
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import physarum
from numpy.typing import NDArray

from bench.quality.problem import Reals

CACHE = Path(__file__).parents[2] / "build" / "bench" / "spaces"
OPEN_CELLS = 8  # The default.

Columns = Mapping[str, NDArray[Any]]


def cached(name: str, compute: Callable[[], Reals]) -> Reals:
    path = CACHE / f"{name}.npy"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f"{path.stem}.partial.npy")
        np.save(partial, compute())
        partial.rename(path)
    stored: Reals = np.load(path)
    return stored


@cache
def _build() -> str:
    """It changes with the program, so that no earlier build's runs are reported."""
    program = Path(shutil.which("physarumd") or sys.exit("physarumd is not on PATH"))
    return hashlib.sha256(program.read_bytes()).hexdigest()[:8]


@dataclass(frozen=True)
class Product:
    """Physarum with default settings, over several seeds."""

    server: str
    seeds: range

    def runs(
        self,
        name: str,
        variables: list[dict[str, Any]],
        evaluate: Callable[[Columns], Reals],
        budget: int,
        thresholds: Iterable[float | None] = (None, None),
    ) -> list[Reals]:
        """For each seed, a row for each evaluation: all that `evaluate` gave, objectives first."""
        objectives = [
            {"name": f"f{i}"} | ({} if threshold is None else {"threshold": float(threshold)})
            for i, threshold in enumerate(thresholds)
        ]

        def answer(batch: Any) -> Reals:
            return evaluate(batch)[:, : len(objectives)]

        def run(seed: int) -> Reals:
            with physarum.Client(self.server) as client:
                problem = {"variables": variables, "objectives": objectives}
                job = client.submit(problem, seed=seed, max_evaluations=budget)
                job.work(answer, batch_size=OPEN_CELLS, progress=False)
                designs = [evaluation.variables for evaluation in job.history()]
                job.delete()
            return evaluate(physarum.Batch.from_cells(designs))

        return [
            cached(f"physarum-{_build()}/{name}.{budget}.{seed}", lambda: run(seed))  # noqa: B023
            for seed in self.seeds
        ]


def print_table(header: list[str], rows: list[list[str]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(row) + " |")
    print(flush=True)
