"""An Optuna study as the rows of its `trials_dataframe()`. It needs neither Optuna nor pandas."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, Protocol


class Study(Protocol):
    """An `optuna.Study`."""

    @property
    def directions(self) -> Sequence[Any]: ...

    def get_trials(self, deepcopy: bool = ...) -> Sequence[Any]: ...


def is_study(table: object) -> bool:
    return hasattr(table, "get_trials") and hasattr(table, "directions")


def trial_rows(study: Study) -> Iterator[dict[str, Any]]:
    names = getattr(study, "metric_names", None) or range(len(study.directions))
    for trial in study.get_trials(deepcopy=False):
        values = trial.values or [None] * len(names)
        constraints = {k: v for k, v in trial.system_attrs.items() if k.startswith("constraints")}
        groups = {
            "values": dict(zip(names, values, strict=True)),
            "params": trial.params,
            "user_attrs": trial.user_attrs,
            "system_attrs": constraints,
        }
        fields = {f"{group}_{k}": v for group, items in groups.items() for k, v in items.items()}
        yield fields | {"state": trial.state.name}
