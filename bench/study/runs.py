"""Makes the runs that are missing, and keeps the scores of each in a file as it ends."""

import json
import sys
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from bench.study.programs import Array, Program, jmetal, laboratory
from bench.study.suite import PEERS, PUBLISHED, Instance

SCORES = ("front_size", "hypervolume", "epsilon", "igd_plus", "spread")

# The paper limits its own algorithm by iterations alone, so it also gets runs this much longer.
GENEROSITY = 10
GENEROUS_RUNS = 10

Record = dict[str, Any]


class Ledger:
    """One algorithm's runs, a line of JSON each."""

    def __init__(self, directory: Path, algorithm: str) -> None:
        directory.mkdir(parents=True, exist_ok=True)
        self._path = directory / f"{algorithm}.jsonl"
        self._path.touch()
        self._records: dict[tuple[str, float, int, int], Record] = {}
        *lines, unfinished = self._path.read_text().split("\n")
        if unfinished:  # A write was interrupted.
            self._path.write_text("".join(f"{line}\n" for line in lines))
        for line in lines:
            self._index(json.loads(line))

    def _index(self, record: Record) -> None:
        self._records[record["name"], record["step"], record["budget"], record["seed"]] = record

    def find(self, instance: Instance, budget: int, seed: int) -> Record | None:
        return self._records.get((instance.name, instance.step, budget, seed))

    def add(self, instance: Instance, budget: int, seed: int, result: Record) -> None:
        record = {"name": instance.name, "step": instance.step, "budget": budget, "seed": seed}
        with self._path.open("a") as file:
            print(json.dumps(record | result), file=file)
        self._index(record | result)

    def clear(self) -> None:
        self._path.write_text("")
        self._records.clear()


def budgets(instance: Instance, algorithm: str, seed: int) -> Iterable[int]:
    yield instance.budget
    if algorithm in PUBLISHED and seed <= GENEROUS_RUNS:
        yield instance.budget * GENEROSITY


def result_of(answer: Array) -> Record:
    """Distinct cells evaluated, the scores of them all, and those of a peer's final population."""
    cells, *scores = answer.tolist()
    result = {"cells": int(cells), "evaluated": dict(zip(SCORES, scores, strict=False))}
    if population := scores[len(SCORES) :]:
        result["population"] = dict(zip(SCORES, population, strict=True))
    return result


def make_runs(ledgers: dict[str, Ledger], suite: Sequence[Instance], seeds: range) -> None:
    """Goes seed by seed, so that a study cut short is still balanced."""
    with ExitStack() as programs:
        lab = programs.enter_context(laboratory())
        peer: Program | None = None
        for seed in seeds:
            missing = [
                (instance, algorithm, budget)
                for instance in suite
                for algorithm, ledger in ledgers.items()
                for budget in budgets(instance, algorithm, seed)
                if not ledger.find(instance, budget, seed)
            ]
            for instance, algorithm, budget in missing:
                if algorithm in PEERS:
                    peer = peer or programs.enter_context(jmetal())
                    answer = peer.ask(
                        "solve", instance.name, instance.step, budget, algorithm, seed
                    )
                else:
                    instance.select(lab)
                    answer = lab.ask("solve", budget, algorithm, seed)
                ledgers[algorithm].add(instance, budget, seed, result_of(answer))
            if missing:
                print(f"run {seed} of {seeds[-1]} is done", file=sys.stderr, flush=True)
