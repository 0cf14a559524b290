"""Keeps pickles of release 0.1 loading. A pickle names the module that each class was in."""

import sys
from types import ModuleType
from typing import Any

from physarum._client.by_hand import Candidate, Receipt
from physarum._client.job import Update
from physarum._evaluations.columns import Columns
from physarum._evaluations.evaluation import Evaluation
from physarum._evaluations.rows import Evaluations
from physarum._problem import model
from physarum._results.result import EvaluationError, Result
from physarum._results.status import Status
from physarum._worker.executors import call_within
from physarum._worker.outputs import Batch

_FORMER_HOMES: dict[str, list[Any]] = {
    "physarum._errors": [EvaluationError],
    "physarum._executors": [call_within],
    "physarum._job": [Candidate, Receipt, Update],
    "physarum._outputs": [Batch],
    "physarum._problem": [
        *(model.Boolean, model.Choice, model.Integer, model.Ordered, model.Real),
        *(model.Constraint, model.Maximize, model.Minimize, model.Problem),
    ],
    "physarum._results": [Columns, Evaluation, Evaluations, Result, Status],
}


def register_former_homes() -> None:
    for home, members in _FORMER_HOMES.items():
        module = sys.modules.setdefault(home, ModuleType(home))
        for member in members:
            setattr(module, member.__name__, member)
