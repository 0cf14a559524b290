"""Physarum as the sampler of an Optuna study."""

from importlib.util import find_spec

if find_spec("optuna") is None:
    raise ModuleNotFoundError(
        "physarum.optuna needs Optuna, which is not installed: pip install optuna", name="optuna"
    )

from physarum.optuna._sampler import Sampler

__all__ = ["Sampler"]
