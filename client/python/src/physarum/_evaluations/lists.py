"""Variables that come as name_1, name_2 and so on."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from typing import Any

from physarum._evaluations.evaluation import Evaluation


def list_of(cell: Mapping[str, Any] | Evaluation, name: str) -> list[Any]:
    """A permutation's items in their order, or the values of a variable that has a count.

    `cell` is what your function gets, a `Candidate` or an `Evaluation`. From a `Batch` each item
    is an array. Like any variable that is inactive or unknown, one that is absent is a KeyError.
    """
    variables = cell.variables if isinstance(cell, Evaluation) else cell
    names = (f"{name}_{place}" for place in itertools.count(1))
    if items := [variables[key] for key in itertools.takewhile(variables.__contains__, names)]:
        return items
    raise KeyError(name)
