"""The peers by name. A change of settings needs a new name, or its recorded runs deleted."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version

from bench.quality.problem import Reals
from bench.real.problems.problem import Problem

Run = Callable[[Problem, int, int], Reals]  # From a problem, a seed and a budget to designs.


@dataclass(frozen=True)
class Peer:
    """One setting of an optimiser. Each problem is scored by the optimiser's best setting."""

    optimiser: str
    packages: tuple[str, ...]
    run: Run
    needs_conditions: bool = False  # Without any, another setting makes the same run.

    def versions(self) -> str:
        return ", ".join(f"{package} {version(package)}" for package in self.packages)


# The imports wait for a run, so that scoring against recorded runs needs none of these packages.
def _optuna(sampler: str, **settings: bool) -> Run:
    def run(problem: Problem, seed: int, budget: int) -> Reals:
        from bench.real.contenders import optuna_samplers

        designs: Reals = getattr(optuna_samplers, sampler)(problem, seed, budget, **settings)
        return designs

    return run


def _botorch(problem: Problem, seed: int, budget: int) -> Reals:
    import torch

    # GPyTorch compiles a few functions with torch.jit.script, which this torch has dropped.
    vars(torch.jit).setdefault("script", lambda function: function)
    from bench.real.contenders import qlognehvi

    return qlognehvi.run(problem, seed, budget)


PEERS = {
    "tpe": Peer("TPE", ("optuna",), _optuna("tpe", multivariate=False)),
    "tpe-multivariate": Peer("TPE", ("optuna",), _optuna("tpe", multivariate=True)),
    "gp": Peer("GP", ("optuna", "torch"), _optuna("gp", flat=True)),
    "gp-conditional": Peer("GP", ("optuna", "torch"), _optuna("gp", flat=False), True),
    "botorch": Peer("BoTorch", ("botorch", "gpytorch", "torch"), _botorch),
}
