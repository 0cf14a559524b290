"""Discrete multi-objective optimisation. Start with `physarum.solve`."""

import importlib
from typing import TYPE_CHECKING

from physarum import _pickles
from physarum._client.by_hand import Candidate, Receipt
from physarum._client.client import Client
from physarum._client.dashboard import Dashboard
from physarum._client.job import Job, Update
from physarum._client.pick import pick
from physarum._client.sheets import Told
from physarum._client.solve import solve, submit
from physarum._errors import (
    AuthenticationError,
    Error,
    Infeasible,
    InvalidInputError,
    NotFoundError,
    ResourceExhaustedError,
    UnavailableError,
)
from physarum._evaluations.evaluation import Evaluation
from physarum._evaluations.lists import list_of
from physarum._evaluations.rows import Evaluations
from physarum._evaluations.story import Attempt, Revision
from physarum._problem.model import (
    Boolean,
    Choice,
    Constraint,
    Integer,
    Maximize,
    Minimize,
    Ordered,
    Permutation,
    Problem,
    Real,
    Series,
)
from physarum._problem.search import PcaOptions, SearchOptions
from physarum._results.choosing import PickOptions
from physarum._results.explanation import Explanation
from physarum._results.result import EvaluationError, Result
from physarum._results.status import Status
from physarum._worker.outputs import Batch

__all__ = [
    "Attempt",
    "AuthenticationError",
    "Batch",
    "Boolean",
    "Candidate",
    "Choice",
    "Client",
    "Constraint",
    "Dashboard",
    "Error",
    "Evaluation",
    "EvaluationError",
    "Evaluations",
    "Explanation",
    "Infeasible",
    "Integer",
    "InvalidInputError",
    "Job",
    "Maximize",
    "Minimize",
    "NotFoundError",
    "Ordered",
    "PcaOptions",
    "Permutation",
    "PickOptions",
    "Problem",
    "Real",
    "Receipt",
    "ResourceExhaustedError",
    "Result",
    "Revision",
    "SearchOptions",
    "Series",
    "Status",
    "Told",
    "UnavailableError",
    "Update",
    "list_of",
    "pick",
    "solve",
    "submit",
]

_pickles.register_former_homes()

if TYPE_CHECKING:
    from physarum import optuna as optuna
else:

    def __getattr__(name: str) -> object:
        """Optuna is optional, and slow to import."""
        if name == "optuna":
            return importlib.import_module("physarum.optuna")
        raise AttributeError(f"module 'physarum' has no attribute {name!r}")
