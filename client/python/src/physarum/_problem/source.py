"""Puts a problem into a request. The server alone reads and checks it."""

from __future__ import annotations

import enum
import json
import numbers
import os
from collections import Counter
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeAlias

from physarum._errors import InvalidInputError
from physarum._problem.model import Entry, Problem
from physarum.v1 import optimizer_pb2, problem_pb2

ProblemLike: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Problem | problem_pb2.Problem

# For each variable that lists Python objects, the object that each label stands for.
Objects: TypeAlias = dict[str, dict[str, Any]]


def objects_of(objects: Objects, name: str) -> dict[str, Any]:
    """A variable with a count is listed without its suffix."""
    return objects.get(name) or objects.get(name.rpartition("_")[0], {})


def label_among(listed: Mapping[str, Any], value: Any) -> str | None:
    """The label of the listed object that is this value, or that equals it if both are plain."""
    for label, item in listed.items():
        if item is value:
            return label
    if not isinstance(value, str | int | float):
        return None
    equals = (
        k for k, item in listed.items() if isinstance(item, str | int | float) and item == value
    )
    return next(equals, None)


def request_for(problem: ProblemLike) -> tuple[optimizer_pb2.CreateJobRequest, Objects]:
    if isinstance(problem, problem_pb2.Problem):
        return optimizer_pb2.CreateJobRequest(problem=problem), {}
    if isinstance(problem, str) and "\n" in problem:
        return optimizer_pb2.CreateJobRequest(problem_file=problem.encode()), {}
    if isinstance(problem, str | os.PathLike):
        content = Path(problem).expanduser().read_bytes()
        return optimizer_pb2.CreateJobRequest(problem_file=content), {}
    if not isinstance(problem, Problem | Mapping):
        raise TypeError(f"a problem is a path, a dict or a Problem, not {type(problem).__name__}")
    document = _as_dict(problem)
    objects: Objects = {}
    if isinstance(document.get("variables"), list | tuple):
        document["variables"] = [_label_objects(entry, objects) for entry in document["variables"]]
    text = json.dumps(_plain(document, "problem"), ensure_ascii=False)
    return optimizer_pb2.CreateJobRequest(problem_text=text), objects


def _as_dict(entry: Entry | Mapping[str, Any]) -> dict[str, Any]:
    return entry.to_dict() if isinstance(entry, Entry) else dict(entry)


def _is_list(value: object) -> bool:
    """Sets do not count: their order differs between processes, so a run would not repeat."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Set)


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool | enum.Enum)


def _label_objects(entry: object, objects: Objects) -> object:
    """Returns the variable with labels in place of its objects, which go into `objects`."""
    if not isinstance(entry, Entry | Mapping):
        return entry
    variable = _as_dict(entry)
    key = next((key for key in ("choices", "permutation") if key in variable), "values")
    listed = variable.get(key)
    if listed is None or not _is_list(listed):
        return variable
    if isinstance(listed, Mapping):
        labels, items = [label_of(label) for label in listed], list(listed.values())
    else:
        items = list(listed)
        if key == "values" and all(map(_is_number, items)):
            return {**variable, key: items}
        labels = _distinct_labels(items)
    objects[str(variable.get("name"))] = dict(zip(labels, items, strict=True))
    return {**variable, key: labels}


def label_of(item: object) -> str:
    """A name that is the same in every process, so that a job can be picked up again."""
    if isinstance(item, enum.Enum):
        return item.name
    if isinstance(item, bool):
        return str(item).lower()
    text = str(getattr(item, "__name__", item))
    return type(item).__name__ if " at 0x" in text and not isinstance(item, str) else text


def _distinct_labels(items: list[Any]) -> list[str]:
    """Numbers objects that share a label, such as lambdas. True repeats are left to be refused."""
    labels = [label_of(item) for item in items]
    uses = Counter(labels)
    return [
        label if uses[label] == 1 or isinstance(item, str | numbers.Number) else f"{label}#{place}"
        for place, (label, item) in enumerate(zip(labels, items, strict=True), start=1)
    ]


def _plain(value: Any, where: str) -> Any:
    """The value in JSON's own types."""
    if value is None or isinstance(value, str | bool | int | float):
        return value
    if isinstance(value, Entry) or hasattr(value, "keys"):
        return {
            label_of(key): _plain(item, f"{where}.{key}") for key, item in _as_dict(value).items()
        }
    if getattr(value, "ndim", None) == 0:  # A NumPy scalar. Through text, float32(0.1) stays 0.1.
        return float(str(value)) if value.dtype.kind == "f" else _plain(value.item(), where)
    if _is_number(value):
        return float(value)
    if _is_list(value):
        return [_plain(item, f"{where}[{place}]") for place, item in enumerate(value)]
    raise InvalidInputError(
        f"{where}: expected a number, a string, a list or a dict, not {type(value).__name__}"
    )
