"""What an evaluation returns besides the problem's outputs."""

from __future__ import annotations

import contextlib
import datetime
import decimal
import itertools
import math
import numbers
import os
from collections.abc import Mapping
from typing import Any

from physarum._evaluations.columns import Columns
from physarum.v1 import problem_pb2

# The server has the true limits. These only keep a message from swelling.
_MOST_SENT = 200
_LONGEST_NAME = 400
_LONGEST_TEXT_BYTES = 4000
_INTEGERS = range(-(2**63), 2**63)


def valid_text(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


def value_message(value: Any) -> problem_pb2.Value:
    """With no kind if it is no number, text or boolean."""
    if getattr(value, "ndim", None) == 0:  # A NumPy scalar. Through text, float32(0.1) stays 0.1.
        is_float = getattr(value.dtype, "kind", "") == "f"
        value = float(str(value)) if is_float else value.item()
    if isinstance(value, os.PathLike):
        value = os.fsdecode(value)
    if isinstance(value, datetime.date):
        value = value.isoformat()
    if isinstance(value, bool):
        return problem_pb2.Value(flag=value)
    if isinstance(value, numbers.Integral) and int(value) in _INTEGERS:
        return problem_pb2.Value(integer=int(value))
    if isinstance(value, numbers.Real | decimal.Decimal):
        return problem_pb2.Value(real=float(value))
    if isinstance(value, str) and len(text := valid_text(value).encode()) <= _LONGEST_TEXT_BYTES:
        return problem_pb2.Value(label=text.decode())
    return problem_pb2.Value()


def extra_messages(named: Mapping[Any, Any], columns: Columns) -> dict[str, problem_pb2.Value]:
    """One that cannot be kept has no kind, so that the server names it. Nothing here raises."""
    extras = {}
    others = ((name, value) for name, value in named.items() if name not in columns.worker_outputs)
    for key, value in itertools.islice(others, _MOST_SENT):
        name = valid_text(str(key))[:_LONGEST_NAME]
        message = problem_pb2.Value()
        with contextlib.suppress(Exception):  # Converting it runs the user's code.
            value = columns.labelled(name, value)
            message = value_message(value)
        if value is not None and not math.isnan(message.real):
            extras[name] = message
    return extras
