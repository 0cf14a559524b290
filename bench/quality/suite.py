"""The problems by name. Never run HELD_OUT to choose a mechanism or a constant."""

from collections.abc import Callable
from functools import cache

from bench.quality import combinatorial, engineering, synthetic
from bench.quality.problem import Problem

TUNING: dict[str, Callable[[], Problem]] = {
    "zdt1-shifted": lambda: synthetic.shifted_zdt("zdt1", 30),
    "zdt3-shifted": lambda: synthetic.shifted_zdt("zdt3", 10),
    "zdt4-shifted": lambda: synthetic.off_centre("zdt4", 10),
    "dtlz1-shifted": lambda: synthetic.off_centre("dtlz1", 7, n_obj=3),
    "dtlz2-shifted": lambda: synthetic.off_centre("dtlz2", 12, n_obj=3),
    "dtlz2-5-shifted": lambda: synthetic.off_centre("dtlz2", 14, n_obj=5),
    "wfg4": lambda: synthetic.from_pymoo("wfg4", n_var=10, n_obj=2),
    "wfg9": lambda: synthetic.from_pymoo("wfg9", n_var=10, n_obj=3),
    "kursawe": lambda: synthetic.from_pymoo("kursawe", levels=1001),
    "mop1": synthetic.mop1,
    "ellipsoids": lambda: synthetic.ellipsoids(8, 2),
    "osy": lambda: synthetic.from_pymoo("osy"),
    "mw1": lambda: synthetic.from_pymoo("mw1", n_var=8),
    "welded-beam": lambda: synthetic.from_pymoo("welded_beam", levels=315),
    "car-side": lambda: synthetic.from_pymoo("carside"),
    "gear-train": engineering.gear_train,
    "water": engineering.water_planning,
    "stepped-beam": engineering.stepped_beam,
    "placement": combinatorial.placement,
    "2kp50-11": lambda: combinatorial.voptlib_knapsack("2KP50-11"),
    "2kp100-50": lambda: combinatorial.voptlib_knapsack("2KP100-50"),
    "storm-k": lambda: combinatorial.storm_table("SS-K"),
}

HELD_OUT: dict[str, Callable[[], Problem]] = {
    "dtlz7": lambda: synthetic.from_pymoo("dtlz7", n_var=12, n_obj=3),
    "wfg7-4": lambda: synthetic.from_pymoo("wfg7", n_var=12, n_obj=4, k=6),
    "glt3": synthetic.glt3,
    "tnk": lambda: synthetic.from_pymoo("tnk", levels=1001),
    "pressure-vessel": engineering.pressure_vessel,
    "speed-reducer": engineering.speed_reducer,
    "redundancy": engineering.redundancy,
    "nk": combinatorial.nk_landscapes,
    "3kp20": lambda: combinatorial.mobkp_knapsack("3D_20_1"),
    "5kp20": lambda: combinatorial.mobkp_knapsack("5D_20_1"),
    "storm-e": lambda: combinatorial.storm_table("SS-E"),
}


@cache
def load(name: str) -> Problem:
    return (TUNING | HELD_OUT)[name]()


def available(names: list[str]) -> list[str]:
    """Drops, with a message, the problems whose data files are absent."""
    present = []
    for name in names:
        try:
            load(name)
            present.append(name)
        except FileNotFoundError as error:
            print(f"skipping {name}: {error}")
    return present
