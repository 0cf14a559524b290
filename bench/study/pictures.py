"""Box plots, and colonies competing on the hexagonal grid."""

import itertools
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from bench.study.programs import Array, Program

# A grid small enough to show single cells, with walls on it.
DISH = ("srinivas", 0.625)
DISH_SEARCH = "pca-lhs 1 colonies 8 diffusion_threshold 2 repulsion_threshold 2"
DISH_ITERATIONS = (1, 3, 12)
OBSTACLE, PHYSARUM = 1, 3  # As in CellType.

# Maps indices to the plane so that (1, 0), (0, 1) and (1, 1) are equally long steps.
LATTICE_BASIS = np.array([[1, 0], [-0.5, math.sqrt(3) / 2]])


def box_plots(runs: pd.DataFrame, indicator: str, path: Path) -> None:
    """One panel for each problem."""
    problems = runs.groupby("problem", sort=False)
    columns = min(len(problems), 5)
    rows = math.ceil(len(problems) / columns)
    figure = Figure(figsize=(4 * columns, 2.6 * rows))
    figure.subplots_adjust(0.05, 0.2 / rows, 0.99, 1 - 0.15 / rows, wspace=0.4, hspace=0.35)
    for place, (problem, own) in enumerate(problems, start=1):
        samples = dict(iter(own.groupby("algorithm", sort=False)[indicator]))
        axes = figure.add_subplot(rows, columns, place, title=f"{problem}: {indicator}")
        axes.boxplot(list(samples.values()), tick_labels=list(samples), orientation="horizontal")
    figure.savefig(path, dpi=70)


def hexagons(cells: Array, colours: Any) -> PolyCollection:
    angles = np.pi / 6 + np.pi / 3 * np.arange(6)
    outline = np.column_stack([np.cos(angles), np.sin(angles)]) / math.sqrt(3) * 0.94
    corners = (cells @ LATTICE_BASIS)[:, None, :] + outline
    return PolyCollection(list(corners), facecolors=colours, linewidths=0)


def colonies(lab: Program, path: Path) -> None:
    """Three moments of one run, cropped to where the colonies end up."""
    _, _, *levels = lab.ask("select", *DISH).astype(int)
    grid = np.array(list(itertools.product(*map(range, levels))), dtype=float)
    figure = Figure(figsize=(13, 2.7), layout="constrained")
    dishes = {i: lab.ask("dish", i, DISH_SEARCH).reshape(-1, 5) for i in DISH_ITERATIONS}
    last = dishes[DISH_ITERATIONS[-1]]
    x, y = (last[last[:, 2] == PHYSARUM, :2] @ LATTICE_BASIS).T
    for place, (iterations, dish) in enumerate(dishes.items(), start=1):
        walls, held = dish[dish[:, 2] == OBSTACLE], dish[dish[:, 2] == PHYSARUM]
        colours = colormaps["tab10"](held[:, 3].astype(int))
        colours[:, 3] = np.interp(np.log10(held[:, 4] + 1e-9), (0, 1.5), (0.3, 1))
        axes = figure.add_subplot(1, len(DISH_ITERATIONS), place, aspect="equal")
        axes.add_collection(hexagons(grid, "#eaeaea"))
        axes.add_collection(hexagons(walls[:, :2], "#222222"))
        axes.add_collection(hexagons(held[:, :2], colours))
        axes.set_title(f"iteration {iterations}: {len(dish)} evaluations")
        axes.set(xlim=(x.min() - 2, x.max() + 2), ylim=(y.min() - 2, y.max() + 2))
        axes.set_axis_off()
    figure.savefig(path, dpi=110)
