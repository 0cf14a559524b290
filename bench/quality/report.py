"""Markdown tables and convergence plots."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from bench.quality import bayesian, suite
from bench.quality.standing import BUDGETS, COUNTS, SAMPLER_BUDGETS, Standing


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]]) + "\n"


def _known(values: Iterable[float]) -> list[float]:
    return [value for value in values if not np.isnan(value)]


def _median(values: Iterable[float], digits: int = 2) -> str:
    known = _known(values)
    return f"{np.median(known):.{digits}f}" if known else ""


def _ratios(values: Iterable[float]) -> str:
    known = _known(values)
    return f"{_median(known)}, {sum(r <= 1 for r in known)} of {len(known)}" if known else ""


def summary(standings: Sequence[Standing]) -> str:
    """Each ratio's median, and on how many problems it is at most 1."""
    groups = [
        [s for s in standings if s.name in names]
        for names in (suite.TUNING | suite.HELD_OUT, suite.TUNING, suite.HELD_OUT)
    ]
    rows = [
        [f"best evolutionary peer, {budget:,}"]
        + [_ratios(s.ratio(budget) for s in group) for group in groups]
        for budget in BUDGETS
    ]
    rows += [
        [f"{sampler.upper()} sampler, {budget}"]
        + [_ratios(s.ratio(budget, sampler) for s in group) for group in groups]
        for sampler in bayesian.SAMPLERS
        for budget in SAMPLER_BUDGETS
    ]
    rows += [
        [f"times fewer evaluations for the best peer's front at {budget:,}"]
        + [_median((s.saving(budget) for s in group), digits=1) for group in groups]
        for budget in BUDGETS[1:]
    ]
    return table(["against", "all", "tuning", "held out"], rows)


def by_problem(standings: Sequence[Standing]) -> str:
    def cell(value: float) -> str:
        return "" if np.isnan(value) else f"**{value:.2f}**" if value > 1 else f"{value:.2f}"

    rows = []
    for s in standings:
        problem = suite.load(s.name)
        shape = ", ".join(map(str, (len(problem.levels), *problem.output_counts)))
        rows.append(
            [s.name + (" *" if s.name in suite.HELD_OUT else ""), shape]
            + [cell(s.ratio(budget)) for budget in BUDGETS]
            + [cell(s.ratio(200, sampler)) for sampler in bayesian.SAMPLERS]
            + [s.best_peer[BUDGETS[-1]], _median([s.saving(BUDGETS[-1])], digits=1)]
        )
    header = ["problem", "shape", *(f"{budget:,}" for budget in BUDGETS)]
    return table([*header, "TPE, 200", "GP, 200", "best peer at the end", "saving"], rows)


def seed_counts(standings: Sequence[Standing]) -> str:
    """The fewest and most seeds that any problem has."""
    rows = []
    for optimiser in standings[0].seeds:
        counts = np.array([s.seeds[optimiser] for s in standings]).T
        rows.append([optimiser, *(f"{column.min()} to {column.max()}" for column in counts)])
    return table(["seeds", *(f"{budget:,}" for budget in BUDGETS)], rows)


def plot(standings: Sequence[Standing], path: Path) -> None:
    columns = 5
    rows = -(-len(standings) // columns)
    figure, grid = plt.subplots(rows, columns, figsize=(12, 1.9 * rows), layout="constrained")
    for axes in grid.flat[len(standings) :]:
        axes.set_axis_off()
    for axes, s in zip(grid.flat, standings, strict=False):
        lines = {
            "Physarum": (s.ours, "#d95f02"),
            "best peer at 1,000": (s.curves[s.best_peer[1000]], "#a6a6a6"),
            "best peer at 10,000": (s.curves[s.best_peer[10_000]], "#333333"),
            "TPE": (s.curves["tpe"], "#1f78b4"),
            "GP": (s.curves["gp"], "#1b9e77"),
        }
        for label, (curve, colour) in lines.items():
            axes.loglog(COUNTS, np.maximum(curve, 1e-5), color=colour, label=label, linewidth=1.4)
        axes.set_title(s.name + (" *" if s.name in suite.HELD_OUT else ""), fontsize=9)
        axes.tick_params(labelsize=7)
        axes.minorticks_off()
    figure.legend(*grid.flat[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    figure.supxlabel("evaluations")
    figure.supylabel("median IGD+ (an exact front is drawn at 0.00001)")
    figure.savefig(path, dpi=90)
