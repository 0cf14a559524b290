"""Evaluations as Python values."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, overload

from physarum._evaluations import notebook
from physarum._evaluations.arrays import column_array, matrix_of
from physarum._evaluations.story import (
    Attempt,
    Revision,
    extra_columns,
    extras_of,
    name_beside,
    status_of,
    story_columns,
    unwrapped,
)
from physarum._problem.source import Objects, label_among, objects_of
from physarum.v1 import job_pb2, problem_pb2

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

_ROWS_SHOWN = 10


@dataclass(frozen=True)
class Evaluation:
    """A cell and what it gave, in your own units and signs.

    Index it by the name of any column or extra. Equality leaves out how it came about, which
    differs between repeats of a run.
    """

    number: int
    variables: dict[str, Any]
    objectives: dict[str, float]
    constraints: dict[str, float]
    status: str
    """"ok", "infeasible", "failed" or "withdrawn"."""
    error: str
    imported: bool
    """It came from the warm start, or is a design of your own, and cost no budget."""
    id: str = field(default="", compare=False, repr=False)
    """Its candidate's."""
    extras: dict[str, Any] = field(default_factory=dict, compare=False)
    """What it gave besides the problem's outputs."""
    attempts: tuple[Attempt, ...] = field(default=(), compare=False, repr=False)
    """In order. The last gave the result."""
    proposed: dict[str, Any] | None = field(default=None, compare=False, repr=False)
    """The design that was proposed, if another was run."""
    revisions: tuple[Revision, ...] = field(default=(), compare=False, repr=False)
    """What it said before each correction or withdrawal, the oldest first."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"extras": {}, **state})  # Release 0.1 pickled none.

    @property
    def worker(self) -> str | None:
        return self.attempts[-1].worker if self.attempts else None

    @property
    def started(self) -> datetime | None:
        return self.attempts[-1].started if self.attempts else None

    @property
    def seconds(self) -> float | None:
        return self.attempts[-1].seconds if self.attempts else None

    def to_dict(self) -> dict[str, Any]:
        return self.variables | self.objectives | self.constraints

    def __getitem__(self, name: str) -> Any:
        return (self.extras | self.to_dict())[name]


class Columns:
    """A job's names, and the way from its messages back to Python values."""

    def __init__(self, columns: job_pb2.Columns, objects: Objects) -> None:
        self.variables = list(columns.variables)
        self.objectives = [objective.name for objective in columns.objectives]
        self.constraints = [constraint.name for constraint in columns.constraints]
        self.worker_outputs = list(columns.worker_outputs)
        self.proto = columns
        self._objects = objects

    @property
    def names(self) -> list[str]:
        return self.variables + self.objectives + self.constraints

    @property
    def objects(self) -> Objects:
        return self._objects

    def labelled(self, name: str, value: Any) -> Any:
        """The label of one of your own objects. Any other value stays as it is."""
        label = label_among(objects_of(self._objects, name), value) if self._objects else None
        return value if label is None else label

    def value(self, name: str, value: problem_pb2.Value) -> Any:
        if not isinstance(plain := unwrapped(value), str):
            return plain
        return objects_of(self._objects, name).get(plain, plain)

    def title(self, name: str) -> str:
        """The name, and for an objective its goal."""
        for objective in self.proto.objectives:
            if objective.name == name:
                return f"{name} ({'max' if objective.goal == problem_pb2.GOAL_MAXIMIZE else 'min'})"
        return name

    def cell(self, candidate: job_pb2.Candidate) -> dict[str, Any]:
        values = candidate.variables
        return {name: self.value(name, values[name]) for name in self.variables}

    def evaluation(self, row: job_pb2.Evaluation) -> Evaluation:
        details = row.details
        return Evaluation(
            number=row.number,
            variables=self._design(row.variables),
            objectives=dict(zip(self.objectives, row.objectives, strict=True)),
            constraints=dict(zip(self.constraints, row.constraints, strict=True)),
            status=status_of(row),
            error=row.error,
            imported=row.imported,
            id=details.candidate_id,
            extras=extras_of(row),
            attempts=tuple(map(Attempt.from_proto, details.attempts)),
            proposed=self._design(proposed) if (proposed := details.proposed_variables) else None,
            revisions=tuple(map(self._revision, details.revisions)),
        )

    def _design(self, values: Sequence[problem_pb2.Value]) -> dict[str, Any]:
        named = zip(self.variables, values, strict=True)
        return {name: self.value(name, value) for name, value in named}

    def _revision(self, revision: job_pb2.Revision) -> Revision:
        earlier = self.evaluation(revision.earlier)
        replaced = revision.time.ToDatetime(UTC)
        return Revision(
            earlier.to_dict(), earlier.status, replaced, revision.author, revision.reason
        )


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
        columns = Columns(self._columns.proto, {})
        return Evaluations(self._rows, columns, with_status=self._with_status)

    @property
    def X(self) -> NDArray[Any]:
        """The variables, a row for each evaluation."""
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
        `details=False`, there are none of those and no extras.
        """
        import pandas as pd

        rows = self._rows
        index = pd.Index([row.number for row in rows], name="number")
        parts = [
            pd.DataFrame(self._variables(), index=index),
            pd.DataFrame(self.F, index=index, columns=self._columns.objectives),
            pd.DataFrame(self.G, index=index, columns=self._columns.constraints),
        ]
        if self._with_status:
            outcomes = [(status_of(row), row.error) for row in rows]
            parts.append(pd.DataFrame(outcomes, index=index, columns=["status", "error"]))
        is_a_story = self._with_status and bool(self._columns.worker_outputs)
        more = [*story_columns(rows).items()] if details or (details is None and is_a_story) else []
        more += extra_columns(rows).items() if details is not False else []
        taken = [*self._columns.names, "number", "status", "error"]
        for name, values in more:
            taken.append(name_beside(taken, name))
            parts.append(pd.DataFrame({taken[-1]: values}, index=index))
        return pd.concat(parts, axis="columns")

    def __repr__(self) -> str:
        columns = self._columns
        table = [columns.names]
        for row in self._rows[:_ROWS_SHOWN]:
            outputs = (f"{output:.6g}" for output in (*row.objectives, *row.constraints))
            table.append([*(repr(unwrapped(value)) for value in row.variables), *outputs])
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = ["  ".join(map(str.rjust, line, widths)) for line in table]
        if len(self) > _ROWS_SHOWN:
            lines.append(f"... and {len(self) - _ROWS_SHOWN} more")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return notebook.wrap(html_table(self))

    def _variables(self) -> dict[str, list[Any]]:
        return {
            name: [self._columns.value(name, row.variables[place]) for row in self._rows]
            for place, name in enumerate(self._columns.variables)
        }

    def _outputs(self, kind: str) -> NDArray[np.float64]:
        import numpy as np

        values = np.array([list(getattr(row, kind)) for row in self._rows], dtype=np.float64)
        return values.reshape(len(self), len(getattr(self._columns, kind)))


def html_table(rows: Evaluations) -> str:
    """Rows that are evenly spaced, with both ends."""
    count = min(len(rows), _ROWS_SHOWN)
    shown = rows.at([i * (len(rows) - 1) // max(count - 1, 1) for i in range(count)])
    columns = rows.columns
    titles = [*map(columns.title, columns.objectives), *columns.variables, *columns.constraints]
    texts = [
        [
            *(f"{value:.6g}" for value in row.objectives.values()),
            *map(str, row.variables.values()),
            *(f"{value:.6g}" for value in row.constraints.values()),
        ]
        for row in shown.with_labels()
    ]
    return notebook.table(titles, texts, len(rows))


def html_scatter(front: Evaluations) -> str:
    """Of the first two objectives. Empty if there is nothing to compare."""
    columns = front.columns
    if len(columns.objectives) < 2 or len(front) < 2:
        return ""
    x, y = columns.objectives[:2]
    xs, ys = zip(*((row.objectives[x], row.objectives[y]) for row in front), strict=True)
    return notebook.scatter(columns.title(x), xs, columns.title(y), ys)
