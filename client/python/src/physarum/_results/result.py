"""What a job has found."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from physarum._errors import Error
from physarum._evaluations import notebook
from physarum._evaluations.evaluation import Evaluation
from physarum._evaluations.rows import Evaluations, html_scatter, html_table
from physarum._results.choosing import PickOptions, pick_request, pick_rows
from physarum._results.plot import plot
from physarum._results.report import EndedJob, write_report
from physarum._results.status import Status
from physarum.v1 import job_pb2, problem_pb2

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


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
    problem: problem_pb2.Problem | None = field(default=None, compare=False)
    """The problem as the server read it, with the settings that repeat the run."""

    def to_pandas(self, *, details: bool | None = None) -> pd.DataFrame:
        """The front as a data frame. See `Evaluations.to_pandas`."""
        return self.front.to_pandas(details=details)

    def pick(self, **options: Unpack[PickOptions]) -> Evaluations:
        """Chooses from the front: by default, its knee. See `physarum.pick`."""
        return pick_rows(self.front, pick_request(options), origin=self.server)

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
        A row in which `x` or `y` is inactive is left out.
        """
        return plot(self.front, self.history, x, y, color, highlight, ax)

    def report(self, path: str | os.PathLike[str] = "report.html") -> Path:
        """Writes one interactive HTML page that needs no network, and returns its path.

        It needs the `physarum` command but no server. Without a history it shows no convergence.
        """
        job = job_pb2.Job()
        job.CopyFrom(self.status.proto)
        job.columns.CopyFrom(self.front.columns.proto)
        ended = EndedJob(job, self.problem, self.front.protos, self.history.protos)
        return write_report(ended, path)

    def __iter__(self) -> Iterator[Evaluation]:
        return iter(self.front)

    def __len__(self) -> int:
        return len(self.front)

    def __repr__(self) -> str:
        earlier = f" and {self.status.imported} imported" if self.status.imported else ""
        effort = f"{self.status.evaluations} evaluations{earlier}: {self.status.detail}"
        if self.front:
            heading = f"A front of {len(self.front)} from {effort}"
            return "\n".join([heading, repr(self.front), *self.status.advice])
        nearest = f"\nNearest to feasible:\n{self.least_violating!r}"
        return f"Nothing feasible in {effort}{nearest if self.least_violating else ''}"

    def _repr_html_(self) -> str:
        heading = notebook.paragraph(repr(self).partition("\n")[0])
        if not self.front:
            nearest = notebook.paragraph("Nearest to feasible:")
            table = html_table(self.least_violating)
            return notebook.wrap(heading, nearest + table if self.least_violating else "")
        advice = map(notebook.paragraph, self.status.advice)
        return notebook.wrap(heading, html_scatter(self.front), html_table(self.front), *advice)


class EvaluationError(Error):
    """The evaluations kept failing, or their executor broke.

    From `solve`, `result` holds all that was found until then.
    """

    def __init__(self, message: str, result: Result | None = None) -> None:
        super().__init__(message)
        self.result = result
