"""What a job has found."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, Unpack, overload

from physarum import _notebook
from physarum._rules import PickOptions
from physarum._source import Objects, objects_of
from physarum.v1 import job_pb2, problem_pb2

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from matplotlib.axes import Axes
    from numpy.typing import NDArray

_ROWS_SHOWN = 10
_STATUS_NAMES = {
    number: name.removeprefix("EVALUATION_STATUS_").lower()
    for name, number in job_pb2.EvaluationStatus.items()
}


@dataclass(frozen=True)
class Status:
    """How a job stands. The counts are those of `Progress` in the API."""

    job_id: str
    name: str
    running: bool
    end_reason: str | None
    """Such as "budget", "space_exhausted" or "cancelled". None while the job runs."""
    detail: str
    """Why it ended, or what holds it up, in words."""
    exact: bool
    """Every cell was evaluated or ruled out, so the front is the true one."""
    black_box: bool
    evaluations: int
    max_evaluations: int
    parallelism: int
    infeasible: int
    failed: int
    screened: int
    undefined: int
    imported: int
    front_size: int
    elapsed_seconds: float
    workers: int
    open_candidates: int
    idle_for_parallelism: int
    last_error: str
    hypervolume: float | None
    """None until there is a reference point, which `proto.progress.hypervolume` states."""
    hypervolume_is_estimate: bool
    create_time: datetime
    proto: job_pb2.Job = field(repr=False, compare=False)
    """The message that all this came from."""

    @classmethod
    def from_proto(cls, job: job_pb2.Job) -> Status:
        reason = job_pb2.EndReason.Name(job.end_reason).removeprefix("END_REASON_").lower()
        volume = job.progress.hypervolume
        return cls(
            job_id=job.id,
            name=job.name,
            running=job.state == job_pb2.JOB_STATE_RUNNING,
            end_reason=reason if job.end_reason else None,
            detail=job.detail,
            exact=job.exact,
            black_box=job.black_box,
            evaluations=job.progress.evaluations,
            max_evaluations=job.search.max_evaluations,
            parallelism=job.search.parallelism,
            infeasible=job.progress.infeasible,
            failed=job.progress.failed,
            screened=job.progress.screened,
            undefined=job.progress.undefined,
            imported=job.progress.imported,
            front_size=job.progress.front_size,
            elapsed_seconds=job.progress.elapsed_seconds,
            workers=job.progress.workers,
            open_candidates=job.progress.open_candidates,
            idle_for_parallelism=job.progress.idle_for_parallelism,
            last_error=job.progress.last_error,
            hypervolume=volume.value if volume.reference_point else None,
            hypervolume_is_estimate=volume.estimated,
            create_time=job.create_time.ToDatetime(UTC),
            proto=job,
        )


@dataclass(frozen=True)
class Evaluation:
    """A cell and what it gave, in your own units and signs. Index it by any column's name."""

    number: int
    variables: dict[str, Any]
    objectives: dict[str, float]
    constraints: dict[str, float]
    status: str
    """"ok", "infeasible" or "failed"."""
    error: str
    imported: bool
    """It came from the warm start, and cost no budget."""

    def to_dict(self) -> dict[str, Any]:
        return self.variables | self.objectives | self.constraints

    def __getitem__(self, name: str) -> Any:
        return self.to_dict()[name]


def _unwrapped(value: problem_pb2.Value) -> Any:
    kind = value.WhichOneof("kind")
    return getattr(value, kind) if kind else None


class Columns:
    """A job's names, and the way from its messages back to Python values."""

    def __init__(self, columns: job_pb2.Columns, objects: Objects) -> None:
        self.variables = list(columns.variables)
        self.objectives = [objective.name for objective in columns.objectives]
        self.constraints = [constraint.name for constraint in columns.constraints]
        self.worker_outputs = list(columns.worker_outputs)
        self.proto = columns
        self._objects = objects

    def value(self, name: str, value: problem_pb2.Value) -> Any:
        if not isinstance(plain := _unwrapped(value), str):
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
        values = zip(self.variables, row.variables, strict=True)
        return Evaluation(
            number=row.number,
            variables={name: self.value(name, value) for name, value in values},
            objectives=dict(zip(self.objectives, row.objectives, strict=True)),
            constraints=dict(zip(self.constraints, row.constraints, strict=True)),
            status=_STATUS_NAMES[row.status],
            error=row.error,
            imported=row.imported,
        )


def column_array(values: Sequence[Any]) -> NDArray[Any]:
    """Numbers, flags and labels get their own dtype. Anything else stays as it is."""
    import numpy as np

    for kind in (bool, int | float | np.number, str):
        if all(isinstance(value, kind) for value in values):
            return np.array(values)
    return np.fromiter(values, dtype=object, count=len(values))


