"""Choosing from a front: from keyword arguments to the request, and the server's answer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import closing
from typing import TypedDict, Unpack

from physarum._errors import InvalidInputError, UnavailableError
from physarum._evaluations.rows import Evaluations
from physarum._evaluations.tables import table_bytes
from physarum._problem.search import set_fields
from physarum._transport.connection import Connection, log
from physarum._transport.credentials import Credentials
from physarum.v1 import optimizer_pb2 as api


class PickOptions(TypedDict, total=False):
    """At most one rule. With none, the knee; or with only `where`, all that are within it."""

    where: str | Sequence[str]
    """Bounds such as "cost<=500" or "alloy=steel", which apply before the rule."""
    knee: bool
    weights: Mapping[str, float] | Sequence[float]
    aspiration: Mapping[str, float] | Sequence[float]
    representatives: int


def as_list(names: str | Sequence[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(names or ())


def pick_request(options: PickOptions) -> api.PickSolutionsRequest:
    if unknown := options.keys() - PickOptions.__annotations__.keys():
        known = ", ".join(PickOptions.__annotations__)
        raise InvalidInputError(f"unknown option {min(unknown)!r}; known are {known}")
    rules = [k for k, v in options.items() if k != "where" and v is not None and v is not False]
    if len(rules) > 1:
        raise InvalidInputError(f"give one rule, not {' and '.join(rules)}")
    request = api.PickSolutionsRequest(bounds=as_list(options.get("where")))
    if rules == ["weights"]:
        request.weights.CopyFrom(_objective_values(options["weights"]))
    elif rules == ["aspiration"]:
        request.aspiration.CopyFrom(_objective_values(options["aspiration"]))
    elif rules == ["representatives"]:
        set_fields(request, {"representatives": options["representatives"]})
    elif rules or not request.bounds:
        request.knee.SetInParent()
    return request


def _objective_values(values: Mapping[str, float] | Sequence[float]) -> api.ObjectiveValues:
    message = api.ObjectiveValues()
    # A pandas Series has names too, though it is no Mapping.
    pairs = values.items() if hasattr(values, "items") else [("", value) for value in values]
    for name, value in pairs:
        set_fields(message.values.add(), {"objective": name, "value": value})
    return message


def ask_to_pick(
    connection: Connection, request: api.PickSolutionsRequest
) -> api.PickSolutionsResponse:
    """The response, with the solutions of every page."""
    whole, *rest = connection.pages(connection.stub.PickSolutions, request)
    whole.solutions.extend(solution for page in rest for solution in page.solutions)
    if whole.detail:
        log.warning("%s", whole.detail)
    return whole


def pick_rows(
    front: Evaluations,
    request: api.PickSolutionsRequest,
    *,
    server: str | None = None,
    origin: str | None = None,
    **credentials: Unpack[Credentials],
) -> Evaluations:
    """Asks `server`, or else a private one, or failing that the one that the front came from."""
    if not front:
        return front
    try:
        connection = Connection(server, credentials)
    except UnavailableError:
        if server or not origin:
            raise
        connection = Connection(origin, credentials)
    with closing(connection):
        request.file.columns.CopyFrom(front.columns.proto)
        request.file.content = table_bytes(front, {})
        response = ask_to_pick(connection, request)
    return front.at([solution.number - 1 for solution in response.solutions])
