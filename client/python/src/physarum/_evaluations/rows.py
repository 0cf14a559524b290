"""A front or a history, as a sequence, arrays or a data frame."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, overload

from physarum._evaluations import notebook
from physarum._evaluations.arrays import INACTIVE, column_array, frame_column, matrix_of
from physarum._evaluations.columns import Columns
from physarum._evaluations.evaluation import Evaluation
from physarum._evaluations.story import (
    extra_columns,
    name_beside,
    status_of,
    story_columns,
    uncertainty_names,
)
from physarum.v1 import job_pb2

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

_ROWS_SHOWN = 10


class Evaluations(Sequence[Evaluation]):
    """A front or a history."""

    def __init__(
        self, rows: Sequence[job_pb2.Evaluation], columns: Columns, *, with_status: bool = False
    ) -> None:
        self._rows = rows  # Decoded on demand, since a history can have millions.
        self._columns = columns
        self._with_status = with_status

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, index: int) -> Evaluation: ...
    @overload
    def __getitem__(self, index: slice) -> Evaluations: ...
    def __getitem__(self, index: int | slice) -> Evaluation | Evaluations:
        if isinstance(index, slice):
            return Evaluations(self._rows[index], self._columns, with_status=self._with_status)
        return self._columns.evaluation(self._rows[index])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Evaluations) and self._wire_form() == other._wire_form()

    def _wire_form(self) -> list[bytes]:
        """In this form a missing value equals itself, which NaN does not. It has no details."""
        rows = [copy.copy(row) for row in self._rows]
        for row in rows:
            row.ClearField("details")
        return [row.SerializeToString() for row in rows]

    @property
    def columns(self) -> Columns:
        """Has the names of the `variables`, `objectives` and `constraints`."""
        return self._columns

    @property
    def protos(self) -> Sequence[job_pb2.Evaluation]:
        """The messages that the rows came from."""
        return self._rows

    def at(self, places: Sequence[int]) -> Evaluations:
        """The evaluations at these places."""
        rows = [self._rows[place] for place in places]
        return Evaluations(rows, self._columns, with_status=self._with_status)

    def with_labels(self) -> Evaluations:
        """The same, with the server's labels in place of your own objects."""
        columns = self._columns.with_labels()
        return Evaluations(self._rows, columns, with_status=self._with_status)

    @property
    def X(self) -> NDArray[Any]:
        """The variables, a row for each evaluation. One that is inactive is NaN."""
        return matrix_of([column_array(values) for values in self._variables().values()])

    @property
    def F(self) -> NDArray[np.float64]:
        """The objectives, a row for each evaluation. Maximised ones keep their sign."""
        return self._outputs("objectives")

    @property
    def G(self) -> NDArray[np.float64]:
        """The constraints' values, a row for each evaluation."""
        return self._outputs("constraints")

    def to_pandas(self, *, details: bool | None = None) -> pd.DataFrame:
        """Indexed by evaluation number, with a column for each extra.

        A history also has `status` and `error`. With `details`, which is the default for a black
        box's history, there are `attempts`, `worker`, `started` and `seconds`. With
        `details=False`, there are none of those and no extras. A noisy job's front has NAME_se for
        each objective, and `measurements`. An inactive variable is missing, and `attrs["units"]`
        has any units.
        """
        import pandas as pd

        rows = self._rows
        index = pd.Index([row.number for row in rows], name="number")
        variables = {name: frame_column(values) for name, values in self._variables().items()}
        uncertainty = self._uncertainty()
        parts = [
            pd.DataFrame(variables, index=index),
            pd.DataFrame(self.F, index=index, columns=self._columns.objectives),
            pd.DataFrame(self.G, index=index, columns=self._columns.constraints),
        ]
        if uncertainty:
            parts.append(pd.DataFrame(uncertainty, index=index))
        if self._with_status:
            outcomes = [(status_of(row), row.error) for row in rows]
            parts.append(pd.DataFrame(outcomes, index=index, columns=["status", "error"]))
        is_a_story = self._with_status and bool(self._columns.worker_outputs)
        more = [*story_columns(rows).items()] if details or (details is None and is_a_story) else []
        more += extra_columns(rows).items() if details is not False else []
        taken = [*self._columns.names, *uncertainty, "number", "status", "error"]
        for name, values in more:
            taken.append(name_beside(taken, name))
            parts.append(pd.DataFrame({taken[-1]: values}, index=index))
        frame = pd.concat(parts, axis="columns")
        if units := self._columns.units:
            frame.attrs["units"] = units
        return frame

    def __repr__(self) -> str:
        texts = self[:_ROWS_SHOWN]._texts(repr)
        captions = self._columns.captions()
        table = [[captions.get(name, name) for name in texts], *zip(*texts.values(), strict=True)]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = ["  ".join(map(str.rjust, line, widths)) for line in table]
        if len(self) > _ROWS_SHOWN:
            lines.append(f"... and {len(self) - _ROWS_SHOWN} more")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return notebook.wrap(html_table(self))

    def _variables(self) -> dict[str, list[Any]]:
        designs = [self._columns.design(row.variables) for row in self._rows]
        names = self._columns.variables
        return {name: [design.get(name, INACTIVE) for design in designs] for name in names}

    def _uncertainty(self) -> dict[str, list[Any]]:
        """Empty unless the objectives are estimates."""
        if not any(row.HasField("uncertainty") for row in self._rows):
            return {}
        objectives = self._columns.objectives
        rows = list(self)
        errors = [[row.standard_errors.get(name, math.nan) for row in rows] for name in objectives]
        names = uncertainty_names(self._columns.names, objectives)
        return dict(zip(names, [*errors, [row.measurements for row in rows]], strict=True))

    def _texts(self, spell: Callable[[Any], str]) -> dict[str, list[str]]:
        """Each column as people read it. `spell` writes a variable's value."""
        columns, rows = self._columns, list(self.with_labels())
        texts = {
            name: [spell(row[name]) if name in row.variables else "-" for row in rows]
            for name in columns.variables
        }
        for name in columns.objectives + columns.constraints:
            texts[name] = [_estimate(row[name], row.standard_errors.get(name)) for row in rows]
        if uncertainty := self._uncertainty():
            name, counts = uncertainty.popitem()
            texts[name] = [str(count) for count in counts]
        return texts

    def _outputs(self, kind: str) -> NDArray[np.float64]:
        import numpy as np

        values = np.array([list(getattr(row, kind)) for row in self._rows], dtype=np.float64)
        return values.reshape(len(self), len(getattr(self._columns, kind)))


def _estimate(value: float, error: float | None) -> str:
    return f"{value:.6g}" if error is None or math.isnan(error) else f"{value:.6g} +/- {error:.2g}"


def html_table(rows: Evaluations) -> str:
    """Rows that are evenly spaced, with both ends."""
    count = min(len(rows), _ROWS_SHOWN)
    shown = rows.at([i * (len(rows) - 1) // max(count - 1, 1) for i in range(count)])
    texts, titles = shown._texts(str), rows.columns.titles()
    texts = {name: texts[name] for name in rows.columns.objectives} | texts
    lines = list(zip(*texts.values(), strict=True))
    return notebook.table([titles.get(name, name) for name in texts], lines, len(rows))


def html_scatter(front: Evaluations) -> str:
    """Of the first two objectives. Empty if there is nothing to compare."""
    columns = front.columns
    if len(columns.objectives) < 2 or len(front) < 2:
        return ""
    x, y = columns.objectives[:2]
    xs, ys = zip(*((row.objectives[x], row.objectives[y]) for row in front), strict=True)
    return notebook.scatter(columns.title(x), xs, columns.title(y), ys)
