"""A problem as typed objects. Each mirrors an entry of the problem file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar, Literal

from physarum._problem.search import SearchOptions


@dataclass(frozen=True)
class Entry:
    """A part of a problem, which can also stand inside a problem written as a dict."""

    _implied: ClassVar[Mapping[str, str]] = {}

    def to_dict(self) -> dict[str, Any]:
        """The keys that a problem file would have."""
        stated = {key: value for key, value in vars(self).items() if value is not None}
        return {**stated, **self._implied}


@dataclass(frozen=True)
class Variable(Entry):
    """With `count`, any variable stands for that many, called name_1, name_2 and so on.

    With `when`, a formula such as "model == svm", it is inactive unless that holds: it then has
    no value, and is absent from what your function gets.
    """

    name: str
    _: KW_ONLY
    count: int | None = None
    when: str | None = None
    unit: str | None = None


@dataclass(frozen=True)
class Integer(Variable):
    """Whole numbers from `min` to `max`, both included."""

    min: int
    max: int
    step: int | None = None
    scale: Literal["linear", "log"] | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Real(Variable):
    """Any number from `min` to `max`, or with a step `min`, `min + step` and so on, in decimal."""

    min: float
    max: float
    step: float | None = None
    scale: Literal["linear", "log"] | None = field(default=None, kw_only=True)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | ({"type": "real"} if self.step is None else {})


@dataclass(frozen=True)
class Series(Variable):
    """The preferred numbers from `min` to `max`, such as those that resistors come in."""

    min: float
    max: float
    series: Literal["E3", "E6", "E12", "E24", "E48", "E96", "E192"]


@dataclass(frozen=True)
class Ordered(Variable):
    """A list in which neighbours are alike."""

    values: Iterable[Any]


@dataclass(frozen=True)
class Choice(Variable):
    """Any objects, in no order. A dict gives each a label of your own."""

    choices: Iterable[Any]


@dataclass(frozen=True)
class Permutation(Variable):
    """An order of any objects, or given a number n, of 1 to n. `count` takes only so many of them.

    name_1 is the first item, name_2 the second, and so on. `list_of` gives them as a list.
    """

    items: int | Iterable[Any]

    def to_dict(self) -> dict[str, Any]:
        keys = super().to_dict()
        keys["permutation"] = keys.pop("items", None)
        return keys


@dataclass(frozen=True)
class Boolean(Variable):
    """False or True."""

    _implied: ClassVar[Mapping[str, str]] = {"type": "bool"}


@dataclass(frozen=True)
class Objective(Entry):
    """Without a formula, the evaluation supplies the value."""

    name: str
    formula: str | None = None
    _: KW_ONLY
    unit: str | None = None
    threshold: float | None = None
    """The worst value of interest. The search spends its effort within it."""
    target: float | None = None
    """A value that is good enough. The job ends once one solution meets all the targets."""


@dataclass(frozen=True)
class Minimize(Objective):
    """An output for which lower is better."""

    _implied: ClassVar[Mapping[str, str]] = {"goal": "minimize"}


@dataclass(frozen=True)
class Maximize(Objective):
    """An output for which higher is better."""

    _implied: ClassVar[Mapping[str, str]] = {"goal": "maximize"}


@dataclass(frozen=True)
class Constraint(Entry):
    """An output to keep within bounds. One with a formula is checked before any evaluation."""

    name: str
    formula: str | None = None
    _: KW_ONLY
    min: float | None = None
    max: float | None = None
    equals: float | None = None
    tolerance: float | None = None


@dataclass(frozen=True)
class Problem(Entry):
    """What to optimise."""

    variables: Sequence[Variable]
    objectives: Sequence[Objective]
    constraints: Sequence[Constraint] | None = None
    _: KW_ONLY
    name: str | None = None
    data: Mapping[str, Any] | None = None
    let: Mapping[str, str] | None = None
    search: SearchOptions | None = None
