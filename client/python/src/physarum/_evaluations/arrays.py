"""From columns of Python values to NumPy arrays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import NDArray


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
