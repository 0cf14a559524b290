"""What can stand for a table of results, and warm starts from those."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from physarum._client.job import Job
from physarum._evaluations.evaluation import Evaluation
from physarum._evaluations.optuna import Study, is_study
from physarum._evaluations.tables import check_size, is_row, table_bytes
from physarum._problem.source import Objects, label_among, objects_of
from physarum._results.result import Result
from physarum._worker.extras import value_message
from physarum.v1 import optimizer_pb2 as api

if TYPE_CHECKING:
    import pandas as pd

Rows: TypeAlias = "pd.DataFrame | Sequence[Mapping[str, Any]] | Sequence[Evaluation]"
Table: TypeAlias = "str | os.PathLike[str] | Result | Job | Rows"
WarmStart: TypeAlias = "Table | Study | Sequence[Table | Study]"


def warm_start_message(
    tables: Any, objects: Objects, skip_bad_rows: bool, assume: Mapping[str, Any]
) -> api.WarmStart:
    is_several = isinstance(tables, list | tuple) and not all(map(is_row, tables))
    message = api.WarmStart(skip_bad_rows=skip_bad_rows)
    for variable, value in assume.items():
        label = label_among(objects_of(objects, variable), value)
        assumed = value_message(value if label is None else label)
        message.assumed_variables[variable].CopyFrom(assumed)
    for place, table in enumerate(tables if is_several else [tables]):
        if isinstance(table, str) and _names_a_job(table):
            message.sources.add(job_id=table)
            continue
        name = ("study" if is_study(table) else "table") + (f" {place + 1}" if is_several else "")
        if isinstance(table, str | os.PathLike):
            name = os.fsdecode(table).encode(errors="replace").decode()
        message.sources.add(file=table_bytes(_rows_of(table), objects), name=name)
    check_size(message.ByteSize())
    return message


def _names_a_job(word: str) -> bool:
    """The command has the same rule."""
    is_a_path = os.sep in word or word.lower().endswith((".csv", ".tsv", ".txt", ".json", ".xlsx"))
    return bool(word) and not is_a_path and not os.path.exists(word)


def _rows_of(table: Any) -> Any:
    if isinstance(table, Job):
        return table.history()
    return (table.history or table.front) if isinstance(table, Result) else table
