"""From columns of Python values to NumPy arrays."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import NDArray

INACTIVE = math.nan
"""Stands in an array for an inactive variable. None could be one of its choices."""


def column_array(values: Sequence[Any]) -> NDArray[Any]:
    """Numbers, flags and labels get their own dtype. Anything else stays as it is."""
    import numpy as np

    for kind in (bool, int | float | np.number, str):
        if all(isinstance(value, kind) for value in values):
            return np.array(values)
    return np.fromiter(values, dtype=object, count=len(values))


def frame_column(values: list[Any]) -> Any:
    """Keeps integers and flags as they are beside the gaps of an inactive variable."""
    import pandas as pd

    kinds = {type(value) for value in values if value is not INACTIVE}
    if kinds in ({int}, {bool}) and any(value is INACTIVE for value in values):
        filled = [None if value is INACTIVE else value for value in values]
        return pd.array(filled, dtype="Int64" if kinds == {int} else "boolean")
    return values


def matrix_of(columns: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Stacks columns without turning numbers into text beside a label."""
    import numpy as np

    numeric = all(column.dtype.kind in "biuf" for column in columns)
    return np.column_stack([column if numeric else column.astype(object) for column in columns])