def matrix_of(columns: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Stacks columns without turning numbers into text beside a label."""
    import numpy as np

    numeric = all(column.dtype.kind in "biuf" for column in columns)
    return np.column_stack([column if numeric else column.astype(object) for column in columns])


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
        """In this form a missing value equals itself, which NaN does not."""
        return [row.SerializeToString() for row in self._rows]

    @property
    def columns(self) -> Columns:
        """Has the names of the `variables`, `objectives` and `constraints`."""
        return self._columns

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

    def to_pandas(self) -> pd.DataFrame:
        """Indexed by evaluation number. A history also has `status` and `error`."""
        import pandas as pd

        index = pd.Index([row.number for row in self._rows], name="number")
        parts = [
            pd.DataFrame(self._variables(), index=index),
            pd.DataFrame(self.F, index=index, columns=self._columns.objectives),
            pd.DataFrame(self.G, index=index, columns=self._columns.constraints),
        ]
        if self._with_status:
            outcomes = [(_STATUS_NAMES[row.status], row.error) for row in self._rows]
            parts.append(pd.DataFrame(outcomes, index=index, columns=["status", "error"]))
        return pd.concat(parts, axis="columns")

    def __repr__(self) -> str:
        columns = self._columns
        table = [columns.variables + columns.objectives + columns.constraints]
        for row in self._rows[:_ROWS_SHOWN]:
            outputs = (f"{output:.6g}" for output in (*row.objectives, *row.constraints))
            table.append([*(repr(_unwrapped(value)) for value in row.variables), *outputs])
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = ["  ".join(map(str.rjust, line, widths)) for line in table]
        if len(self) > _ROWS_SHOWN:
            lines.append(f"... and {len(self) - _ROWS_SHOWN} more")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return _notebook.wrap(_notebook.table(self))

    def _variables(self) -> dict[str, list[Any]]:
        return {
            name: [self._columns.value(name, row.variables[place]) for row in self._rows]
            for place, name in enumerate(self._columns.variables)
        }

    def _outputs(self, kind: str) -> NDArray[np.float64]:
        import numpy as np

        values = np.array([list(getattr(row, kind)) for row in self._rows], dtype=np.float64)
        return values.reshape(len(self), len(getattr(self._columns, kind)))


@dataclass(frozen=True, repr=False)
class Result:
    """An ended job. It outlasts its server, and iterates over its front."""

    status: Status
    front: Evaluations
    """The Pareto set, best first by the first objective."""
    history: Evaluations
    """Every evaluation in order. Empty if `history=False` was given."""
    least_violating: Evaluations
    """If nothing was feasible, the cells that came nearest."""
    server: str | None = field(default=None, compare=False)
    """Where it ran, unless that was a private server."""

    def to_pandas(self) -> pd.DataFrame:
        """The front as a data frame."""
        return self.front.to_pandas()

    def pick(self, **options: Unpack[PickOptions]) -> Evaluations:
        """Chooses from the front: by default, its knee. See `physarum.pick`."""
        from physarum._pick import pick

        return pick(self, **options)

    def plot(
        self,
        x: str | None = None,
        y: str | None = None,
        *,
        color: str | None = None,
        highlight: Evaluations | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """Draws the front with Matplotlib, over the other feasible evaluations.

        `x`, `y` and `color` name any columns, and default to the objectives. More than three
        objectives give parallel coordinates. `highlight` marks solutions, such as those of `pick`.
        """
        from physarum._plot import plot

        return plot(self.front, self.history, x, y, color, highlight, ax)

    def __iter__(self) -> Iterator[Evaluation]:
        return iter(self.front)

    def __len__(self) -> int:
        return len(self.front)

    def __repr__(self) -> str:
        earlier = f" and {self.status.imported} imported" if self.status.imported else ""
        effort = f"{self.status.evaluations} evaluations{earlier}: {self.status.detail}"
        if self.front:
            return f"A front of {len(self.front)} from {effort}\n{self.front!r}"
        nearest = f"\nNearest to feasible:\n{self.least_violating!r}"
        return f"Nothing feasible in {effort}{nearest if self.least_violating else ''}"

    def _repr_html_(self) -> str:
        heading = _notebook.paragraph(repr(self).partition("\n")[0])
        if not self.front:
            nearest = _notebook.paragraph("Nearest to feasible:")
            table = _notebook.table(self.least_violating)
            return _notebook.wrap(heading, nearest + table if self.least_violating else "")
        return _notebook.wrap(heading, _notebook.scatter(self.front), _notebook.table(self.front))
