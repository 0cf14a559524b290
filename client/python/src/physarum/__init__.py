"""Discrete multi-objective optimisation. Start with `physarum.solve`."""

from physarum._client import Client
from physarum._errors import (
    AuthenticationError,
    Error,
    EvaluationError,
    Infeasible,
    InvalidInputError,
    NotFoundError,
    ResourceExhaustedError,
    UnavailableError,
)
from physarum._job import Candidate, Job, Receipt, Update
from physarum._outputs import Batch
from physarum._pick import pick
from physarum._problem import (
    Boolean,
    Choice,
    Constraint,
    Integer,
    Maximize,
    Minimize,
    Ordered,
    Problem,
    Real,
)
from physarum._results import Evaluation, Evaluations, Result, Status
from physarum._rules import PickOptions
from physarum._search import PcaOptions, SearchOptions
from physarum._solve import solve, submit

__all__ = [
    "AuthenticationError",
    "Batch",
    "Boolean",
    "Candidate",
    "Choice",
    "Client",
    "Constraint",
    "Error",
    "Evaluation",
    "EvaluationError",
    "Evaluations",
    "Infeasible",
    "Integer",
    "InvalidInputError",
    "Job",
    "Maximize",
    "Minimize",
    "NotFoundError",
    "Ordered",
    "PcaOptions",
    "PickOptions",
    "Problem",
    "Real",
    "Receipt",
    "ResourceExhaustedError",
    "Result",
    "SearchOptions",
    "Status",
    "UnavailableError",
    "Update",
    "pick",
    "solve",
    "submit",
]
