"""A job's columns, and the way from its messages back to Python values."""

from __future__ import annotations

import copy
from collections.abc import Collection, Mapping, Sequence
from datetime import UTC
from typing import Any

from physarum._evaluations.evaluation import Evaluation
from physarum._evaluations.story import Attempt, Revision, extras_of, status_of, unwrapped
from physarum._problem.source import Objects, label_among, objects_of
from physarum.v1 import job_pb2, problem_pb2


class Columns:
    """A job's names, and the way from its messages back to Python values."""

    _carried: Collection[str] = ()  # Release 0.1 pickled none.

    def __init__(
        self, columns: job_pb2.Columns, objects: Objects, carried: Collection[str] = ()
    ) -> None:
        """`carried` are a table's columns that no problem knows, where a gap is None."""
        self.variables = list(columns.variables)
        self.objectives = [objective.name for objective in columns.objectives]
        self.constraints = [constraint.name for constraint in columns.constraints]
        self.worker_outputs = list(columns.worker_outputs)
        self.proto = columns
        self._objects = objects
        self._carried = carried

    @property
    def names(self) -> list[str]:
        return self.variables + self.objectives + self.constraints

    @property
    def objects(self) -> Objects:
        return self._objects

    def title(self, name: str) -> str:
        return self.titles().get(name, name)

    def with_labels(self) -> Columns:
        return Columns(self.proto, {}, self._carried)

    def with_thresholds(self, thresholds: Mapping[str, float]) -> Columns:
        """Those that are now in force. Rows that were read before keep their own."""
        if thresholds == self.thresholds:
            return self
        proto = copy.deepcopy(self.proto)
        for objective in proto.objectives:
            objective.ClearField("threshold")
            if objective.name in thresholds:
                objective.threshold = thresholds[objective.name]
        return Columns(proto, self._objects, self._carried)

    @property
    def thresholds(self) -> dict[str, float]:
        objectives = self.proto.objectives
        return {one.name: one.threshold for one in objectives if one.HasField("threshold")}

    @property
    def units(self) -> dict[str, str]:
        """Of the variables and objectives that have one."""
        units = {name: traits.unit for name, traits in self._traits().items()}
        units |= {objective.name: objective.unit for objective in self.proto.objectives}
        return {name: unit for name, unit in units.items() if unit}

    def traits(self, name: str) -> job_pb2.VariableTraits:
        return self._traits().get(name, job_pb2.VariableTraits())

    def labelled(self, name: str, value: Any) -> Any:
        """The label of one of your own objects. Any other value stays as it is."""
        label = label_among(objects_of(self._objects, name), value) if self._objects else None
        return value if label is None else label

    def value(self, name: str, value: problem_pb2.Value) -> Any:
        if not isinstance(plain := unwrapped(value), str):
            return plain
        return objects_of(self._objects, name).get(plain, plain)

    def captions(self) -> dict[str, str]:
        """Each name with its unit."""
        units = self.units
        return {name: f"{name} [{units[name]}]" if name in units else name for name in self.names}

    def titles(self) -> dict[str, str]:
        """Each name with its unit, and for an objective its goal."""
        titles = self.captions()
        for objective in self.proto.objectives:
            is_maximized = objective.goal == problem_pb2.GOAL_MAXIMIZE
            titles[objective.name] += " (max)" if is_maximized else " (min)"
        return titles

    def cell(self, candidate: job_pb2.Candidate) -> dict[str, Any]:
        values = candidate.variables
        return {name: self.value(name, values[name]) for name in self.variables if name in values}

    def evaluation(self, row: job_pb2.Evaluation) -> Evaluation:
        details, uncertainty = row.details, row.uncertainty
        return Evaluation(
            number=row.number,
            variables=self.design(row.variables),
            objectives=dict(zip(self.objectives, row.objectives, strict=True)),
            constraints=dict(zip(self.constraints, row.constraints, strict=True)),
            status=status_of(row),
            error=row.error,
            imported=row.imported,
            id=details.candidate_id,
            extras=extras_of(row),
            attempts=tuple(map(Attempt.from_proto, details.attempts)),
            proposed=self.design(proposed) if (proposed := details.proposed_variables) else None,
            revisions=tuple(map(self._revision, details.revisions)),
            standard_errors=dict(zip(self.objectives, uncertainty.standard_errors, strict=False)),
            measurements=uncertainty.measurements if row.HasField("uncertainty") else None,
        )

    def design(self, values: Sequence[problem_pb2.Value]) -> dict[str, Any]:
        """Without the inactive variables."""
        return {
            name: self.value(name, value)
            for name, value in zip(self.variables, values, strict=True)
            if value.WhichOneof("kind") or name in self._carried
        }

    def _traits(self) -> dict[str, job_pb2.VariableTraits]:
        return dict(zip(self.variables, self.proto.variable_traits, strict=False))

    def _revision(self, revision: job_pb2.Revision) -> Revision:
        earlier = self.evaluation(revision.earlier)
        replaced = revision.time.ToDatetime(UTC)
        return Revision(
            earlier.to_dict(), earlier.status, replaced, revision.author, revision.reason
        )
