"""From what an evaluation returns or raises to the result that the server takes."""

from __future__ import annotations

import concurrent.futures
import math
import reprlib
import traceback
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from physarum._errors import Infeasible
from physarum._evaluations.arrays import INACTIVE, column_array, matrix_of
from physarum._evaluations.columns import Columns
from physarum._worker.extras import extra_messages, valid_text
from physarum.v1 import job_pb2

if TYPE_CHECKING:
    from numpy.typing import DTypeLike, NDArray

_SUMMARY_CHARACTERS = 1000
_TRACEBACK_CHARACTERS = 3000
_PLUMBING = {Path(__file__).parent, Path(concurrent.futures.__file__).parent}


class Batch(dict[str, "NDArray[Any]"]):
    """An array for each variable. `numpy.asarray(batch)` has a row for each candidate.

    Where a variable is inactive, its array has NaN.
    """

    @classmethod
    def from_cells(cls, cells: Sequence[Mapping[str, Any]], names: Sequence[str] = ()) -> Batch:
        wanted = names or dict.fromkeys(name for cell in cells for name in cell)
        columns = {name: [cell.get(name, INACTIVE) for cell in cells] for name in wanted}
        return cls({name: column_array(values) for name, values in columns.items()})

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        matrix = matrix_of(list(self.values()))
        return matrix if dtype is None else matrix.astype(dtype)


def result_of(candidate_id: str, answer: Any, columns: Columns) -> job_pb2.Result:
    """Takes outputs by name or in order, or an exception. A bad answer is a failed attempt."""
    outputs = columns.worker_outputs
    if isinstance(answer, Infeasible) or answer is Infeasible:
        return job_pb2.Result(candidate_id=candidate_id, infeasible=True)
    if isinstance(answer, BaseException):
        return failure(candidate_id, describe(answer))
    try:
        named = _with_errors_apart(_by_name(answer, outputs), outputs)
        if "error" not in outputs and isinstance(named.get("error"), str) and named["error"]:
            return failure(candidate_id, named["error"])
        if "infeasible" not in outputs and _is_set(named.get("infeasible")):
            known = {name: float(named[name]) for name in outputs if _is_finite(named.get(name))}
            extras = extra_messages(named, columns)
            return job_pb2.Result(
                candidate_id=candidate_id, infeasible=True, outputs=known, extras=extras
            )
        values = {name: _number(named, name) for name in outputs}
    except Exception as error:  # Converting the answer runs the user's code too.
        return failure(candidate_id, describe(error))
    extras = extra_messages(named, columns) if len(named) > len(outputs) else {}
    return job_pb2.Result(candidate_id=candidate_id, outputs=values, extras=extras)


def failure(candidate_id: str, message: str) -> job_pb2.Result:
    limit = _SUMMARY_CHARACTERS + _TRACEBACK_CHARACTERS + 1
    return job_pb2.Result(candidate_id=candidate_id, error=valid_text(message)[:limit])


