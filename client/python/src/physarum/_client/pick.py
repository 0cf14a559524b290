"""Choosing from a front that is not on a server."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Unpack

from physarum._client.client import Client, Submission
from physarum._client.job import Job
from physarum._client.tables import Table
from physarum._errors import InvalidInputError
from physarum._evaluations.columns import Columns
from physarum._evaluations.rows import Evaluations
from physarum._evaluations.tables import table_bytes
from physarum._problem.source import Objects, ProblemLike
from physarum._results.choosing import PickOptions, as_list, ask_to_pick, pick_request, pick_rows
from physarum._results.result import Result
from physarum._transport.credentials import PathLike
from physarum.v1 import job_pb2, problem_pb2


def pick(
    front: Table,
    *,
    problem: ProblemLike | None = None,
    minimize: str | Sequence[str] = (),
    maximize: str | Sequence[str] = (),
    server: str | None = None,
    token: str | None = None,
    tls_ca: PathLike | None = None,
    **options: Unpack[PickOptions],
) -> Evaluations:
    """Chooses from a front: by default, its knee. Infeasible and dominated rows are left out.

    Args:
        front: A result, a job, a data frame, or the path of a saved front or history.
        problem: The problem, for the objectives of a data frame or a CSV file.
        minimize: Or else, the columns to minimise,
        maximize: and those to maximise.
        server: The server that does the choosing. By default a private one, or if there is no
            physarumd here, the one that a result came from.
        token: As in `solve`,
        tls_ca: and likewise.
        **options: `where`, and one of `knee`, `weights`, `aspiration` and `representatives`.

    Returns:
        The chosen solutions, best first by the first objective. None if none is within the bounds.
    """
    has_own_goals = isinstance(front, Job | Result | Evaluations)
    if has_own_goals + (problem is not None) + bool(minimize or maximize) > 1:
        raise InvalidInputError("give the goals once: by a result, a problem, or names")
    if isinstance(front, Job):
        return front.pick(**options)
    request = pick_request(options)
    if isinstance(front, Result | Evaluations):
        rows, origin = (front.front, front.server) if isinstance(front, Result) else (front, None)
        return pick_rows(rows, request, server=server, origin=origin, token=token, tls_ca=tls_ca)
    objects: Objects = {}
    with Client(server, token=token, tls_ca=tls_ca) as client:
        if problem is not None:
            submission = Submission(problem, {})
            columns = submission.send(client._connection, validate_only=True).job.columns
            objects = submission.objects
        else:
            columns = _columns_of(as_list(minimize), as_list(maximize))
        request.file.columns.CopyFrom(columns)
        request.file.content = table_bytes(front, objects)
        response = ask_to_pick(client._connection, request)
    carried = set(response.columns.variables) - set(columns.variables)
    return Evaluations(response.solutions, Columns(response.columns, objects, carried))


def _columns_of(minimize: list[str], maximize: list[str]) -> job_pb2.Columns:
    columns = job_pb2.Columns()
    for goal, names in (problem_pb2.GOAL_MINIMIZE, minimize), (problem_pb2.GOAL_MAXIMIZE, maximize):
        columns.objectives.extend(problem_pb2.Objective(name=name, goal=goal) for name in names)
    return columns
