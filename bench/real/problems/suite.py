"""The problems by name. Never run HELD_OUT to choose a mechanism or a constant."""

from collections.abc import Callable, Iterable
from functools import partial

from bench.real.problems import engineering, public
from bench.real.problems.problem import Problem

TUNING: dict[str, Callable[[], Problem]] = {
    "storm-d": partial(public.storm, "SS-D"),
    "storm-f": partial(public.storm, "SS-F"),
    "storm-k": partial(public.storm, "SS-K"),
    "arylation": public.arylation,
    "lcbench-167152": partial(public.yahpo, "lcbench", 167152),
    "lcbench-167185": partial(public.yahpo, "lcbench", 167185),
    "rpart-41163": partial(public.yahpo, "rbv2_rpart", 41163),
    "rpart-1476": partial(public.yahpo, "rbv2_rpart", 1476),
    "xgboost-28": partial(public.yahpo, "rbv2_xgboost", 28),
    "xgboost-182": partial(public.yahpo, "rbv2_xgboost", 182),
    "mixint-f2-d5": partial(public.bbob_mixint, 2, 5),  # Sphere and ellipsoid.
    "mixint-f10-d5": partial(public.bbob_mixint, 10, 5),  # Sphere and Gallagher's peaks.
    "mixint-f29-d10": partial(public.bbob_mixint, 29, 10),  # Rosenbrock and sharp ridge.
    "welded-beam": engineering.welded_beam,
    "stepped-beam": engineering.stepped_beam,
    "car-side": engineering.car_side_impact,
}

HELD_OUT: dict[str, Callable[[], Problem]] = {
    "storm-g": partial(public.storm, "SS-G"),
    "storm-e": partial(public.storm, "SS-E"),
    "lcbench-189873": partial(public.yahpo, "lcbench", 189873),
    "rpart-40499": partial(public.yahpo, "rbv2_rpart", 40499),
    "xgboost-12": partial(public.yahpo, "rbv2_xgboost", 12),
    "mixint-f7-d10": partial(public.bbob_mixint, 7, 10),  # Sphere and Rastrigin.
    "pressure-vessel": engineering.pressure_vessel,
    "vehicle-crash": engineering.vehicle_crash,
}

EVERY_PROBLEM = TUNING | HELD_OUT


def load(names: Iterable[str]) -> dict[str, Problem]:
    """Leaves out, with a message, the problems whose data files are absent."""
    problems = {}
    for name in names:
        try:
            problems[name] = EVERY_PROBLEM[name]()
        except FileNotFoundError as error:
            print(f"skipping {name}: there is no {error.filename}")
    return problems
