"""BoTorch's qLogNEHVI on its default Gaussian processes, one design at a time."""

import warnings
from contextlib import suppress
from typing import Any

import numpy as np
import torch
from botorch.acquisition import AcquisitionFunction
from botorch.acquisition.multi_objective.logei import qLogNoisyExpectedHypervolumeImprovement
from botorch.acquisition.multi_objective.objective import IdentityMCMultiOutputObjective
from botorch.exceptions import ModelFittingError
from botorch.fit import fit_gpytorch_mll
from botorch.models import SingleTaskGP
from botorch.optim import optimize_acqf, optimize_acqf_mixed_alternating
from botorch.utils.multi_objective.hypervolume import infer_reference_point
from botorch.utils.multi_objective.pareto import is_non_dominated
from gpytorch.mlls import ExactMarginalLogLikelihood

from bench.quality.bayesian import MOST_GP_INTEGER_LEVELS
from bench.quality.problem import Reals
from bench.real.contenders.history import History
from bench.real.problems.problem import Problem
from bench.real.problems.space import Space

FIRST_DESIGNS = 10  # As many as Optuna's samplers draw.
RESTARTS = 10
RAW_SAMPLES = 512
DESIGNS_AT_ONCE = 256  # Bounds the memory for scoring a table.


def run(problem: Problem, seed: int, budget: int) -> Reals:
    warnings.simplefilter("ignore")
    torch.manual_seed(seed)
    space, history = problem.space, History(problem.space, seed)
    encoding = _Encoding(space)
    sobol = torch.quasirandom.SobolEngine(len(space.axes), scramble=True, seed=seed)
    for design in space.designs_at(sobol.draw(min(FIRST_DESIGNS, budget)).double().numpy()):
        history.add(design)
    while len(history.designs) < budget:
        acquisition = _Acquisition(problem, encoding, history.designs)
        if problem.is_table:
            history.add(_best_untried(acquisition, encoding, space, history))
        else:
            history.add(_optimised(acquisition, encoding))
    return history.designs


class _Encoding:
    """A point has an index for each choice, and otherwise a place from 0 to 1 along the scale."""

    def __init__(self, space: Space) -> None:
        self._space = space
        self._unordered = [axis.unordered for axis in space.axes]
        self.choices: dict[int, list[float]] = {}
        self.steps: dict[int, list[float]] = {}
        for index, axis in enumerate(space.axes):
            if axis.unordered:
                self.choices[index] = [float(i) for i in range(len(axis.listed))]
            elif axis.levels <= MOST_GP_INTEGER_LEVELS:
                self.steps[index] = axis.place_of(np.arange(axis.low, axis.high + 1.0)).tolist()
        listed = self.choices | self.steps
        ends = [listed.get(index, [0.0, 1.0]) for index in range(len(space.axes))]
        self.bounds = torch.tensor([[e[0], e[-1]] for e in ends], dtype=torch.float64).T

    def points(self, designs: Reals) -> Any:
        return torch.from_numpy(np.where(self._unordered, designs, self._space.places_of(designs)))

    def design(self, point: Reals) -> Reals:
        space = self._space
        ordered = np.array([a.value_at(x) for a, x in zip(space.axes, point, strict=True)])
        return space.canonical(np.where(self._unordered, point, ordered))

    def features(self, points: Any) -> Any:
        """Choices are one-hot, and an inactive variable sits in the middle of its range."""
        columns = []
        for index in range(points.shape[-1]):
            column = points[..., index : index + 1]
            if index in self.choices:
                column = (column.round() == torch.tensor(self.choices[index])).double()
            active = self._space.is_active(index, points.detach().numpy().round())
            columns.append(torch.where(torch.from_numpy(active)[..., None], column, 0.5))
        return torch.cat(columns, dim=-1)


class _Acquisition(AcquisitionFunction):  # type: ignore[misc]
    """qLogNEHVI, fitted to the designs so far, as a function of points."""

    def __init__(self, problem: Problem, encoding: _Encoding, designs: Reals) -> None:
        objectives, constraints = map(torch.from_numpy, problem.evaluate(designs))
        gains, count = -objectives, objectives.shape[1]
        points = encoding.points(designs)
        features = encoding.features(points)
        model = SingleTaskGP(features, torch.cat([gains, constraints], dim=1))
        with suppress(ModelFittingError):  # The priors' modes then serve for this step.
            fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
        super().__init__(model)
        feasible = (constraints <= 0).all(dim=1)
        known = gains[feasible] if feasible.any() else gains
        limits = [lambda y, i=count + i: y[..., i] for i in range(constraints.shape[1])]
        spreads = constraints.std(dim=0).clamp_min(1e-9)
        self._encoding = encoding
        self._improvement = qLogNoisyExpectedHypervolumeImprovement(
            model,
            ref_point=infer_reference_point(known[is_non_dominated(known)]),
            X_baseline=features,
            objective=IdentityMCMultiOutputObjective(outcomes=list(range(count))),
            constraints=limits or None,
            eta=1e-3 * spreads if limits else 1e-3,  # The default, in each constraint's own units.
            prune_baseline=True,
        )
        self.X_baseline = points  # The mixed optimiser also starts near the best of these.
        self.X_pending = None

    def forward(self, points: Any) -> Any:
        return self._improvement(self._encoding.features(points))


def _best_untried(acquisition: Any, encoding: _Encoding, space: Space, history: History) -> Reals:
    untried = np.array([design for design in space.every_design() if not history.holds(design)])
    with torch.no_grad():
        parts = encoding.points(untried)[:, None].split(DESIGNS_AT_ONCE)
        best: Reals = untried[int(torch.cat([acquisition(part) for part in parts]).argmax())]
    return best


def _optimised(acquisition: Any, encoding: _Encoding) -> Reals:
    effort = {"q": 1, "num_restarts": RESTARTS, "raw_samples": RAW_SAMPLES}
    if encoding.choices or encoding.steps:
        point, _ = optimize_acqf_mixed_alternating(
            acquisition,
            encoding.bounds,
            discrete_dims=encoding.steps,
            cat_dims=encoding.choices,
            **effort,
        )
    else:
        point, _ = optimize_acqf(acquisition, encoding.bounds, **effort)
    return encoding.design(point[0].detach().numpy())
