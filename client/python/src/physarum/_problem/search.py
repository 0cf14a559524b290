"""Search settings, from keyword arguments to the message."""

from __future__ import annotations

import difflib
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message

from physarum._errors import InvalidInputError
from physarum.v1 import problem_pb2


class PcaOptions(TypedDict, total=False):
    """The parameters of the four published variants."""

    colonies: int
    initial_mass: float
    diffusion_threshold: float
    repulsion_threshold: float
    restart_iterations: int
    max_iterations: int
    neighbourhood: Literal["hexagonal", "diagonal"]


class SearchOptions(TypedDict, total=False):
    """The keys of a problem's `search`. As keyword arguments, they replace the problem's own."""

    algorithm: str
    seed: int
    max_evaluations: int
    max_seconds: float
    parallelism: int
    unordered: bool
    max_attempts: int
    max_consecutive_failures: int
    lease_seconds: float
    scent: Literal["auto", "on", "off"]
    pca: PcaOptions
    stall_evaluations: int
    stall_tolerance: float
    reference_point: Sequence[float]
    noisy: bool


_INTEGER_RANGES = {
    FieldDescriptor.CPPTYPE_INT32: range(2**31),
    FieldDescriptor.CPPTYPE_INT64: range(2**63),
    FieldDescriptor.CPPTYPE_UINT64: range(2**64),
}


def search_message(options: Mapping[str, Any]) -> problem_pb2.SearchOptions:
    message = problem_pb2.SearchOptions()
    set_fields(message, options)
    return message


def set_fields(message: Message, values: Mapping[str, Any], prefix: str = "") -> None:
    """Sets each value that is not None. Only the wire's limits are checked here."""
    fields = message.DESCRIPTOR.fields_by_name
    for key, value in values.items():
        name = f"{prefix}{key}"
        if key not in fields:
            nearest = difflib.get_close_matches(str(key), list(fields), n=1)
            hint = f"did you mean {nearest[0]!r}?" if nearest else f"known are {', '.join(fields)}"
            raise InvalidInputError(f"unknown setting {name!r}; {hint}")
        if value is None:
            continue
        if fields[key].message_type is None:
            try:
                if hasattr(getattr(message, key), "extend"):  # A repeated field.
                    getattr(message, key).extend(_wire_value(fields[key], item) for item in value)
                else:
                    setattr(message, key, _wire_value(fields[key], value))
            except (TypeError, ValueError, OverflowError) as error:
                raise InvalidInputError(f"{name} cannot be {value!r}: {error}") from None
        elif isinstance(value, Mapping):
            set_fields(getattr(message, key), value, f"{name}.")
        else:
            raise InvalidInputError(f"{name} cannot be {value!r}: it must be a dict")


def _wire_value(field: Any, value: Any) -> Any:
    if hasattr(value, "item"):  # A NumPy scalar.
        value = value.item()
    if field.enum_type is not None:
        unspecified, *others = field.enum_type.values
        prefix = unspecified.name.removesuffix("UNSPECIFIED")
        numbers = {other.name.removeprefix(prefix).lower(): other.number for other in others}
        if value not in numbers:
            raise ValueError(f"it must be one of {', '.join(numbers)}")
        return numbers[value]
    if allowed := _INTEGER_RANGES.get(field.cpp_type):
        if not isinstance(value, int | float) or value != int(value):
            raise ValueError("it must be a whole number")
        if int(value) not in allowed:
            if field.name == "seed":  # The others have narrower ranges, which the server states.
                raise ValueError(f"it must be from 0 to {allowed[-1]}")
            raise ValueError("it is negative" if value < 0 else "it is too large")
        return int(value)
    return value
