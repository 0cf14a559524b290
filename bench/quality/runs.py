"""A cache of runs on disk. It holds the evaluated cells, so scoring can change without a rerun."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from bench.quality.problem import Cells

CACHE = Path(__file__).parents[2] / "build" / "bench" / "quality"


def _path(optimiser: str, problem: str, seed: int) -> Path:
    return CACHE / "runs" / optimiser / f"{problem}.{seed}.npy"


def ensure(optimiser: str, problem: str, seed: int, length: int, run: Callable[[], Cells]) -> bool:
    """Calls `run` and stores its cells, unless `length` are stored. Returns whether it did."""
    path = _path(optimiser, problem, seed)
    if path.exists() and len(np.load(path, mmap_mode="r")) >= length:
        return False
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".partial")
    cells = run()
    with partial.open("wb") as file:
        np.save(file, cells.astype(np.int16))
    partial.rename(path)
    return True


def load(optimiser: str, problem: str) -> list[Cells]:
    """Every stored run."""
    paths = sorted((CACHE / "runs" / optimiser).glob(f"{problem}.*.npy"))
    return [np.load(path).astype(np.int64) for path in paths]
