"""The sheet on which a person evaluates candidates. `physarum ask` writes the same."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from physarum._evaluations.columns import Columns
from physarum._evaluations.story import name_beside, unwrapped
from physarum.v1 import job_pb2

# What a spreadsheet would run. A plain signed number is harmless.
_FORMULA = re.compile(r"[' ]*([=@\t\r]|[+-](?![0-9.]*\Z))")


@dataclass(frozen=True)
class Told:
    """What became of a sheet's rows."""

    recorded: int
    corrected: int
    unchanged: int
    """The job already had these."""
    left_open: int
    notes: list[str]


def _field(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def write_sheet(path: Path, columns: Columns, candidates: Sequence[job_pb2.Candidate]) -> None:
    rows: list[list[Any]] = [
        [name_beside(columns.names, "id"), *columns.variables, *columns.worker_outputs]
    ]
    for candidate in candidates:
        values = {name: unwrapped(value) for name, value in candidate.variables.items()}
        rows.append([candidate.id, *(values.get(name) for name in rows[0][1:])])
    # Without the byte-order mark, a spreadsheet garbles such labels, and saves them so.
    encoding = "utf-8" if str(rows).isascii() else "utf-8-sig"
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(map(_field, row) for row in rows)