def describe(error: BaseException) -> str:
    """The exception first, for places that show one line, and then its traceback."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [
        frame for frame in report.stack if Path(frame.filename).parent not in _PLUMBING
    ]
    # The report has the exception's text, or a stand-in if its __str__ raises.
    summary = f"{type(error).__name__}: {report}"[:_SUMMARY_CHARACTERS]
    if not report.stack and not error.__cause__:
        return summary
    # A process pool passes on the child's traceback as text, in the cause.
    remote = type(error.__cause__).__name__ == "_RemoteTraceback"
    trace = str(error.__cause__).strip('\n"') if remote else "".join(report.format())
    return f"{summary}\n{trace.rstrip()[-_TRACEBACK_CHARACTERS:]}"


def split_batch(answer: Any, size: int, outputs: Sequence[str]) -> list[Any]:
    """One answer for each candidate of a batch. Raises ValueError if the shape is wrong."""
    import numpy as np

    if isinstance(answer, list) and any(map(_is_no_row_of_numbers, answer)):
        if len(answer) != size:
            raise ValueError(f"the evaluation returned {len(answer)} rows for a batch of {size}")
        return answer
    if not isinstance(answer, tuple) and not hasattr(answer, "columns"):
        answer = answer if isinstance(answer, Mapping) else _columns_of(answer, size, len(outputs))
    if isinstance(answer, tuple) and len(answer) == size != len(outputs):
        raise ValueError(
            f"the evaluation returned a tuple of {size}, but a tuple has a column for each of "
            f"{', '.join(outputs)}. To give a row for each candidate, return a list"
        )
    columns: dict[str, list[Any]] = {}
    for name, values in _by_name(answer, outputs).items():
        if name in outputs and _is_pair(values) and np.shape(values[0]) == (size,):
            means, errors = np.broadcast_arrays(*values)
            columns[name] = list(zip(means.tolist(), errors.tolist(), strict=True))
            continue
        try:
            column = np.asarray(values)
        except ValueError:  # It is ragged, which in an extra must not fail the batch.
            column = np.empty(0)
        if column.shape in ((size,), (size, 1)):
            columns[name] = column.reshape(size).tolist()
        elif name in (*outputs, "infeasible", "error"):
            raise ValueError(f"output {name!r} has shape {column.shape} for a batch of {size}")
        else:
            columns[name] = [None] * size
    return [{name: column[row] for name, column in columns.items()} for row in range(size)]


def _is_no_row_of_numbers(row: Any) -> bool:
    return row is Infeasible or isinstance(row, BaseException) or hasattr(row, "keys")


def _columns_of(rows: Any, size: int, width: int) -> tuple[Any, ...]:
    import numpy as np

    matrix = np.asarray(rows)
    if matrix.shape != (size, width) and (matrix.shape, width) != ((size,), 1):
        message = f"the evaluation returned shape {matrix.shape}, not {(size, width)}"
        if matrix.shape == (width, size):
            message += (
                ": a list or a matrix has a row for each candidate. "
                "To give a column for each output, return a tuple or a dict"
            )
        raise ValueError(message)
    return tuple(matrix.reshape(size, width).T)


def _by_name(answer: Any, outputs: Sequence[str]) -> Mapping[str, Any]:
    if hasattr(answer, "keys"):
        return dict(answer)
    if hasattr(answer, "_asdict") and set(outputs) <= set(answer._fields):
        return dict(answer._asdict())
    several = isinstance(answer, Iterable) and getattr(answer, "ndim", 1) > 0
    values = list(answer) if several and not isinstance(answer, str) else [answer]
    if answer is None or len(values) != len(outputs):
        raise ValueError(
            f"the evaluation returned {reprlib.repr(answer)}, but must give "
            f"{', '.join(outputs)}: as a dict, or in that order"
        )
    return dict(zip(outputs, values, strict=True))


def _is_pair(value: Any) -> bool:
    return isinstance(value, tuple) and len(value) == 2


def _with_errors_apart(named: Mapping[str, Any], outputs: Sequence[str]) -> Mapping[str, Any]:
    """An output that is (mean, standard error) becomes itself and the extra NAME_se."""
    apart = dict(named)
    for name in outputs:
        if not _is_pair(named.get(name)):
            continue
        apart[name], error = named[name]
        if f"{name}_se" in named:
            raise ValueError(f"output {name!r} is a pair, but there is also an output '{name}_se'")
        if error is not None and not (isinstance(error, float) and math.isnan(error)):
            if not _is_finite(error) or error < 0:
                raise ValueError(f"output {name!r} has {reprlib.repr(error)} as its standard error")
            apart[f"{name}_se"] = float(error)
    return apart


def _is_finite(value: Any) -> bool:
    try:
        return math.isfinite(value)
    except (TypeError, ValueError, OverflowError):
        return False


def _is_set(flag: Any) -> bool:
    """A data frame fills the rows that have no flag with NaN or NA."""
    return bool(flag) if isinstance(flag, str) else _is_finite(flag) and bool(flag)


def _number(named: Mapping[str, Any], name: str) -> float:
    if name not in named:
        raise ValueError(f"output {name!r} is missing; the evaluation gave {list(named)}")
    if not _is_finite(named[name]):
        raise ValueError(f"output {name!r} is {reprlib.repr(named[name])}, not a finite number")
    return float(named[name])
