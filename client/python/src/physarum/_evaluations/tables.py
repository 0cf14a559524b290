"""Puts a table of results into bytes. The server alone reads and checks it."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from physarum._errors import InvalidInputError
from physarum._evaluations.evaluation import Evaluation
from physarum._evaluations.optuna import is_study, trial_rows
from physarum._evaluations.rows import Evaluations
from physarum._problem.source import Objects, label_among, label_of, objects_of

if TYPE_CHECKING:
    import pandas as pd

_MOST_BYTES = 48 << 20


def table_bytes(table: Any, objects: Objects) -> bytes:
    """A file's bytes, or else JSON with an object for each row."""
    if isinstance(table, str | os.PathLike):
        content = Path(table).expanduser().read_bytes()
    else:
        content = json.dumps(list(_records(table, objects)), separators=(",", ":")).encode()
    check_size(len(content))
    return content


def check_size(size: int) -> None:
    if size > _MOST_BYTES:
        raise InvalidInputError(f"tables of results have at most {_MOST_BYTES >> 20} MiB")


def is_row(item: object) -> bool:
    return isinstance(item, Mapping | Evaluation)


def _records(table: Any, objects: Objects) -> Iterable[dict[str, Any]]:
    blanks: dict[str, Any] = {}
    if isinstance(table, Evaluations):
        rows: Iterable[Any] = table.with_labels()
        objects = {}
        blanks = dict.fromkeys(table.columns.variables)  # One may be inactive in every row.
    elif is_study(table):
        rows = trial_rows(table)
    elif hasattr(table, "iloc") and hasattr(table, "columns"):
        rows = _frame_rows(table)
    elif isinstance(table, Sequence) and all(map(is_row, table)):
        rows = table
    else:
        raise TypeError(
            "a table is a path, a data frame, a result, an Optuna study or a list of dicts, "
            f"not {type(table).__name__}"
        )
    for row in rows:
        if isinstance(row, Evaluation) and row.status == "withdrawn":
            continue
        fields = row
        if isinstance(row, Evaluation):
            fields = blanks | row.to_dict() | row._uncertainty() | {"status": row.status}
        yield {
            str(name): _field(value, objects_of(objects, str(name).removeprefix("params_")))
            for name, value in fields.items()
        }


def _frame_rows(frame: pd.DataFrame) -> Iterable[dict[str, Any]]:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    # Optuna's frame has ("params", "x") for params_x, if asked for two levels.
    levels: Iterable[Any] = frame.columns
    names = [
        "_".join(map(str, name)).rstrip("_") if isinstance(name, tuple) else str(name)
        for name in levels
    ]
    if repeated := [name for name in set(names) if names.count(name) > 1]:
        raise InvalidInputError(f"the data frame has more than one column {min(repeated)!r}")
    columns = [
        [None if absent else value for value, absent in zip(c.array, c.isna(), strict=True)]
        for _, c in frame.items()
    ]
    return (dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True))


def _field(value: Any, listed: Mapping[str, Any]) -> Any:
    """The value in JSON's own types, or its label if it is among the `listed` objects."""
    if getattr(value, "ndim", None) == 0:  # A NumPy scalar. Through text, float32(0.1) stays 0.1.
        value = float(str(value)) if value.dtype.kind == "f" else value.item()
    if (label := label_among(listed, value)) is not None:
        return label
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if value is None or isinstance(value, str | int | float) else label_of(value)
